import type { Envelope, Header } from "./framing";

const NO_HEADERS: readonly Header[] = [];

/** The value of the last header with this key, as Kafka's own clients choose it. */
export function lastHeader(envelope: Envelope | undefined, key: string): unknown {
  const headers = envelope?.headers;
  if (typeof headers !== "object" || headers === null) return undefined;
  if (Array.isArray(headers)) {
    // A plain loop, as `findLast` costs more than decoding a small record.
    for (let index = headers.length - 1; index >= 0; index--) {
      const header = headers[index] as Header | null | undefined;
      if (header?.key === key) return header.value;
    }
    return undefined;
  }
  const value = Object.hasOwn(headers, key) ? (headers as Record<string, unknown>)[key] : undefined;
  return Array.isArray(value) ? (value.at(-1) as unknown) : value;
}

/** Some Kafka clients give headers as an object, with a list where a key is repeated. */
export function headerList(headers: unknown): readonly Header[] {
  if (typeof headers !== "object" || headers === null) return NO_HEADERS;
  if (Array.isArray(headers)) {
    const list = headers as (Header | null | undefined)[];
    return (list.every(Boolean) ? list : list.filter(Boolean)) as Header[];
  }
  return Object.entries(headers).flatMap(([key, values]) =>
    [values].flat().map((value: unknown) => ({ key, value }) as Header),
  );
}
