import { createDecoder, createEncoder } from "@avro-bridge/core-codec";
import type { AvroType, Json } from "@avro-bridge/core-codec/internal/schema";
import { parseJson } from "@avro-bridge/core-codec/internal/support";
import { Digits, digitsOf, isJsonObject } from "../json-lines/digits";
import { jsonKind, kindOfJson } from "../json-lines/json-form";
import { createJsonReader } from "../json-lines/json-reader";

/**
 * The default that an `@avroDefault` tag means. A schema spells a logical type's default as the
 * underlying value, so it would take `"0.00"` for four bytes, which are 8083333.60.
 */
export function schemaDefault(type: AvroType, json: unknown): Json {
  const each = (typeOf: (key: string) => AvroType | undefined): Json =>
    Object.fromEntries(
      Object.entries(json as object).map(([key, value]) => [
        key,
        schemaDefault(typeOf(key) ?? { kind: "null" }, value),
      ]),
    );
  if (type.kind === "union" && json !== null) {
    const present = type.branches.filter(({ kind }) => kind !== "null");
    const alike = present.find((branch) => jsonKind(branch, {}) === kindOfJson(json));
    return schemaDefault(alike ?? present[0]!, json);
  }
  if ("logical" in type && type.logical && !isUnderlying(type, json)) {
    const { name: logicalType, ...parameters } = type.logical;
    const size = type.kind === "fixed" && { name: "Value", size: type.size };
    const schema = { type: type.kind, ...size, logicalType, ...parameters };
    const bytes = createEncoder(schema)(createJsonReader(type, {})(json));
    const value = createDecoder(schema, { logicalTypes: false })(bytes);
    return Buffer.isBuffer(value) ? value.toString("latin1") : (value as Json);
  }
  if (Array.isArray(json)) {
    return json.map((item) =>
      schemaDefault(type.kind === "array" ? type.items : { kind: "null" }, item),
    );
  }
  if (!isJsonObject(json)) return json instanceof Digits ? parseJson(json.text) : (json as Json);
  if (type.kind === "map") return each(() => type.values);
  return each((key) =>
    type.kind === "record" ? type.fields.find(({ name }) => name === key)?.type : undefined,
  );
}

/** Text that could be a mistyped value is never taken for bytes. */
function isUnderlying({ kind }: AvroType, json: unknown): boolean {
  if (kind === "int" || kind === "long") return digitsOf(json) !== undefined;
  // eslint-disable-next-line no-control-regex -- bytes are what this looks for
  return typeof json === "string" && /[\x00-\x1f\x7f-\x9f\xff]/.test(json);
}
