// First, as importing it repairs the SDK.
export * from "@avro-bridge/beam-runtime";
export { AvroBridgeError, inferSchema, loadSchema } from "@avro-bridge/core-codec";
export * from "./files";
export { avroToBeamSchema } from "./rows/avro-to-beam";
export { beamToAvroSchema } from "./rows/beam-to-avro";
export { FromAvro, type FromAvroOptions } from "./transforms/from-avro";
export { FromAzureAvro, type FromAzureAvroOptions } from "./transforms/from-azure-avro";
export { FromConfluentAvro, type FromConfluentAvroOptions } from "./transforms/from-confluent-avro";
export type { DeadLetter, Message, WithDeadLetters } from "./transforms/message";
export { ToAvro, type ToAvroOptions } from "./transforms/to-avro";
export { ToAzureAvro, type ToAzureAvroOptions } from "./transforms/to-azure-avro";
export { ToConfluentAvro, type ToConfluentAvroOptions } from "./transforms/to-confluent-avro";
