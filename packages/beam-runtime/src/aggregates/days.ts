// Calendar days, which reach a pipeline as text, such as "2024-02-29" or "+010000-01-01".

const DAY = /^(\d{4}|[+-]\d{6,7})-(\d\d)-(\d\d)$/;
const DAY_MS = 86_400_000;
/** The calendar repeats every 400 years, which brings any year within the range of a `Date`. */
const DAYS_IN_400_YEARS = 146_097;

/** Days since 1970, if the text is a calendar day. */
export function parseDay(text: string): number | undefined {
  const [, year, month, day] = DAY.exec(text)?.map(Number) ?? [];
  if (year === undefined) return undefined;
  const cycles = Math.floor((year - 2000) / 400);
  const date = new Date(Date.UTC(year - 400 * cycles, month! - 1, day));
  if (date.getUTCMonth() !== month! - 1) return undefined;
  return date.getTime() / DAY_MS + cycles * DAYS_IN_400_YEARS;
}

export function formatDay(days: number): string {
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const date = new Date((days - cycles * DAYS_IN_400_YEARS) * DAY_MS);
  const year = date.getUTCFullYear() + 400 * cycles;
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return (
    sign + String(Math.abs(year)).padStart(sign ? 6 : 4, "0") + date.toISOString().slice(4, 10)
  );
}
