// Beside Apache Avro's generic reader and writer. On their defaults they do less than we do:
// strings stay undecoded and logical types unconverted. The "converting" peers do that work too.
// Only Java's own thread is timed, not its collector's.
import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import {
  assertSameValues,
  type Contender,
  forEach,
  OURS,
  race,
  type RateRow,
  reportRates,
  warmUp,
} from "../measure";
import { BATCH_SIZE, payloadsOf, type Shape, SHAPES } from "../shapes";
import type { Peer } from "../measure/peer";
import { missingProgram, startJavaPeer } from "./java-peer";

type Field = Record<string, Contender>;

async function prepare(
  java: Peer,
  shape: Shape,
): Promise<{ label: string; decode: Field; encode: Field }> {
  const { name, schema } = shape;
  const payloads = payloadsOf(shape);
  const decode = createDecoder(schema);
  const values = payloads.map(decode);
  await java.ask(
    "load",
    name,
    JSON.stringify(schema),
    payloads.map((payload) => payload.toString("base64")).join(),
  );
  for (const reader of ["classic", "fast", "converting"]) {
    const echoed = (await java.ask("echo", name, reader)).split(",");
    assertSameValues(
      `Java ${reader}, ${name}`,
      echoed.map((text) => decode(Buffer.from(text, "base64"))),
      values,
    );
  }
  const inJava =
    (task: "read" | "write", variant: string): Contender =>
    async (times) =>
      Number(await java.ask("time", name, task, variant, times)) / 1e9;
  return {
    label: name,
    decode: {
      [OURS]: forEach(payloads, decode),
      "Java classic": inJava("read", "classic"),
      "Java fast": inJava("read", "fast"),
      "Java classic, converting": inJava("read", "converting"),
    },
    encode: {
      [OURS]: forEach(values, createEncoder(schema)),
      "Java writer": inJava("write", "classic"),
      "Java writer, converting": inJava("write", "converting"),
    },
  };
}

async function measure(java: Peer): Promise<void> {
  const shapes = [];
  for (const shape of SHAPES) shapes.push(await prepare(java, shape));
  // Java's compiler needs much longer than V8's.
  for (const contender of shapes.flatMap(({ decode, encode }) =>
    [decode, encode].flatMap((field) => Object.values(field)),
  )) {
    await warmUp(contender, 0.3);
  }
  for (const [title, task] of [
    ["Decode beside Java", "decode"],
    ["Encode beside Java", "encode"],
  ] as const) {
    const rows: RateRow[] = [];
    for (const shape of shapes)
      rows.push({ label: shape.label, rates: await race(shape[task], { batchSize: BATCH_SIZE }) });
    reportRates(title, OURS, Object.keys(rows[0]!.rates).slice(1), rows);
  }
}

async function main(): Promise<void> {
  const missing = missingProgram();
  if (missing)
    return console.log(`\nThe comparison with Java is skipped: ${missing} is not on the PATH.`);
  const java = await startJavaPeer();
  await measure(java).finally(() => java.close());
}

void main();
