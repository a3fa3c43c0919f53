import { conversionOf, logicalTypeOf, type ValueMapping } from "../../logical/mapping";
import type { AvroType, RecordType } from "../../schema/model";
import { branchName } from "../../schema/names";
import { isPlainObject, isRecordLike } from "../../values/objects";
import { shadowingField } from "./records";
import { isMap } from "./value-forms";

/**
 * Whether writing a value as `chosen` would leave out a property, at any depth, for which `rival`
 * has a place. The value may then be a faulty one of the rival's, so the property is no extra.
 */
export function losesProperty(
  value: unknown,
  chosen: AvroType,
  rival: AvroType,
  mapping: ValueMapping,
): boolean {
  const isOpaque = (type: AvroType): boolean =>
    Boolean(conversionOf(type, mapping) ?? logicalTypeOf(type, mapping));

  /** Each side is every type that it could have at this place. */
  function loses(value: unknown, ours: AvroType[], theirs: AvroType[]): boolean {
    if (typeof value !== "object" || value === null) return false;
    const [own, other] = [withBranches(ours), withBranches(theirs)];
    if (own.some(isOpaque) || other.every((type) => own.includes(type))) return false;
    if (Array.isArray(value)) {
      const [ownItems, otherItems] = [own.flatMap(itemsOf), other.flatMap(itemsOf)];
      return value.some((item) => loses(item, ownItems, otherItems));
    }
    return propertiesOf(value, other).some(([key, property]) => {
      const otherPlaces = other.flatMap((type) => placesFor(key, type));
      if (property === undefined || otherPlaces.length === 0) return false;
      const ownPlaces = own.flatMap((type) => placesFor(key, type));
      return ownPlaces.length === 0 || loses(property, ownPlaces, otherPlaces);
    });
  }

  return !areToldApart(chosen, rival) && loses(value, [chosen], [rival]);
}

/** Records that each have a field of one name, for enums with no symbol in common, say which they are. */
function areToldApart(one: AvroType, other: AvroType): boolean {
  if (one.kind !== "record" || other.kind !== "record") return false;
  return one.fields.some(({ name, type, default: fallback }) => {
    const [twin] = type.kind === "enum" && fallback === undefined ? placesFor(name, other) : [];
    if (type.kind !== "enum" || twin?.kind !== "enum") return false;
    return !type.symbols.some((symbol) => twin.symbols.includes(symbol));
  });
}

function withBranches(types: readonly AvroType[]): AvroType[] {
  return [...new Set(types.flatMap((it) => (it.kind === "union" ? [it, ...it.branches] : it)))];
}

function itemsOf(type: AvroType): AvroType[] {
  return type.kind === "array" ? [type.items] : [];
}

/** A class instance also has whatever its getters give for the fields of these types. */
function propertiesOf(value: object, types: readonly AvroType[]): [string, unknown][] {
  if (isMap(value)) return [...value] as [string, unknown][];
  if (!isRecordLike(value)) return [];
  const keys = new Set(Object.keys(value));
  for (const type of isPlainObject(value) ? [] : types) {
    if (type.kind === "record") type.fields.forEach(({ name }) => keys.add(name));
  }
  return [...keys].map((key) => [key, shadowingField(value, key)]);
}

const fieldTypes = new WeakMap<RecordType, Map<string, AvroType>>();

/** What a property would be written as: a field, a map's value, or the branch that it names. */
function placesFor(key: string, type: AvroType): AvroType[] {
  if (type.kind === "map") return [type.values];
  if (type.kind === "union") return type.branches.filter((branch) => branchName(branch) === key);
  if (type.kind !== "record") return [];
  if (!fieldTypes.has(type)) {
    fieldTypes.set(type, new Map(type.fields.map((field) => [field.name, field.type])));
  }
  const field = fieldTypes.get(type)!.get(key);
  return field ? [field] : [];
}
