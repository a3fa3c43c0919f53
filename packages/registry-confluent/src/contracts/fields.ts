import {
  type AvroType,
  parseSchema,
  type RecordType,
  type UnionType,
} from "@avro-bridge/core-codec/internal/schema";
import { setProperty } from "@avro-bridge/core-codec/internal/support";
import type { ActiveRule } from "./active-rules";
import type { Step } from "./steps";
import { tagsOf } from "./tags";
import { closeUnion, openUnion } from "./unions";

/** A field of one record. */
export interface FieldPlace {
  readonly name: string;
  /** The record's full name, a dot and the field's name. */
  readonly fullName: string;
  readonly tags: readonly string[];
  readonly record: Record<string, unknown>;
  readonly recordType: RecordType;
}

/** A value that is neither null nor holds others: a field's own, or one in its array or map. */
export interface Leaf {
  readonly field: FieldPlace;
  readonly type: AvroType;
  readonly value: unknown;
  readonly isNullable: boolean;
  /** For errors. It holds no key of a map, as those are the record's content. */
  readonly path: string;
}

type Put = (value: unknown) => void;

/** A step that replaces each leaf of the fields that a rule's tags choose. */
export function fieldStep(rule: ActiveRule, transform: (leaf: Leaf) => unknown): Step {
  const { root } = parseSchema(rule.holder.schema);
  const tagsFor = tagsOf(rule.holder);
  const wanted = rule.tags ?? [];

  return async (message) => {
    const leaves: [Leaf, Put][] = [];
    // Copies, so that the message is as it was if the rule fails halfway and may fail.
    const copy = (
      type: AvroType,
      value: unknown,
      put: Put,
      path: string,
      field?: FieldPlace,
      union?: UnionType,
    ): void => {
      if (type.kind === "union") {
        const [branch, inner] = openUnion(type, value);
        copy(branch, inner, (next) => put(closeUnion(type, branch, next)), path, field, type);
      } else if (type.kind === "array") {
        const items: unknown[] = [];
        put(items);
        (value as unknown[]).forEach((item, index) =>
          copy(type.items, item, (next) => (items[index] = next), `${path}[${index}]`, field),
        );
      } else if (type.kind === "map") {
        const entries = {};
        put(entries);
        for (const [key, item] of Object.entries(value as object)) {
          copy(type.values, item, (next) => setProperty(entries, key, next), `${path}[*]`, field);
        }
      } else if (type.kind === "record") {
        const record = {};
        put(record);
        for (const { name, type: fieldType } of type.fields) {
          const fullName = `${type.name}.${name}`;
          const tags = tagsFor(fullName);
          const isChosen = wanted.length === 0 || tags.some((tag) => wanted.includes(tag));
          copy(
            fieldType,
            (value as Record<string, unknown>)[name],
            (next) => setProperty(record, name, next),
            path ? `${path}.${name}` : name,
            isChosen ? { name, fullName, tags, record, recordType: type } : undefined,
          );
        }
      } else {
        put(value);
        if (!field || value === null) return;
        const isNullable = union?.branches.some(({ kind }) => kind === "null") ?? false;
        leaves.push([{ field, type, value, isNullable, path }, put]);
      }
    };
    let result: unknown;
    copy(root, message, (next) => (result = next), "");
    for (const [leaf, put] of leaves) put(await transform(leaf));
    return result;
  };
}
