export { FromAvro, type FromAvroOptions } from "./from-avro";
export { FromAzureAvro, type FromAzureAvroOptions } from "./from-azure-avro";
export { FromConfluentAvro, type FromConfluentAvroOptions } from "./from-confluent-avro";
export type { DeadLetter, Message, WithDeadLetters } from "./message";
export { ToAvro, type ToAvroOptions } from "./to-avro";
export { ToAzureAvro, type ToAzureAvroOptions } from "./to-azure-avro";
export { ToConfluentAvro, type ToConfluentAvroOptions } from "./to-confluent-avro";
