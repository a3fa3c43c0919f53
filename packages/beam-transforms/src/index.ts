// First, as importing it repairs the SDK.
export * from "@avro-bridge/beam-runtime";
export { AvroBridgeError, inferSchema, loadSchema } from "@avro-bridge/core-codec";
export * from "./files";
export { avroToBeamSchema } from "./rows/avro-to-beam";
export { beamToAvroSchema } from "./rows/beam-to-avro";
export * from "./transforms";
