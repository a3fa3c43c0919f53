// Exact arithmetic on decimals, which reach a pipeline as text, such as "12.30".

/** The number `units / 10 ** scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

// Five digits of exponent keep the powers of ten small enough to compute.
const DECIMAL = /^([+-]?\d+)(?:\.(\d+))?(?:[eE]([+-]?\d{1,5}))?$/;

export const isDecimal = (text: string): boolean => DECIMAL.test(text);

export function parseDecimal(text: string): Decimal | undefined {
  const [, whole, fraction = "", exponent = "0"] = DECIMAL.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const scale = fraction.length - Number(exponent);
  const units = BigInt(whole + fraction);
  return scale < 0 ? { units: shifted(units, -scale), scale: 0 } : { units, scale };
}

export const shifted = (units: bigint, digits: number): bigint => units * 10n ** BigInt(digits);

export function formatDecimal({ units, scale }: Decimal): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, "0");
  const point = digits.length - scale;
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}${scale ? "." : ""}${digits.slice(point)}`;
}

/** Negative if `a` is the smaller, positive if it is the larger. Both must be decimals. */
export function compareDecimals(a: string, b: string): number {
  // Rounding to doubles keeps the order, but may make two decimals equal.
  const rough = Number(a) - Number(b);
  if (rough || a === b) return rough || 0;
  const [x, y] = [parseDecimal(a)!, parseDecimal(b)!];
  return Number(shifted(x.units, y.scale) - shifted(y.units, x.scale));
}

/** The nearest whole quotient; a half goes away from zero. `divisor` is positive. */
export function divideRounded(dividend: bigint, divisor: bigint): bigint {
  return (2n * dividend + (dividend < 0n ? -divisor : divisor)) / (2n * divisor);
}
