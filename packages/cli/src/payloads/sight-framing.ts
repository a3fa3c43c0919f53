import { isUtf8 } from "node:buffer";
import {
  type Envelope,
  type Frame,
  type Framing,
  type SchemaId,
  singleObjectFraming,
} from "@avro-bridge/core-codec";
import { plainFraming } from "@avro-bridge/core-codec/internal/codec";
import { type FormatName, FORMATS } from "../connections/formats";
import { isDataError } from "../terminal/failure";
import { count } from "../terminal/output";
import { parseBase64, parseHex } from "./binary-text";

export type FramingName = FormatName | "none" | "single-object";

/** Those that can be told from the bytes, which a user's own cannot. */
type Framings = Record<Exclude<FramingName, "own">, Framing>;

export function framingsFor(isKey: boolean): Framings {
  const framed = Object.entries(FORMATS).map(([name, { format }]) => [
    name,
    format.framing({ isKey }),
  ]);
  return {
    none: plainFraming,
    ...Object.fromEntries(framed),
    "single-object": singleObjectFraming,
  } as Framings;
}

export const FRAMING_NAMES = Object.keys(framingsFor(false));

/** A framing that a payload seems to have. Plain Avro can start with the same bytes. */
export interface Sighting {
  readonly name: FramingName;
  readonly schemaId: SchemaId;
  /** Whether the id is in a header, which cannot be chance. */
  readonly inHeader: boolean;
  /** Completes "the bytes have ...". */
  readonly description: string;
}

export const CONTAINER_MAGIC = Buffer.from("Obj\x01", "latin1");

export const startsWith = (bytes: Buffer, start: Buffer): boolean =>
  bytes.subarray(0, start.length).equals(start);

export function sightFraming(
  payload: Buffer,
  envelope: Envelope | undefined,
  framings: Framings,
): Sighting | undefined {
  // Azure's preamble starts as Confluent's prefix does, and Apicurio takes that prefix too.
  const sightings = (["azure", "confluent", "apicurio", "glue", "single-object"] as const).flatMap(
    (name) => {
      const frame = tryFrame(framings[name], payload, envelope);
      if (name === "apicurio" && frame?.bodyStart === 5) return [];
      // Registries count their ids from 1.
      if (frame === undefined || /^(-\d+|(globalId )?0)$/.test(idText(name, frame))) return [];
      const description = describe(name, frame, payload);
      return [{ name, schemaId: frame.schemaId, inHeader: frame.bodyStart === 0, description }];
    },
  );
  return sightings.find(({ inHeader }) => inHeader) ?? sightings[0];
}

/** A fingerprint may be any number. */
const idText = (name: FramingName, { schemaId }: Frame): string =>
  name === "single-object" ? "" : String(schemaId);

function tryFrame(framing: Framing, payload: Buffer, envelope?: Envelope): Frame | undefined {
  try {
    return framing.read(payload, envelope);
  } catch (error) {
    if (isDataError(error)) return undefined;
    throw error;
  }
}

function describe(name: FramingName, { schemaId, bodyStart }: Frame, payload: Buffer): string {
  if (name === "single-object") {
    const stored = payload.toString("hex", 2, bodyStart);
    return `Avro's single-object framing with schema fingerprint ${schemaId} (bytes ${stored})`;
  }
  if (name === "glue") {
    return `AWS Glue framing${payload[1] === 0 ? "" : " (zlib)"} with schema id ${schemaId}`;
  }
  if (name === "apicurio") {
    return bodyStart === 0
      ? `Apicurio framing (header) with the ${schemaId}`
      : `Apicurio framing (8-byte prefix) with schema id ${String(schemaId).split(" ")[1]}`;
  }
  if (name === "azure") {
    const prefix = payload[0] === 0 ? "preamble" : "Kafka Streams prefix";
    return `Azure framing (${bodyStart === 0 ? "content type" : prefix}) with schema id ${schemaId}`;
  }
  const form = `${typeof schemaId === "number" ? "v0" : "v1 GUID"} ${bodyStart === 0 ? "header" : "prefix"}`;
  return `Confluent framing (${form}) with schema id ${schemaId}`;
}

const OTHER_FORMATS: readonly [hex: string, what: string][] = [
  [CONTAINER_MAGIC.toString("hex"), "a whole Avro container file"],
  ["1f8b", "gzip data, to be unpacked first"],
  ["28b52ffd", "zstd data, to be unpacked first"],
  ["504b0304", "a zip archive"],
  ["50415231", "a Parquet file"],
];

/** Completes "no framing: ...". */
export function whyNoFraming(payload: Buffer): string {
  const first = payload[0];
  if (first === undefined) return "the payload is empty";
  const start = payload.toString("hex", 0, 4);
  const other = OTHER_FORMATS.find(([magic]) => start.startsWith(magic))?.[1] ?? textKind(payload);
  if (other !== undefined) return `this looks like ${other}`;
  const size = `there ${payload.length === 1 ? "is" : "are"} only ${count(payload.length, "byte")}`;
  if (first === 0 && payload.length >= 5) {
    return `the first byte is Confluent's 00, but no registry gives the id ${payload.readInt32BE(1)} that follows, and Azure's 32 hex digits are not there`;
  }
  if (first === 0) return `the first byte is Confluent's 00, but ${size} and its prefix takes 5`;
  if (first === 1)
    return `the first byte is Confluent's 01, but ${size} and a GUID prefix takes 17`;
  if (start.startsWith("c301"))
    return `c3 01 starts a single object, but ${size} and its prefix takes 10`;
  return `the first byte is ${start.slice(0, 2)}, where Confluent has 00 or 01, Azure 00 00 00 00, Glue 03, a single object c3 01 and a container file "Obj"; it may be plain Avro, or have its schema id in a header`;
}

function textKind(payload: Buffer): string | undefined {
  if (payload.length < 8 || !isUtf8(payload)) return undefined;
  const text = payload.toString().trim();
  if (/^(\{\s*["}]|\[\s*[{["\d\]])/.test(text)) return "JSON text";
  if (text !== "" && parseHex(text)) return "hex text, which --hex - reads from stdin";
  const isBase64 = text !== "" && parseBase64(text.replace(/\r?\n/g, "")) !== undefined;
  return isBase64 ? "base64 text, which --base64 - reads from stdin" : undefined;
}
