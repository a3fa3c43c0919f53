import { configurationError } from "@avro-bridge/core-codec/internal/support";

export const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name);

export const isHeaderValue = (value: string): boolean => /^[\t\x20-\x7e]*$/.test(value);

/** Refuses text that would end a header early, or that HTTP would alter on the way. */
export function headerValue(value: string, purpose: string): string {
  if (isHeaderValue(value)) return value;
  throw configurationError(
    "INVALID_OPTION",
    `${purpose} goes in an HTTP header, so it must be printable ASCII on one line`,
  );
}
