import type { Json } from "../schema/model";
import { quote } from "../schema/names";
import { setProperty } from "../values/objects";
import { numberOf, stringOf } from "./literals";
import { idlError, type Token, tokenise } from "./tokens";

const CONSTANTS = new Map<string, Json>([
  ["null", null],
  ["true", true],
  ["false", false],
  ["NaN", NaN],
  ["Infinity", Infinity],
]);

/** Reads the small parts of IDL: symbols, names, lists, values and annotations. */
export class TokenReader {
  private readonly tokens: readonly Token[];
  private index = 0;

  constructor(source: string) {
    this.tokens = tokenise(source);
  }

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? this.tokens.at(-1)!;
  }

  /** Moves past some symbols or keywords, if they all come next. */
  take(...texts: string[]): boolean {
    if (!texts.every((text, ahead) => this.peek(ahead).text === text)) return false;
    this.index += texts.length;
    return true;
  }

  expect(text: string): void {
    if (!this.take(text)) this.expected(`"${text}"`);
  }

  /** Any word is a name where one is due, even a keyword. */
  name(): string {
    return this.next("word", "a name").text.replaceAll("`", "");
  }

  string(): string {
    return stringOf(this.next("string", "a string"));
  }

  number(): number | bigint {
    return numberOf(this.next("number", "a number"));
  }

  /** Items with commas between them, and the symbol that closes them. */
  list<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.take(closer)) return items;
    do items.push(item());
    while (this.take(","));
    if (!this.take(closer)) this.expected(`"," or "${closer}"`);
    return items;
  }

  value(): Json {
    const { kind, text } = this.peek();
    if (kind === "string") return this.string();
    if (kind === "number") return this.number();
    if (this.take("[")) return this.list("]", () => this.value());
    if (this.take("{")) return this.object();
    if (!CONSTANTS.has(text)) this.expected("one JSON value");
    this.index++;
    return CONSTANTS.get(text) as Json;
  }

  annotations(): Record<string, Json> {
    const annotations: Record<string, Json> = {};
    while (this.take("@")) {
      let name = "";
      // Other tools' names hold more than a word can, as in `@xs:type`.
      do name += this.next(this.peek().kind, '"("').text.replaceAll("`", "");
      while (!this.take("("));
      setProperty(annotations, name, this.value());
      this.expect(")");
    }
    return annotations;
  }

  expected(what: string): never {
    const { kind, text, line } = this.peek();
    const found = kind === "end" ? "the end of the file" : quote(text);
    throw idlError(line, `expected ${what}, found ${found}`);
  }

  private object(): Json {
    const object: Record<string, Json> = {};
    this.list("}", () => {
      const { line } = this.peek();
      const key = this.string();
      if (Object.hasOwn(object, key)) throw idlError(line, `the key ${quote(key)} is given twice`);
      this.expect(":");
      setProperty(object, key, this.value());
    });
    return object;
  }

  private next(kind: Token["kind"], what: string): Token {
    if (kind === "end" || this.peek().kind !== kind) this.expected(what);
    return this.tokens[this.index++]!;
  }
}
