import { checkCompatibility } from "@avro-bridge/core-codec";
import { useFolder } from "./support/command";
import { array, customer, customerV2, decimal, enumeration, record } from "./support/schemas";

const { run, write } = useFolder();
write("v1.avsc", customer);
write("v2.avsc", customerV2);

test("a dropped field is told, and fails only under no-data-loss", async () => {
  const { code, stdout } = await run("check --reader v2.avsc --writer v1.avsc");
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^compatible: v2\.avsc can read v1\.avsc\n {2}warn +name +dropped .*\n {2}ok +tier +defaulted .*\n$/,
  );
  const guarded = await run("check --reader v2.avsc --writer v1.avsc --evolution no-data-loss");
  expect(guarded).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^incompatible.*\n {2}FAIL +name +dropped/),
  });
});

test("every place where a record could fail is listed, for each writer", async () => {
  const order = (price: string, ...symbols: string[]) =>
    record("Order", {
      items: array(record("Item", { price })),
      status: enumeration("Status", ...symbols),
    });
  write("old.avsc", order("string", "NEW", "LOST"));
  write("new.avsc", order("double", "NEW"));
  const { code, stdout } = await run(
    "check --reader new.avsc --writer new.avsc --writer old.avsc --json",
  );
  expect(code).toBe(1);
  expect(
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { writer: "new.avsc", compatible: true, findings: [] },
    {
      writer: "old.avsc",
      compatible: false,
      findings: [
        { path: "items[].price", kind: "type-mismatch", fails: true },
        { path: "status", kind: "missing-symbol", fails: true },
      ],
    },
  ]);
});

test("exact minds the order of fields, as the decoder does", async () => {
  write("swapped.avsc", { ...customer, fields: customer.fields.toReversed() });
  expect((await run("check --reader swapped.avsc --writer v1.avsc --evolution exact")).code).toBe(
    1,
  );
});

test("it finds what checkCompatibility finds, such as another unit or scale", async () => {
  const time = (name: string) => ({ type: "long", "connect.name": `io.debezium.time.${name}` });
  const writer = record("Row", {
    at: time("Timestamp"),
    text: "string",
    n: { ...decimal, scale: 127 },
  });
  const reader = record("Row", { at: time("MicroTimestamp"), text: decimal, n: decimal });
  write("writer.avsc", writer);
  write("reader.avsc", reader);
  const { code, stdout } = await run("check --reader reader.avsc --writer writer.avsc --json");
  const findings = checkCompatibility(writer, reader);
  expect(findings.map(({ path }) => path)).toEqual(["at", "text", "n"]);
  expect([code, JSON.parse(stdout).findings]).toEqual([1, findings]);
});
