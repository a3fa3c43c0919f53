import { kindOf } from "../errors/kind-of";
import { invalidOption } from "../options/check-options";
import { addToSummary } from "./add-to-summary";
import { type InferenceOptions, schemaOfSummary } from "./schema-of-summary";
import { emptySummary } from "./summary";

/**
 * Infers the schema, as JSON text, that holds every sample exactly, whatever their order.
 *
 * - A field that is sometimes null or missing becomes optional. Fields are sorted by name.
 * - Numbers widen from int to long to double; a bigint is a long. Mixed kinds become a union.
 * - A `Date` is a timestamp-millis. A `Map`, or an object with a key that is no Avro name, is a map.
 * - So are objects that are keyed by data: they have many keys between them, and each has few.
 * - An instance of a class gives its properties and its getters.
 * - Null samples are tombstones, and are ignored.
 *
 * What no schema can hold exactly is an `INFERENCE_FAILED` error that names the field.
 */
export function inferSchema(samples: Iterable<unknown>, options: InferenceOptions = {}): string {
  if (typeof samples !== "object" || typeof samples?.[Symbol.iterator] !== "function") {
    throw invalidOption("inferSchema", `expected a list of samples, found ${kindOf(samples)}`);
  }
  const summary = emptySummary();
  for (const sample of samples) addToSummary(summary, sample);
  return schemaOfSummary(summary, options);
}
