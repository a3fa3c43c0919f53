import { types } from "node:util";
import { deserialize, serialize } from "node:v8";
import { cachedByJson } from "@avro-bridge/beam-runtime/internal";
import {
  AvroBridgeError,
  createDecoder,
  createEncoder,
  type DecoderOptions,
  type EncoderOptions,
} from "@avro-bridge/core-codec";
import { type AvroType, parseSchema } from "@avro-bridge/core-codec/internal/schema";
import {
  amendError,
  invalidOption,
  isObject,
  messageOf,
} from "@avro-bridge/core-codec/internal/support";
import type { DeadLetter } from "./message";
import type { OnError } from "./options/common-options";
import { receiveOptions, type Shipped, shipOptions } from "./options/shipped-options";
import type { Setup } from "./setup";

/** What a DoFn does with a data error. */
export type FailureMode =
  | { readonly kind: "fail" | "dead-letter" }
  | { readonly kind: "substitute"; readonly packed: string; readonly avro?: AvroForm };

/** Says that a substitute is packed as Avro, and how to decode it. */
interface AvroForm {
  readonly schema: string;
  readonly codec: Shipped<DecoderOptions>;
}

const substituteDecoder = cachedByJson(({ schema, codec }: AvroForm) =>
  createDecoder(schema, receiveOptions(codec)),
);

type Owned = Pick<Setup, "owner" | "options">;

/** The tags of a DoFn's outputs, where it has several. */
export const OUTPUT_TAG = "output";
export const DEAD_LETTER_TAG = "deadLetters";

/** Turns a reader's `onError` into a mode. `schema` is that of what it emits, if that is known. */
export function readFailureMode(
  { owner, options: { onError } }: Owned,
  schema: string | undefined,
  codec: DecoderOptions,
): FailureMode {
  if (onError === undefined || onError === "fail") return { kind: "fail" };
  if (onError === "null") return asCopy(owner, nullRecord(owner, typeOf(schema, codec)));
  if (schema === undefined || onError.fallback === null) return asCopy(owner, onError.fallback);
  return asAvro(owner, onError, onError.fallback, schema, codec);
}

/** Turns a writer's `onError` into a mode. `schema` is absent if it is yet to be inferred. */
export function writeFailureMode(
  { owner, options: { onError } }: Owned,
  schema: string | undefined,
  codec: EncoderOptions,
): FailureMode {
  if (onError === undefined || onError === "fail") return { kind: "fail" };
  const type = typeOf(schema, codec);
  if (onError === "null" && type && type.kind !== "record") {
    throw unfitSubstitute(owner, onError, "it is not a record");
  }
  const substitute = onError === "null" ? nullRecord(owner, type) : onError.fallback;
  if (schema === undefined || substitute === null) return asCopy(owner, substitute);
  const converters = Object.entries(codec.converters ?? {});
  const oneWay = converters.find(([, each]) => each && !(each.decode && each.encode));
  if (oneWay && onError !== "null") {
    const problem = `a fallback travels as Avro, so converters["${oneWay[0]}"] needs both "decode" and "encode"`;
    throw invalidOption(owner, problem);
  }
  return asAvro(owner, onError, substitute, schema, codec);
}

const typeOf = (schema: string | undefined, { limits }: EncoderOptions): AvroType | undefined =>
  schema === undefined ? undefined : parseSchema(schema, limits).root;

/** So it gets the schema's defaults, and loses no getter and no class of a converted value. */
function asAvro(
  owner: string,
  onError: OnError<unknown>,
  substitute: unknown,
  schema: string,
  { longs, logicalTypes, connectTypes, converters, limits, extraFields }: EncoderOptions,
): FailureMode {
  const codec = { longs, logicalTypes, connectTypes, converters, limits };
  let bytes: Buffer;
  try {
    bytes = createEncoder(schema, { ...codec, extraFields })(substitute);
    createDecoder(schema, codec)(bytes);
  } catch (error) {
    throw unfitSubstitute(owner, onError, error);
  }
  const avro = { schema, codec: shipOptions(owner, codec) };
  return { kind: "substitute", packed: bytes.toString("base64"), avro };
}

function asCopy(owner: string, substitute: unknown): FailureMode {
  try {
    // JSON would lose bigints, bytes and dates. These bytes last only as long as the job.
    const packed = serialize(substitute).toString("base64");
    if (!hasGetters(substitute)) return { kind: "substitute", packed };
  } catch {
    // Refused below.
  }
  const problem = "must be plain data, with no functions or symbols, and no getters of a class";
  throw invalidOption(owner, `with no schema, "onError.fallback" ${problem}`);
}

/** Own getters are copied as values, but those of a class are not. */
function hasGetters(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== "object" || value === null || seen.has(value)) return false;
  if (ArrayBuffer.isView(value) || types.isDate(value)) return false;
  seen.add(value);
  if (types.isMap(value)) return [...value.values()].some((item) => hasGetters(item, seen));
  for (
    let up = Object.getPrototypeOf(value) as object | null;
    up;
    up = Object.getPrototypeOf(up) as object | null
  ) {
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
function unfitSubstitute(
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
}: Owned & Pick<Setup, "onErrorIsDefault">): void {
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
  if (mode.kind === "substitute") {
    const packed = Buffer.from(mode.packed, "base64");
    return emit(mode.avro ? substituteDecoder(mode.avro)(packed) : deserialize(packed));
  }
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
