import { AvroBridgeError } from "../errors/avro-bridge-error";
import { fault, isAllocationFailure } from "../errors/fault";
import { kindOf } from "../errors/kind-of";
import { checkOptions, invalidOption, isObject, type OptionRule } from "../options/check-options";
import { quote } from "../schema/names";
import { isRecordLike } from "../values/objects";

/* eslint-disable @typescript-eslint/no-explicit-any -- the schema and options decide these types */

/** The type that a converter is called for, with every attribute that the schema gives it. */
export interface AnnotatedType {
  /** The underlying type, such as `"bytes"`. */
  readonly type: string;
  /** The logical type, which `connectTypes` may have supplied. */
  readonly logicalType?: string;
  /** A decimal's most digits. Absent for one of Kafka Connect's that has no bound. */
  readonly precision?: number;
  /** A decimal's digits after the point. */
  readonly scale?: number;
  /** Any other attribute. */
  readonly [attribute: string]: unknown;
}

/**
 * Turns the values of one logical type into a type of yours, `T`, and back. `Plain` is what the
 * codec gives without it. A reader uses only `decode`, and a writer only `encode`.
 */
export interface Converter<T = any, Plain = any> {
  /** Gets what the codec would give. */
  decode?(value: Plain, type: AnnotatedType): T;
  /** Returns anything that the codec takes for this type. */
  encode?(value: T, type: AnnotatedType): unknown;
}

/**
 * Converters by the name of a logical type, Avro's or your own, or by a `connect.name`.
 * `false` gives that one type's underlying value.
 */
export interface Converters {
  /** Gets text such as `"12.30"`. */
  readonly decimal?: Converter<any, string> | false;
  /** Gets text such as `"12.30"`. */
  readonly "big-decimal"?: Converter<any, string> | false;
  /** Gets the text of the UUID. */
  readonly uuid?: Converter<any, string> | false;
  /** Gets text such as `"2024-02-29"`. */
  readonly date?: Converter<any, string> | false;
  /** Gets the three counts. */
  readonly duration?: Converter<any, { months: number; days: number; millis: number }> | false;
  /** Gets a `Date`. */
  readonly "timestamp-millis"?: Converter<any, Date> | false;
  /** Any other name. */
  readonly [name: string]: Converter | false | undefined;
}

const isFunction: OptionRule = {
  expected: "a function",
  accepts: (value) => typeof value === "function",
};

export const convertersRule: OptionRule = {
  expected: "an object with a converter, or false, for each logical type",
  accepts(converters) {
    if (!isRecordLike(converters)) return false;
    for (const [name, converter] of Object.entries(converters)) {
      if (converter === false || converter === undefined) continue;
      const owner = `converters[${quote(name)}]`;
      if (!isObject(converter) || (converter.decode ?? converter.encode) === undefined) {
        const found = isObject(converter) ? "neither function" : kindOf(converter);
        throw invalidOption(owner, `expected { decode, encode } or false, found ${found}`);
      }
      const { decode, encode } = converter;
      checkOptions(owner, { decode, encode }, { decode: isFunction, encode: isFunction });
    }
    return true;
  },
};

/** A user's converter, as it applies to one type of a schema. */
export interface Conversion {
  /** Its key in `converters`. */
  readonly name: string;
  readonly converter: Converter;
  readonly type: AnnotatedType;
}

/** One direction of a conversion as a function that throws faults, if the converter has it. */
export function bindConversion(
  conversion: Conversion | undefined,
  direction: "decode" | "encode",
): ((value: unknown) => unknown) | undefined {
  const convert = conversion?.converter[direction]?.bind(conversion.converter);
  if (conversion === undefined || convert === undefined) return undefined;
  const { name, type } = conversion;
  const failed = (what: string): Error =>
    fault("CONVERTER_FAILED", `converters[${quote(name)}].${direction} ${what}`);
  return (value) => {
    let result: unknown;
    try {
      result = convert(value, type);
    } catch (cause) {
      if (cause instanceof AvroBridgeError && cause.family === "infrastructure") throw cause;
      if (isAllocationFailure(cause)) throw cause;
      // Its message may hold record content.
      throw Object.assign(failed("threw an error, which is this one's cause"), { cause });
    }
    if (result === undefined) throw failed("returned nothing");
    if (isObject(result) && typeof result.then === "function") {
      // Nobody awaits it, and a rejection would end the process.
      Promise.resolve(result).catch(() => {});
      throw failed("returned a Promise; a converter cannot be async");
    }
    return result;
  };
}
