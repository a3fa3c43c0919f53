import type { Header } from "@avro-bridge/core-codec";
import * as codec from "@avro-bridge/core-codec/internal/codec";
import type { Properties } from "../element-shape";

const { headerList, isAzureContentType, withIdHeader } = codec;

/** Gives a message whose key or value was just encoded the id header that goes with it, and no other. */
export function markMessage(message: Properties, isKey: boolean, mark: Header | undefined): void {
  const headers = headerList(message.headers);
  const marked = withIdHeader(headers, isKey, mark);
  if (marked !== headers) message.headers = marked;
  if (!isKey && message.contentType && isAzureContentType(message.contentType)) {
    if (mark && isAzureContentType(mark.value)) message.contentType = String(mark.value);
    else delete message.contentType;
  }
}
