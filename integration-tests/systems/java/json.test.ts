import { useFolder } from "../../../packages/cli/test/support/command";
import { lookalikes } from "../../../packages/cli/test/support/lookalikes";
import { askJava } from "./avro-peer";

const { output, write, path } = useFolder();
const ask = async (task: string, input: string) => {
  write("input", input);
  return `${(await askJava(task, path("s.avsc"), path("input"))).join("\n")}\n`;
};
// Java's maps do not keep their order, so its bytes are compared as values.
const valuesOf = async (input: string) =>
  (await output("decode --hex - -s s.avsc --framing none", { input }))
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line.replace(/(?<=[:,[])-?\d{16,}(?=[,\]}])/g, '"$&"')));

test("we read the JSON that Java writes", async () => {
  // Java writes a float's -0 as 0.
  const { schema, hex } = lookalikes(1, 60, 100, [-0]);
  write("s.avsc", schema);
  const input = await ask("to-json", hex);
  const ours = await output("encode -s s.avsc -f hex --json avro", { input });
  expect(await valuesOf(ours)).toEqual(await valuesOf(hex));
}, 600_000);

test("Java reads the JSON that we write", async () => {
  // Java writes NaN and the infinities as strings, and cannot read them back.
  const { schema, hex } = lookalikes(2, 60, 100, [NaN, Infinity]);
  write("s.avsc", schema);
  const json = await output("decode --hex - -s s.avsc --framing none --json avro", { input: hex });
  expect(await valuesOf(await ask("from-json", json))).toEqual(await valuesOf(hex));
}, 600_000);
