import { types } from "node:util";
import { dataError, isObject, kindOf } from "@avro-bridge/core-codec/internal/support";
import type { OutgoingRecord } from "../records/kafka-message";

/** Where a message was read is known, and has no bearing on where it is written. */
const PROPERTIES = new Set([
  ...["key", "value", "headers", "timestamp", "contentType"],
  ...["topic", "partition", "offset"],
]);
const NO_HEADERS: OutgoingRecord["headers"] = [];
const ENCODE_FIRST = "; encode it first, as with ToAvro";

function invalid(path: string, expected: string, found: string): Error {
  const message = `cannot write ${path || "an element"} to Kafka: expected ${expected}, found ${found}`;
  return dataError("INVALID_VALUE", message, { path: path || undefined });
}

/** UTF-8 would change half of a surrogate pair into U+FFFD. */
function wellFormed(text: string, path: string): string {
  if (!text.isWellFormed()) throw invalid(path, "valid Unicode", "a lone surrogate");
  return text;
}

function bytesOf(given: unknown, path: string, advice = ""): Uint8Array | null {
  if (given === null || types.isUint8Array(given)) return given;
  if (typeof given === "string") return Buffer.from(wellFormed(given, path));
  throw invalid(path, "bytes, a string or null", kindOf(given) + advice);
}

function headerOf(key: unknown, value: unknown, index: number): OutgoingRecord["headers"][number] {
  const path = `headers[${index}]`;
  if (typeof key !== "string") throw invalid(`${path}.key`, "a string", kindOf(key));
  return { key: wellFormed(key, `${path}.key`), value: bytesOf(value, `${path}.value`) };
}

function headersOf(given: unknown): OutgoingRecord["headers"] {
  if (given === undefined || given === null) return NO_HEADERS;
  if (Array.isArray(given)) {
    const list = given as readonly ({ key?: unknown; value?: unknown } | null)[];
    return Array.from(list, (header, index) => headerOf(header?.key, header?.value, index));
  }
  if (kindOf(given) !== "an object") throw invalid("headers", "an array", kindOf(given));
  return Object.entries(given).flatMap(([key, values], index) =>
    [values as unknown].flat().map((value) => headerOf(key, value, index)),
  );
}

function timeOf(given: unknown): number {
  if (given === undefined || given === null) return Date.now();
  if (types.isDate(given) && given.getTime() >= 0) return given.getTime();
  throw invalid("timestamp", "a valid Date since 1970", kindOf(given));
}

/** Checks a bare payload or a message. Nothing in it is dropped, so unknown properties fail. */
export function outgoingRecord(element: unknown): OutgoingRecord {
  if (element === null || types.isUint8Array(element)) {
    return { key: null, value: element, headers: NO_HEADERS, time: Date.now() };
  }
  if (!isObject(element) || element.value === undefined) {
    throw invalid("", "bytes, null or a message with a value", kindOf(element) + ENCODE_FIRST);
  }
  for (const name in element) {
    if (PROPERTIES.has(name) || element[name] === undefined) continue;
    const message = `cannot write a message to Kafka: a record has no place for ${JSON.stringify(name)}; remove it, or encode the whole element`;
    throw dataError("UNKNOWN_FIELD", message, { path: name });
  }
  let headers = headersOf(element.headers);
  if (element.contentType && !headers.some(({ key }) => key === "content-type")) {
    // The header under which Event Hubs shows an event's content type to Kafka clients.
    headers = [...headers, headerOf("content-type", element.contentType, headers.length)];
  }
  return {
    key: bytesOf(element.key ?? null, "key", ENCODE_FIRST),
    value: bytesOf(element.value, "value", ENCODE_FIRST),
    headers,
    time: timeOf(element.timestamp),
  };
}
