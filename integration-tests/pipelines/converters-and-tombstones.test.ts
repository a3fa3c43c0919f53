import { FromAvro, ToAvro } from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import { Decimal } from "decimal.js";

const record = (fields: Record<string, unknown>) => ({
  type: "record",
  name: "Row",
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

describe("converters", () => {
  const schema = record({
    price: { type: "bytes", logicalType: "decimal", precision: 9, scale: 2 },
  });
  const bytes = (price: string) => createEncoder(schema)({ price });
  const tagged = (currency: string) => ({
    decimal: {
      decode: (text: string) => `${currency} ${text}`,
      encode: (money: string) => money.slice(currency.length + 1),
    },
  });

  test("travel with what they use, and two that differ only in that stay apart", async () => {
    for (const currency of ["EUR", "POUNDS"]) {
      const options = { schema, converters: tagged(currency) };
      const rows = await runTransform(new FromAvro(options), [bytes("1.50")]);
      expect(rows).toEqual([{ price: `${currency} 1.50` }]);
      expect(await runTransform(new ToAvro(options), rows)).toEqual([bytes("1.50")]);
    }
  });

  test("apply to a fallback, and fail as the record's fault", async () => {
    const options = { schema, converters: tagged("EUR") };
    const onError = { fallback: { price: "EUR 0" } };
    expect(await runTransform(new FromAvro({ ...options, onError }), [Buffer.of()])).toEqual([
      { price: "EUR 0.00" },
    ]);
    expect(await runTransform(new ToAvro({ ...options, onError }), [{ price: 1 }])).toEqual([
      bytes("0"),
    ]);
    const { deadLetters } = await runTransform(new ToAvro(options).withDeadLetters(), [
      { price: 1 },
    ]);
    expect(deadLetters).toMatchObject([{ code: "CONVERTER_FAILED", path: "price" }]);
  });

  test("may use a library, and give its values", async () => {
    const decimal = {
      decode: (text: string) => new Decimal(text),
      encode: (value: Decimal) => value.toFixed(),
    };
    const options = { schema, converters: { decimal } };
    const tripled = await runTransform(
      (payloads) =>
        payloads
          .apply(new FromAvro({ ...options, onError: { fallback: { price: new Decimal(1) } } }))
          .map(({ price }) => ({ price: price.times(3) }))
          .apply(new ToAvro(options)),
      [bytes("0.10"), Buffer.of()],
    );
    expect(tripled).toEqual([bytes("0.30"), bytes("3")]);
  });

  test("need a schema", () => {
    expect(() => new ToAvro({ converters: tagged("EUR") })).toThrow(/needs a schema/);
  });
});

test("connectTypes reads and writes Debezium's types", async () => {
  const schema = record({ day: { type: "int", "connect.name": "io.debezium.time.Date" } });
  const options = { schema, connectTypes: true };
  const rows = await runTransform(new FromAvro(options), [Buffer.of(2)]);
  expect(rows).toEqual([{ day: "1970-01-02" }]);
  expect(await runTransform(new ToAvro(options), rows)).toEqual([Buffer.of(2)]);
});

test("a fallback's getters are read, or with no schema refused", async () => {
  class Row {
    #id = 7;
    get id() {
      return this.#id;
    }
  }
  const schema = record({ id: ["null", "int"] });
  const onError = { fallback: new Row() };
  const [payload] = await runTransform(new ToAvro({ schema, onError }), [{ id: "x" }]);
  expect(createDecoder(schema)(payload)).toEqual({ id: 7 });
  await expect(runTransform(new ToAvro({ onError }), [{ id: 1 }])).rejects.toThrow(/getters/);
});

describe("tombstones", () => {
  const schema = '["null","int"]';
  const messages = [{ value: Buffer.of(2, 2) }, { value: null }, null, { value: Buffer.of(0) }, {}];

  test("are dropped, but not a null that was encoded, nor a bad message", async () => {
    const reader = new FromAvro({ schema }).dropTombstones().withDeadLetters();
    const { output, deadLetters } = await runTransform(reader, messages);
    expect([output, deadLetters.map(({ code }) => code)]).toEqual([[1, null], ["MISSING_FIELD"]]);
  });

  test("are kept, with their keys", async () => {
    const reader = new FromAvro({ schema, retain: "original", plainKey: true }).keepTombstones();
    const output = await runTransform(reader, [{ key: Buffer.from("k"), value: null }]);
    expect(output).toEqual([{ key: "k", value: null }]);
  });

  test("are not told by the key", () => {
    expect(() => new FromAvro({ schema, field: "key" }).dropTombstones()).toThrow(/no key/);
  });
});

test("an error that ends the job names its Kafka record", async () => {
  const message = { value: Buffer.of(), topic: "orders", partition: 2, offset: 7n };
  await expect(runTransform(new FromAvro({ schema: '"int"' }), [message])).rejects.toThrow(
    '(topic "orders", partition 2, offset 7)',
  );
});
