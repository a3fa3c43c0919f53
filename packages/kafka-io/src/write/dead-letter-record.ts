import { types } from "node:util";
import type { DeadLetter, Message } from "@avro-bridge/beam-transforms";
import { AvroBridgeError } from "@avro-bridge/core-codec";
import { isObject } from "@avro-bridge/core-codec/internal/support";
import type { OutgoingRecord } from "../records/kafka-message";
import { originOf } from "./origins";
import { outgoingRecord } from "./outgoing-record";

export function isDeadLetter(element: unknown): element is DeadLetter {
  return isObject(element) && "element" in element && "code" in element && "message" in element;
}

/** Tags what JSON lacks, so that nothing of a record is lost. */
function tagged(this: Record<string, unknown>, key: string, converted: unknown): unknown {
  const value = this[key];
  if (typeof value === "bigint") return { $long: String(value) };
  if (types.isUint8Array(value)) return { $hex: Buffer.from(value).toString("hex") };
  if (types.isDate(value)) return { $date: converted };
  if (types.isMap(value)) return { $map: [...value] };
  if (types.isSet(value)) return { $set: [...value] };
  if (Object.is(value, -0)) return { $float: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { $float: String(value) };
  return converted;
}

/** An element that failed to decode is a record already; one that failed to encode is not. */
function asRecord(element: unknown): OutgoingRecord | undefined {
  try {
    return outgoingRecord(element);
  } catch (error) {
    if (error instanceof AvroBridgeError) return undefined;
    throw error;
  }
}

/**
 * The failed message with its key, value and headers as they were, and the failure in further
 * headers. It gets the time of writing, as an old one would make retention remove it early.
 */
export function deadLetterRecord(letter: DeadLetter, asJson = false): OutgoingRecord {
  const original = asJson ? undefined : asRecord(letter.element);
  // Bare bytes have no origin, though a Buffer has an `offset` of its own.
  const isMessage = original && letter.element && !types.isUint8Array(letter.element);
  const source = (isMessage ? letter.element : originOf(letter.element)) as Partial<Message>;
  const facts = {
    code: letter.code,
    message: letter.message,
    path: letter.path,
    "schema-id": letter.schemaId,
    topic: source.topic,
    partition: source.partition,
    offset: source.offset,
    timestamp: source.timestamp?.toISOString(),
    format: original ? undefined : "json",
  };
  return {
    key: original?.key ?? null,
    value: original ? original.value : Buffer.from(JSON.stringify(letter.element ?? null, tagged)),
    headers: [...(original?.headers ?? []), ...letterHeaders(facts)],
    time: Date.now(),
  };
}

export function letterHeaders(facts: Record<string, unknown>): OutgoingRecord["headers"] {
  return Object.entries(facts)
    .filter(([, fact]) => fact !== undefined && fact !== null)
    .map(([name, fact]) => ({ key: `dead-letter.${name}`, value: Buffer.from(String(fact)) }));
}
