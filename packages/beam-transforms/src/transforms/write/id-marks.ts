import type { Header } from "@avro-bridge/core-codec";
import { isBytes, isObject } from "@avro-bridge/core-codec/internal/support";
import type { Properties } from "../element-shape";

const AZURE_HEADER = "content-type";
const AZURE_CONTENT_TYPE = /^avro\/binary\+/i;

const textOf = (value: unknown): string =>
  isBytes(value) ? Buffer.from(value).toString("latin1") : String(value);

/**
 * Gives a message whose key or value was just encoded the id header that goes with it, and no
 * other. Readers trust a header before a prefix, so one left from the topic that the message came
 * from would have them decode the new bytes with the old schema.
 */
export function markMessage(
  message: Properties,
  side: "key" | "value",
  mark: Header | undefined,
): void {
  const isStale = ({ key, value }: Header): boolean =>
    key === `__${side}_schema_id` ||
    (side === "value" && key === AZURE_HEADER && AZURE_CONTENT_TYPE.test(textOf(value)));

  const headers = listOf(message.headers);
  if (mark || headers.some(isStale)) {
    const kept = headers.filter((header) => !isStale(header));
    message.headers = mark ? [...kept, mark] : kept;
  }
  if (side === "value" && AZURE_CONTENT_TYPE.test(textOf(message.contentType))) {
    if (mark?.key === AZURE_HEADER) message.contentType = textOf(mark.value);
    else delete message.contentType;
  }
}

/** Some Kafka clients give headers as an object, with a list where a key is repeated. */
function listOf(headers: unknown): readonly Header[] {
  if (Array.isArray(headers)) return headers as Header[];
  if (!isObject(headers)) return [];
  return Object.entries(headers).flatMap(([key, values]) =>
    [values].flat().map((value) => ({ key, value }) as Header),
  );
}
