import assert from "node:assert";
import {
  AvroBridgeError,
  createEncoder,
  type Envelope,
  fingerprint64,
  type Framing,
  type SchemaId,
  singleObjectFraming,
} from "@avro-bridge/core-codec";
import { createFramedEncoder, FramedDecoder } from "@avro-bridge/core-codec/internal/codec";
import { dataError } from "@avro-bridge/core-codec/internal/support";
import { sampleRecords } from "@avro-bridge/core-codec/testing";
import { azureFraming } from "@avro-bridge/registry-azure/internal";
import { confluentFraming } from "@avro-bridge/registry-confluent/internal";
import type { FuzzTarget } from "../harness/target";
import { schemaPairs } from "../schemas";

const schemas = [...schemaPairs.slice(0, 3).map(([writer]) => JSON.stringify(writer)), '"bytes"'];

const number = (index: number) => index + 1;
const guid = (index: number) => `0123abcd-0123-4567-89ab-0123456789a${index}`;
const hexId = (index: number) => guid(index).replaceAll("-", "");
const fingerprint = (index: number) => String(fingerprint64(schemas[index]!));

/** Makers, since a framing may remember the payload before. */
const forms: [make: () => Framing, idOf: (index: number) => SchemaId][] = [
  [() => confluentFraming(), number],
  [() => confluentFraming(), guid],
  [() => confluentFraming({ form: "header" }), guid],
  [() => confluentFraming({ form: "header", isKey: true }), number],
  [() => azureFraming(), hexId],
  [() => azureFraming({ form: "preamble" }), hexId],
  [() => azureFraming({ form: "preamble", isKey: true }), hexId],
  [() => singleObjectFraming, fingerprint],
];
const AZURE = 4;

const cases = forms.map(([make, idOf]) => {
  const known = new Map(schemas.map((schema, index) => [idOf(index), schema]));
  const fetchSchema = (id: SchemaId) => {
    if (known.has(id)) return known.get(id)!;
    throw dataError("UNKNOWN_SCHEMA_ID", "unknown id");
  };
  const framing = make();
  return { make, known, fetchSchema, framing, decoder: new FramedDecoder(framing) };
});

const KEYS = ["__value_schema_id", "__key_schema_id", "content-type"];
const everyKey = (value: unknown) => KEYS.map((key) => ({ key, value: value as string }));

/** The shapes that a header reaches a reader in. The first has none. */
const envelopes: ((header: Buffer) => Envelope | undefined)[] = [
  () => undefined,
  (header) => ({ headers: everyKey(header) }),
  (header) => ({ headers: everyKey(header.toString()) }),
  (header) => ({ headers: Object.fromEntries(KEYS.map((key) => [key, [null, header]])) }),
  (header) => ({ headers: null, contentType: header.toString() }),
  (header) => ({ headers: [null as never, ...everyKey(header[0] ?? null)] }),
];

const inputOf = (form: number, header: Uint8Array, payload: Uint8Array) =>
  Buffer.concat([Uint8Array.of(form, header.length > 0 ? 1 : 0, header.length), header, payload]);

function attempt<T>(call: () => T): T | string {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof AvroBridgeError)) throw error;
    return error.message;
  }
}

/** An input is a form, an envelope's shape, a header after its length, and a payload. */
export const target: FuzzTarget = {
  tokens: ["avro/binary+", "AVRO/BINARY+", hexId(0), guid(0), Buffer.alloc(4), Buffer.of(0xc3, 1)],
  seeds: () => [
    ...cases.flatMap(({ framing, known }, form) =>
      [...known].map(([id, schema]) => {
        const { encode, header } = createFramedEncoder(framing, { id, schema });
        return inputOf(form, Buffer.from(header?.value ?? ""), encode(sampleRecords(schema)[form]));
      }),
    ),
    // The prefix of Azure's Kafka Streams serde, which we read and never write.
    inputOf(
      AZURE,
      Buffer.of(),
      Buffer.concat([
        Buffer.from(`\x2cavro/binary+${hexId(3)}`),
        createEncoder('"bytes"')(Buffer.of(1)),
      ]),
    ),
  ],

  run(input) {
    const [form = 0, shape = 0, headerLength = 0] = input;
    const { make, framing, decoder, fetchSchema } = cases[form % cases.length]!;
    const envelope = envelopes[shape % envelopes.length]!(input.subarray(3, 3 + headerLength));
    const payload = input.subarray(3 + headerLength);

    // What earlier payloads left in a framing must not change how this one is read.
    const frame = attempt(() => framing.read(payload, envelope));
    assert.deepStrictEqual(
      frame,
      attempt(() => make().read(payload, envelope)),
    );
    assert(typeof frame === "string" || frame.bodyStart <= payload.length);
    try {
      decoder.decode(payload, envelope, fetchSchema);
    } catch (error) {
      // Any other family would fail the bundle, where a bad message must be a dead letter.
      if (error instanceof AvroBridgeError) assert.strictEqual(error.family, "data");
      throw error;
    }
    return `${form % cases.length} ${shape % envelopes.length} ${JSON.stringify(frame)}`;
  },
};
