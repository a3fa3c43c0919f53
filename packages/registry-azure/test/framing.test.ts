import { azureFraming } from "@avro-bridge/registry-azure/internal";
import fc from "fast-check";

const id = "0123456789abcdef0123456789abcdef";
const otherId = "f".repeat(32);
const body = Buffer.from([2, 4, 6]);
const bytes = (...parts: (string | number[] | Uint8Array)[]) =>
  Buffer.concat(parts.map((part) => Buffer.from(part as string)));
const header = (value: unknown) => ({ key: "content-type", value }) as any;
const withPreamble = (text = id) => bytes([0, 0, 0, 0], text, body);

test("writes the content type by default, or the preamble", () => {
  expect(azureFraming().stamp(id)).toEqual({
    prefix: Buffer.alloc(0),
    header: header(Buffer.from(`avro/binary+${id}`)),
  });
  expect(azureFraming({ form: "preamble" }).stamp("01234567-89AB-CDEF-0123-456789ABCDEF")).toEqual({
    prefix: bytes([0, 0, 0, 0], id),
  });
  expect(() => azureFraming().stamp(7)).toThrow("must be a GUID");
});

test.each([
  ["a header of bytes", body, { headers: [header(bytes(`avro/binary+${id}`))] }, 0],
  ["an object of headers", body, { headers: { "content-type": `avro/binary+${id}` } }, 0],
  ["an Event Hubs event", body, { contentType: `Avro/Binary+${id.toUpperCase()}` }, 0],
  [
    "the last of two headers",
    body,
    { headers: [header(`avro/binary+${otherId}`), header(`avro/binary+${id}`)] },
    0,
  ],
  ["a header before a preamble", withPreamble(otherId), { contentType: `avro/binary+${id}` }, 0],
  ["a preamble", withPreamble(), undefined, 36],
  ["a preamble with no body", bytes([0, 0, 0, 0], id), { headers: [header(null)] }, 36],
  ["a preamble beside another type", withPreamble(), { contentType: "application/avro" }, 36],
  ["the Kafka Streams prefix", bytes([44], `avro/binary+${id}`, body), {}, 45],
])("reads the id from %s", (_, payload, envelope, bodyStart) => {
  expect(azureFraming().read(payload, envelope)).toEqual({ schemaId: id, bodyStart });
});

test("a key's own preamble counts before the header, which may be the value's", () => {
  const envelope = { headers: [header(`avro/binary+${otherId}`)] };
  expect(azureFraming({ isKey: true }).read(withPreamble(), envelope).schemaId).toBe(id);
  expect(azureFraming({ isKey: true }).read(body, envelope).schemaId).toBe(otherId);
});

test.each([
  ["bare Avro", body, undefined, /pass the whole message, with its headers$/],
  ["no bytes", bytes(), undefined, /found none/],
  ["a Confluent prefix", bytes([0, 0, 0, 0, 1], "x".repeat(40)), undefined, /found none/],
  ["a cut preamble", bytes([0, 0, 0, 0], id.slice(1)), undefined, /found none/],
  ["a short id", body, { contentType: "avro/binary+12" }, /32 hex digits/],
  ["a path as the id", withPreamble(), { contentType: `avro/binary+../${id}` }, /32 hex digits/],
  ["a third part", body, { contentType: `avro/binary+${id}+x` }, /32 hex digits/],
])("refuses %s, each time", (_, payload, envelope, message) => {
  const framing = azureFraming();
  framing.read(withPreamble());
  framing.read(body, { contentType: `avro/binary+${id}` });
  const refusal = { family: "data", code: "BAD_FRAMING", message: expect.stringMatching(message) };
  expect(() => framing.read(payload, envelope)).toThrow(expect.objectContaining(refusal));
  expect(() => framing.read(payload, envelope)).toThrow(expect.objectContaining(refusal));
});

test("what it read before never changes an answer", () => {
  const marks = [id, otherId, `${id.slice(0, 31)}0`, `${id.slice(0, 31)}x`, id.slice(1), ""];
  const messages = marks.flatMap((mark) => [
    [withPreamble(mark)],
    [bytes([44], `avro/binary+${mark}`)],
    [body, { headers: [header(bytes(`avro/binary+${mark}`))] }],
    [body, { headers: [header(bytes(mark))], contentType: `avro/binary+${mark}` }],
  ]) as [Buffer, object?][];
  const outcome = (framing: ReturnType<typeof azureFraming>, message: [Buffer, object?]) => {
    try {
      return framing.read(...message);
    } catch (error: any) {
      return error.message;
    }
  };
  const used = azureFraming();
  fc.assert(
    fc.property(fc.constantFrom(...messages), (message) => {
      expect(outcome(used, message)).toEqual(outcome(azureFraming(), message));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
