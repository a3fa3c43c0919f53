import { configurationError } from "../errors/avro-bridge-error";
import { kindOf } from "../errors/kind-of";
import {
  readAnnotations,
  readRecordAnnotations,
  withFieldAnnotation,
} from "../logical/annotations";
import { isCount } from "../logical/table";
import { didYouMean, isObject } from "../options/check-options";
import type { AvroType, Field, Json, NamedType } from "./model";
import {
  branchName,
  definedName,
  isPrimitiveName,
  meaningsOf,
  namespaceOf,
  qualify,
  quote,
} from "./names";

type Definition = Readonly<Record<string, unknown>>;
type Identity = Pick<NamedType, "name" | "aliases" | "doc">;

const KEYWORDS = ["null", "boolean", "int", "long", "float", "double", "bytes", "string"];

/** Compiling takes some kilobytes for each, and a few bytes of text can ask for one. */
const MAX_PARTS = 60_000;

/**
 * Builds the types of a schema. It refuses only what leaves the bytes or the values in doubt:
 * odd names and bad defaults are common in registries, and harmless until they are used.
 */
export function buildTypes(json: Json): AvroType {
  return new TypeBuilder().type(json, "");
}

class TypeBuilder {
  private readonly named = new Map<string, NamedType>();
  /** The names of the fields that lead to the type at hand. */
  private readonly trail: string[] = [];
  private parts = 0;

  type(json: unknown, namespace: string): AvroType {
    this.count(1);
    if (typeof json === "string") return this.reference(json, namespace);
    if (Array.isArray(json)) return this.union(json, namespace);
    if (!isObject(json)) return this.expected("a type name, an object or a union", json);
    const { type } = json;
    if (isPrimitiveName(type)) return { kind: type, ...readAnnotations(json, type) };
    switch (type) {
      case "record":
      case "error":
        return this.record(json, this.identity(json, namespace));
      case "enum":
        return this.enum(json, this.identity(json, namespace));
      case "fixed":
        return this.fixed(json, this.identity(json, namespace));
      case "array": {
        const items = this.type(this.required(json, "items"), namespace);
        return { kind: type, items, ...readAnnotations(json, type) };
      }
      case "map": {
        const values = this.type(this.required(json, "values"), namespace);
        return { kind: type, values, ...readAnnotations(json, type) };
      }
      default:
        return this.type(this.required(json, "type"), namespace);
    }
  }

  private reference(name: string, namespace: string): AvroType {
    if (isPrimitiveName(name)) return { kind: name };
    for (const meaning of meaningsOf(name, namespace)) {
      const type = this.named.get(meaning);
      if (type) return type;
    }
    if (["record", "enum", "fixed", "array", "map"].includes(name)) {
      this.fail(
        `${quote(name)} needs an object of its own, as in {"type": {"type": "${name}", ...}}`,
      );
    }
    const help = didYouMean(name, [...KEYWORDS, ...this.named.keys()].slice(0, 1000));
    return this.fail(`unknown type ${quote(name)}${help || "; define it before its first use"}`);
  }

  private union(members: readonly unknown[], namespace: string): AvroType {
    const branches: AvroType[] = [];
    for (const member of members) branches.push(this.type(member, namespace));
    if (branches.some(({ kind }) => kind === "union")) this.fail("a union holds another union");
    this.distinct(branches.map(branchName), "union branch");
    return { kind: "union", branches };
  }

  private record(json: Definition, identity: Identity): AvroType {
    // A record's functions cost as much as three more types.
    this.count(3);
    const fields: Field[] = [];
    const record = this.define({ kind: "record", ...identity, fields });
    for (const field of this.list(json, "fields")) {
      if (!isObject(field)) return this.expected("an object for each field", field);
      const { name, doc } = field;
      if (typeof name !== "string") return this.expected('a string as a field\'s "name"', name);
      this.trail.push(name);
      const type = this.type(this.required(field, "type"), namespaceOf(identity.name));
      fields.push({
        name,
        type: withFieldAnnotation(type, field),
        aliases: aliasesOf(field),
        doc: typeof doc === "string" ? doc : undefined,
        ...(field.default === undefined ? {} : { default: field.default as Json }),
      });
      this.trail.pop();
    }
    this.distinct(
      fields.map(({ name }) => name),
      "field",
    );
    return Object.assign(record, readRecordAnnotations(json, identity.name, fields));
  }

  private enum(json: Definition, identity: Identity): AvroType {
    const symbols = this.list(json, "symbols").map((symbol) =>
      typeof symbol === "string" ? symbol : this.expected("a string for each symbol", symbol),
    );
    this.count(symbols.length / 4);
    this.distinct(symbols, "symbol");
    const fallback = symbols.find((symbol) => symbol === json.default);
    const annotations = readAnnotations(json, "enum");
    return this.define({ kind: "enum", ...identity, symbols, default: fallback, ...annotations });
  }

  private fixed(json: Definition, identity: Identity): AvroType {
    const { size } = json;
    if (!isCount(size)) return this.expected('an integer from 0 to 2^31-1 as "size"', size);
    return this.define({
      kind: "fixed",
      ...identity,
      size,
      ...readAnnotations(json, "fixed", size),
    });
  }

  private identity(json: Definition, enclosing: string): Identity {
    const { name: given, doc } = json;
    if (typeof given !== "string" || given === "") {
      return this.expected(`a "name" for the ${String(json.type)}`, given);
    }
    const name = definedName(given, json.namespace, enclosing);
    if (isPrimitiveName(name)) this.fail(`${quote(name)} is the name of a primitive type`);
    const aliases = aliasesOf(json).map((alias) => qualify(alias, namespaceOf(name)));
    return { name, aliases, doc: typeof doc === "string" ? doc : undefined };
  }

  private define(type: NamedType): NamedType {
    if (this.named.has(type.name)) {
      this.fail(`${quote(type.name)} is defined twice; refer to it by name the second time`);
    }
    this.named.set(type.name, type);
    return type;
  }

  private count(parts: number): void {
    if ((this.parts += parts) <= MAX_PARTS) return;
    const problem = `the schema has too many types and fields to compile, whatever limits.maxSchemaBytes is`;
    throw configurationError("LIMIT_EXCEEDED", problem);
  }

  private required(json: Definition, key: string): unknown {
    return json[key] === undefined ? this.fail(`"${key}" is missing`) : json[key];
  }

  private list(json: Definition, key: string): unknown[] {
    const value = this.required(json, key);
    return Array.isArray(value) ? value : this.expected(`an array as "${key}"`, value);
  }

  private distinct(names: readonly string[], what: string): void {
    const seen = new Set<string>();
    for (const name of names) {
      if (seen.has(name)) this.fail(`the ${what} ${quote(name)} is given twice`);
      seen.add(name);
    }
  }

  private expected(what: string, found: unknown): never {
    return this.fail(`expected ${what}, found ${kindOf(found)}`);
  }

  private fail(problem: string): never {
    const path = this.trail.join(".") || undefined;
    const place = path === undefined ? "" : ` at field ${quote(path)}`;
    throw configurationError("INVALID_SCHEMA", `invalid schema${place}: ${problem}`, { path });
  }
}

function aliasesOf({ aliases }: Definition): string[] {
  return Array.isArray(aliases) ? aliases.filter((alias) => typeof alias === "string") : [];
}
