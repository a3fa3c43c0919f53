import { fault, within } from "../../errors/fault";
import type { ValueMapping } from "../../logical/mapping";
import { didYouMean } from "../../options/check-options";
import { defaultBytes, defaultProblem } from "../../schema/default-value";
import type { Field, RecordType } from "../../schema/model";
import { describeType, quote } from "../../schema/names";
import { writeRaw } from "./binary";
import { output } from "./output";

/** Finds the properties of a value that its record's schema lacks. */
export class KnownKeys {
  /**
   * Field names in the order last met. Values mostly have their keys in one order, so generated
   * code compares each with the name at its place here, and calls `check` only if they differ.
   */
  readonly order: string[];
  private readonly names: ReadonlySet<string>;

  constructor(
    private readonly record: RecordType,
    private readonly ignoreExtra: boolean,
  ) {
    this.order = record.fields.map(({ name }) => name);
    this.names = new Set(this.order);
  }

  check(value: Record<string, unknown>, key: string, place: number): void {
    if (this.names.has(key)) {
      if (place < this.order.length) this.order[place] = key;
    } else if (Object.hasOwn(value, key) && value[key] !== undefined) {
      if (!this.ignoreExtra) throw this.unknown(key);
      output.lossy = output.partial = true;
    }
  }

  private unknown(key: string): unknown {
    const help = output.trying
      ? ""
      : didYouMean(key, [...this.names]) || '; to drop it, set extraFields to "ignore"';
    const which = output.mayBeMap ? "for one of the keys" : quote(key);
    const problem = `the ${describeType(this.record)} has no field ${which}${help}`;
    return within(fault("UNKNOWN_FIELD", problem), key);
  }
}

export function writeDefault(offset: number, field: Field, mapping: ValueMapping): number {
  const bytes = defaultBytes(field, mapping);
  if (bytes) return writeRaw(offset, bytes);
  const problem = `the field is missing, and its default is ${defaultProblem(field, mapping)}`;
  throw fault("MISSING_FIELD", problem);
}

/** A field such as `constructor`, which every object and every class would seem to have. */
export function shadowingField(value: Record<string, unknown>, name: string): unknown {
  if (Object.hasOwn(value, name)) return value[name];
  return name === "__proto__" || typeof value[name] === "function" ? undefined : value[name];
}
