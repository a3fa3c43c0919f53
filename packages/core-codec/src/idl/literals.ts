// IDL spells numbers, strings and doc comments as Java does, not as JSON does.
import { quote } from "../schema/names";
import { idlError, type Token } from "./tokens";

const INTEGER = /^(-?)(?:(0x[\da-f]+|[1-9]\d*)|(0[0-7]*))l?$/i;
const DECIMAL = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[fd]?$/i;
const HEXADECIMAL = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[fd]?$/i;
/** Converting digits to a bigint takes more than linear time. */
const MAX_NUMBER_LENGTH = 10_000;

/** An integer that a number cannot hold exactly is a bigint. */
export function numberOf({ text, line }: Token): number | bigint {
  if (text.length > MAX_NUMBER_LENGTH) throw idlError(line, "a number has too many digits");
  if (/^[+-]?(NaN|Infinity)$/.test(text)) return Number(text);
  const integer = INTEGER.exec(text);
  if (integer) {
    const [, sign, digits, octal] = integer;
    const value = BigInt(digits ?? `0o${octal}`) * (sign ? -1n : 1n);
    return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }
  // `09` is neither octal nor a fraction.
  const decimal = /[.efd]/i.test(text) ? DECIMAL.exec(text) : null;
  if (decimal) return Number(decimal[1]);
  const [found, sign, whole, fraction = "", exponent] = HEXADECIMAL.exec(text) ?? [];
  if (found === undefined) throw idlError(line, `${quote(text)} is not a number`);
  const power = Number(exponent) - 4 * fraction.length;
  // In two steps, as the power alone may be beyond a double where the product is not.
  const half = Math.trunc(power / 2);
  return Number(`${sign}1`) * Number(`0x${whole}${fraction}`) * 2 ** half * 2 ** (power - half);
}

const ESCAPE = /\\(?:u([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|([^]))/g;
const ESCAPED: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

export function stringOf({ text, line }: Token): string {
  return text.slice(1, -1).replace(ESCAPE, (_, hex?: string, octal?: string, other?: string) => {
    if (other === undefined) return String.fromCharCode(parseInt(hex ?? octal!, hex ? 16 : 8));
    if (`\\'"/`.includes(other)) return other;
    if (other in ESCAPED) return ESCAPED[other]!;
    throw idlError(line, "a string holds an invalid escape; write a backslash as \\\\");
  });
}

/** The doc comment before a token, less the stars or the indent that all of its lines share. */
export function docOf({ comment }: Token): string | undefined {
  if (comment === undefined) return undefined;
  // Each line keeps its own ending.
  const [first = "", ...rest] = comment.trim().split(/(?<=\n|\r(?!\n))/);
  const indentOf = (line: string): string => /^[ \t]*/.exec(line)![0];
  const bare = [first, ...rest].map((line) => line.slice(indentOf(line).length));
  const stars = ["**", "*"].find((mark) => bare.every((line) => line.startsWith(mark)));
  if (stars) return bare.map((line) => line.slice(stars.length).replace(/^[ \t]/, "")).join("");
  const indent = indentOf(rest[0] ?? "");
  let shared = indent.length;
  for (const line of rest) {
    let length = 0;
    while (length < shared && line[length] === indent[length]) length++;
    shared = length;
  }
  return first + rest.map((line) => line.slice(shared)).join("");
}
