import { configurationError } from "../errors/avro-bridge-error";

export interface Token {
  readonly kind: "word" | "number" | "string" | "symbol" | "end";
  /** As written, so a word in backticks equals no keyword. */
  readonly text: string;
  readonly line: number;
  /** What stands between the marks of the last doc comment before it. */
  readonly comment?: string;
}

const BLANK = /\s+|\/\/[^\r\n]*/y;
const LINE_END = /\r\n?|\n/g;
const PATTERNS = [
  // Loose, so that `1x` is one bad number. Java's own forms are told apart when it is read.
  ["number", /[+-]?(?:0x[\da-f.]*p[+-]|[\d.]+e[+-](?=\d)|\.?\d)[\w.]*|[+-](?:NaN|Infinity)\b/iy],
  ["word", /[\p{XID_Start}_`.][\p{XID_Continue}`.-]*/uy],
] as const;

/** Splits Avro IDL into tokens. The last is of the kind `end`. */
export function tokenise(source: string): Token[] {
  const tokens: Token[] = [];
  let comment: string | undefined;
  let line = 1;
  // Java stops at Ctrl-Z, with which old editors end a file.
  for (let at = 0; at < source.length && source[at] !== "\x1a";) {
    const skipped = matchAt(BLANK, source, at) ?? blockCommentAt(source, at, line);
    if (skipped === undefined) {
      const [kind, text] = tokenAt(source, at, line);
      tokens.push({ kind, text, line, comment });
      comment = undefined;
      at += text.length;
    } else {
      if (skipped.startsWith("/**") && skipped !== "/**/") comment = skipped.slice(3, -2);
      line += skipped.match(LINE_END)?.length ?? 0;
      at += skipped.length;
    }
  }
  tokens.push({ kind: "end", text: "", line });
  return tokens;
}

function matchAt(pattern: RegExp, source: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(source)?.[0];
}

function blockCommentAt(source: string, at: number, line: number): string | undefined {
  if (!source.startsWith("/*", at)) return undefined;
  const end = source.indexOf("*/", at + 2);
  if (end < 0) throw idlError(line, "a comment is not closed");
  return source.slice(at, end + 2);
}

function tokenAt(source: string, at: number, line: number): [Token["kind"], string] {
  if (source[at] === '"') {
    let end = at + 1;
    for (; source[end] !== '"'; end += source[end] === "\\" ? 2 : 1) {
      if ("\r\n".includes(source.charAt(end))) throw idlError(line, "a string is not closed");
    }
    return ["string", source.slice(at, end + 1)];
  }
  for (const [kind, pattern] of PATTERNS) {
    const text = matchAt(pattern, source, at);
    if (text !== undefined) return [kind, text];
  }
  return ["symbol", String.fromCodePoint(source.codePointAt(at)!)];
}

export function idlError(line: number | undefined, problem: string): Error {
  const place = line === undefined ? "" : ` at line ${line}`;
  return configurationError("INVALID_SCHEMA", `invalid Avro IDL${place}: ${problem}`);
}
