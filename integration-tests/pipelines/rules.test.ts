import { writeFileSync } from "node:fs";
import { FromAvro, ToAvro, ToConfluentAvro } from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { AvroSerde } from "@avro-bridge/core-codec";
import { confluentFormat } from "@avro-bridge/registry-confluent";
import { useFolder } from "../../packages/cli/test/support/command";
import { encryptPayload, SECRET, useContracts } from "../confluent/contracts/rules";
import { setEnv } from "../confluent/fixtures";

const the = useContracts();
const { run, path } = useFolder();
const schema = { type: "record", name: "Note", fields: [{ name: "text", type: "string" }] };
const note = { text: "confidential" };
const place = () => ({ registry: the.url, topic: the.topic });

beforeEach(async () => {
  setEnv({ LOCAL_SECRET: SECRET });
  await the.register(schema, { encodingRules: [encryptPayload()] });
});

test.each([undefined, "single-object"] as const)(
  "bare Avro with a given schema and the framing %s is decrypted as it was encrypted",
  async (framing) => {
    const options = { ...place(), schema, framing };
    const payloads = await runTransform(new ToAvro(options), [note]);
    expect(payloads[0].includes(note.text)).toBe(false);
    expect(await runTransform(new FromAvro(options), payloads)).toEqual([note]);
  },
);

test("a fallback is encrypted, and an inferred schema allows no dead letter in clear", async () => {
  const writer = new ToConfluentAvro({ ...place(), schema, onError: { fallback: note } });
  const [value] = await runTransform(writer, [{}]);
  expect(value.includes(note.text)).toBe(false);
  const serde = new AvroSerde({ format: confluentFormat, ...place() });
  expect(await serde.decodeMessage({ value })).toEqual(note);

  const inferring = new ToConfluentAvro({ ...place(), recordName: "Note", autoRegister: true });
  await expect(runTransform(inferring.withDeadLetters(), [undefined, note])).rejects.toThrow(
    "clearDeadLetters",
  );
});

test("the command encrypts and decrypts, unless it is told to ignore rules", async () => {
  writeFileSync(path("note.avsc"), JSON.stringify(schema));
  const input = `${JSON.stringify(note)}\n`;
  const registry = `--registry ${the.url} --subject ${the.subject}`;
  const clear = Buffer.from(note.text).toString("hex");
  const encode = async (more: string) =>
    (await run(`encode ${registry} --format hex ${more}`, { input })).stdout;
  const payloads = (await encode("")) + (await encode("--schema note.avsc"));
  expect(payloads).not.toContain(clear);
  expect((await run(`decode ${registry} --hex -`, { input: payloads })).stdout).toBe(input + input);
  expect(await encode("--rules ignore")).toContain(clear);
}, 60_000);
