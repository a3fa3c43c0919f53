import { types } from "node:util";
import { deserialize, serialize } from "node:v8";
import { AvroBridgeError } from "@avro-bridge/core-codec";
import type { AvroType } from "@avro-bridge/core-codec/internal/schema";
import {
  amendError,
  invalidOption,
  isObject,
  messageOf,
} from "@avro-bridge/core-codec/internal/support";
import type { DeadLetter } from "./message";
import type { OnError } from "./options/common-options";
import type { Setup } from "./setup";

/** What a DoFn does with a data error. */
export type FailureMode =
  | { readonly kind: "fail" | "dead-letter" }
  | { readonly kind: "substitute"; readonly packed: string };

/** The tags of a DoFn's outputs, where it has several. */
export const OUTPUT_TAG = "output";
export const DEAD_LETTER_TAG = "deadLetters";

/** Turns `onError` into a mode. `vet` refuses or normalises what stands in for a bad element. */
export function failureModeOf(
  owner: string,
  onError: OnError<unknown> | undefined,
  type: AvroType | undefined,
  vet: (substitute: unknown) => unknown,
): FailureMode {
  if (onError === undefined || onError === "fail") return { kind: "fail" };
  const substitute = onError === "null" ? nullRecord(owner, type) : onError.fallback;
  const vetted = substitute === null ? null : vet(substitute);
  if (hasGetters(vetted)) {
    throw invalidOption(owner, '"onError.fallback" has getters, which its copy would lack; give plain data, or a schema');
  }
  try {
    // JSON would lose bigints, bytes and dates. These bytes last only as long as the job.
    return { kind: "substitute", packed: serialize(vetted).toString("base64") };
  } catch {
    throw invalidOption(
      owner,
      '"onError.fallback" must be plain data, with no functions or symbols',
    );
  }
}

/** Own getters are copied as values, but those of a class are not. */
function hasGetters(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== "object" || value === null || seen.has(value)) return false;
  if (ArrayBuffer.isView(value) || types.isDate(value)) return false;
  seen.add(value);
  if (types.isMap(value)) return [...value.values()].some((item) => hasGetters(item, seen));
  for (let up = Object.getPrototypeOf(value) as object | null; up; up = Object.getPrototypeOf(up) as object | null) {
    const members = Object.entries(Object.getOwnPropertyDescriptors(up));
    if (members.some(([name, member]) => "get" in member && name !== "__proto__")) return true;
  }
  return Object.values(value).some((item) => hasGetters(item, seen));
}

function nullRecord(owner: string, type: AvroType | undefined): unknown {
  if (type === undefined) {
    throw invalidOption(
      owner,
      'onError: "null" gives a record of null fields, so it needs a schema; choose one, or use withDeadLetters()',
    );
  }
  return type.kind === "record"
    ? Object.fromEntries(type.fields.map(({ name }) => [name, null]))
    : null;
}

/** Reports a substitute that the schema refuses as the mistake in the options that it is. */
export function unfitSubstitute(
  owner: string,
  onError: OnError<unknown> | undefined,
  error: unknown,
): AvroBridgeError {
  const problem =
    onError === "null"
      ? 'onError: "null" writes a record of null fields, which this schema does not allow; use withDeadLetters(), a fallback record, or { fallback: null } to write a tombstone'
      : '"onError.fallback" does not fit the schema';
  return invalidOption(owner, `${problem}: ${messageOf(error)}`);
}

export function refuseTwoFailureModes({
  owner,
  options: { onError },
  onErrorIsDefault,
}: Pick<Setup, "owner" | "options" | "onErrorIsDefault">): void {
  if (onError === undefined || onError === "fail" || onErrorIsDefault) return;
  throw invalidOption(
    owner,
    '"onError" and withDeadLetters() both say what happens to a bad element; use only one',
  );
}

/** Only a fault of the element itself may be set aside. An outage must fail the bundle. */
export const isDataError = (error: unknown): error is AvroBridgeError =>
  error instanceof AvroBridgeError && error.family === "data";

/** What a DoFn emits for an element that failed. Throws if the failure is to end the bundle. */
export function recover(
  mode: FailureMode,
  element: unknown,
  error: unknown,
  emit: (substitute: unknown) => unknown,
): unknown {
  if (mode.kind === "fail" || !isDataError(error)) throw located(error, element);
  // Unpacked each time, so that no two outputs share an object.
  if (mode.kind === "substitute") return emit(deserialize(Buffer.from(mode.packed, "base64")));
  const { code, message, path, schemaId } = error;
  const letter: DeadLetter = {
    element,
    code,
    message,
    ...(path ? { path } : {}),
    ...(schemaId !== undefined && { schemaId }),
  };
  return { [DEAD_LETTER_TAG]: letter };
}

/** Says which Kafka record an error is about. A dead letter has the record itself. */
function located(error: unknown, element: unknown): unknown {
  if (!(error instanceof AvroBridgeError) || !isObject(element)) return error;
  const { topic, partition, offset } = element;
  const isRecord =
    typeof topic === "string" &&
    Number.isInteger(partition) &&
    (typeof offset === "bigint" || typeof offset === "number" || typeof offset === "string") &&
    /^\d+$/.test(String(offset));
  if (!isRecord) return error;
  const place = `topic ${JSON.stringify(topic)}, partition ${Number(partition)}, offset ${offset}`;
  return amendError(error, { message: `${error.message} (${place})` });
}

/** For the key beside a substitute: the key may be what failed, and must not fail again. */
export function orNull(convertKey: (key: unknown) => unknown): (key: unknown) => unknown {
  return (key) => {
    try {
      return convertKey(key);
    } catch {
      return null;
    }
  };
}
