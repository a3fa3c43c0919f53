import type { Json } from "../schema/model";
import { definedName, namespaceOf } from "../schema/names";
import { docOf } from "./literals";
import { TokenReader } from "./token-reader";
import { idlError } from "./tokens";

type Definition = Record<string, Json>;

/** The types of one file, as JSON schemas that name each other. */
export interface TypeFile {
  readonly namespace: string;
  readonly types: readonly unknown[];
  readonly imports: readonly { readonly kind: string; readonly path: string }[];
  /** What its `schema` line gives. */
  readonly main?: Json;
}

const TYPE_KEYWORDS = new Map<string, Definition>([
  ["date", { type: "int", logicalType: "date" }],
  ["time_ms", { type: "int", logicalType: "time-millis" }],
  ["timestamp_ms", { type: "long", logicalType: "timestamp-millis" }],
  ["local_timestamp_ms", { type: "long", logicalType: "local-timestamp-millis" }],
  ["uuid", { type: "string", logicalType: "uuid" }],
]);

/** What follows the name in each kind of definition. Without it, the keyword is a type's name. */
const OPENERS = new Map([
  ["record", "{"],
  ["error", "{"],
  ["enum", "{"],
  ["fixed", "("],
]);

/** The type that a declaration gives its fields. `optional` is the `?` after it. */
interface WrittenType {
  readonly schema: Json;
  readonly optional?: boolean;
}

export function parseIdl(source: string): TypeFile {
  return new IdlParser(source).file();
}

class IdlParser extends TokenReader {
  private readonly types: Json[] = [];
  private readonly imports: { kind: string; path: string }[] = [];
  private namespace = "";
  private main: Json | undefined;

  file(): TypeFile {
    while (this.peek().kind !== "end") this.declaration(false);
    const { namespace, types, imports, main } = this;
    return { namespace, types, imports, main };
  }

  private declaration(inProtocol: boolean): void {
    const doc = docOf(this.peek());
    if (this.peek(2).kind === "string" && this.take("import")) {
      this.imports.push({ kind: this.name(), path: this.string() });
    } else if (!inProtocol && this.take("namespace")) {
      this.namespace = this.name();
    } else if (!inProtocol && this.main === undefined && this.take("schema")) {
      this.main = this.type();
    } else {
      const annotations = this.annotations();
      if (!inProtocol && this.take("protocol")) return this.protocol(annotations);
      if (this.atDefinition()) return this.topLevelDefinition(annotations, doc);
      this.message();
    }
    this.expect(";");
  }

  private protocol({ namespace }: Definition): void {
    const name = this.peek().text === "{" ? "" : this.name();
    this.namespace = namespaceOf(definedName(name, namespace, ""));
    this.expect("{");
    while (!this.take("}")) this.declaration(true);
    if (this.peek().kind !== "end") this.expected("the end of the file after the protocol");
  }

  /** Only its form is checked: a message defines no type. */
  private message(): void {
    const { kind, text } = this.peek();
    const isMisspelt = this.peek(1).kind === "word" && this.peek(2).text === "{";
    if (OPENERS.has(text) && this.peek(2).text !== "(") {
      this.name();
      this.name();
      this.expected(`"${OPENERS.get(text)}"`);
    }
    if (kind !== "word" || isMisspelt) this.expected("a record, enum, fixed, import or message");
    this.type();
    this.annotations();
    this.name();
    this.expect("(");
    this.list(")", () => this.field(this.writtenType(), undefined));
    if (this.take("oneway") || !this.take("throws")) return;
    do this.type();
    while (this.take(","));
  }

  private atDefinition(): boolean {
    return this.peek(1).kind === "word" && OPENERS.get(this.peek().text) === this.peek(2).text;
  }

  private topLevelDefinition(annotations: Definition, doc: string | undefined): void {
    const type = this.definition(annotations);
    if (type.type === "enum" && this.take("=")) type.default = this.name();
    if (doc !== undefined) type.doc ??= doc;
    this.take(";");
    this.types.push(type);
  }

  private definition(annotations: Definition): Definition {
    const type = this.name();
    const head = { ...annotations, type, name: this.name() };
    this.expect(OPENERS.get(type)!);
    if (type === "enum") return { ...head, symbols: this.list("}", () => this.symbol()) };
    if (type !== "fixed") return { ...head, fields: this.fields() };
    const size = this.number();
    this.expect(")");
    return { ...head, size };
  }

  /** JSON has no place for a symbol's annotations, so Java drops them too. */
  private symbol(): string {
    this.annotations();
    return this.peek().kind === "number" ? String(this.number()) : this.name();
  }

  private fields(): Json[] {
    const fields: Json[] = [];
    while (!this.take("}")) {
      const doc = docOf(this.peek());
      const type = this.writtenType();
      do fields.push(this.field(type, doc));
      while (this.take(","));
      this.expect(";");
    }
    return fields;
  }

  private field(written: WrittenType, sharedDoc: string | undefined): Definition {
    const doc = docOf(this.peek()) ?? sharedDoc;
    const field: Definition = {
      type: null,
      ...(doc !== undefined && { doc }),
      ...this.annotations(),
      name: this.name(),
    };
    if (typeof field.order === "string") field.order = field.order.toLowerCase();
    if (this.take("=")) field.default = this.value();
    // The branch of the default goes first.
    field.type = schemaOf(written, (field.default ?? null) !== null);
    return field;
  }

  private type(): Json {
    return schemaOf(this.writtenType(), false);
  }

  private writtenType(): WrittenType {
    const annotations = this.annotations();
    if (this.atDefinition()) return { schema: this.definition(annotations) };
    // JSON has no place for a union's annotations either.
    if (this.take("union", "{")) return { schema: this.list("}", () => this.type()) };
    if (this.take("array", "<")) return this.collection({ ...annotations, type: "array" }, "items");
    if (this.take("map", "<")) return this.collection({ ...annotations, type: "map" }, "values");
    return { schema: this.simpleType(annotations), optional: this.take("?") };
  }

  private collection(head: Definition, key: string): WrittenType {
    const schema = { ...head, [key]: this.type() };
    this.expect(">");
    return { schema, optional: this.take("?") };
  }

  private simpleType(annotations: Definition): Json {
    if (this.take("decimal", "(")) return { ...annotations, ...this.decimal() };
    const keyword = TYPE_KEYWORDS.get(this.peek().text);
    if (this.peek().kind !== "word") this.expected("a type");
    const type = this.name();
    if (keyword) {
      const { logicalType = keyword.logicalType! } = annotations;
      return { ...annotations, ...keyword, logicalType };
    }
    return Object.keys(annotations).length === 0 ? type : { ...annotations, type };
  }

  private decimal(): Definition {
    const { line } = this.peek();
    const numbers = this.list(")", () => Number(this.number()));
    const [precision = 0, scale = 0] = numbers;
    const areCounts = numbers.length <= 2 && numbers.every((n) => (n | 0) === n && n >= 0);
    if (areCounts && precision >= Math.max(1, scale)) {
      return { logicalType: "decimal", precision, scale, type: "bytes" };
    }
    const problem = "expected decimal(precision, scale), with the scale not above the precision";
    throw idlError(line, problem);
  }
}

function schemaOf({ schema, optional }: WrittenType, nullLast: boolean): Json {
  if (!optional) return schema;
  return nullLast ? [schema, "null"] : ["null", schema];
}
