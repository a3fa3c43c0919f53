/** A JSON number as it was written, kept so until the schema says what it is. */
export class Digits {
  constructor(readonly text: string) {}
}

/** Small integers, which most numbers are, lose nothing as JavaScript numbers. */
export function keepDigits(text: string): number | Digits {
  return /^(0|-?[1-9]\d{0,14})$/.test(text) ? Number(text) : new Digits(text);
}

export function digitsOf(json: unknown): string | undefined {
  if (json instanceof Digits) return json.text;
  return typeof json === "number" ? String(json) : undefined;
}

const MAX_EXPONENT = 1000;

/** Writes `1.5e3` out as `1500`. An exponent too large to write out is left in place. */
export function withoutExponent(text: string): string {
  const parts = /^(-?)(\d+)(?:\.(\d+))?e([+-]?\d+)$/i.exec(text);
  if (parts === null || Math.abs(Number(parts[4])) > MAX_EXPONENT) return text;
  const [, sign, whole = "", fraction = "", exponent] = parts;
  const point = whole.length + Number(exponent);
  const digits = whole + fraction;
  if (point <= 0) return `${sign}0.${"0".repeat(-point)}${digits}`;
  if (point >= digits.length) return sign + digits.padEnd(point, "0");
  return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
}

export const isJsonObject = (json: unknown): json is Record<string, unknown> =>
  typeof json === "object" && json !== null && !Array.isArray(json) && !(json instanceof Digits);
