export { isGuid } from "@avro-bridge/core-codec/internal/codec";
