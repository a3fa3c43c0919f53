// For the command line, which is released in step with this package. Not for users.
// Nothing here loads Beam.
export type { KafkaConfig, KafkaInput } from "./config/kafka-config";
export { readKafkaInput } from "./config/read-kafka-input";
export { startLocalBroker } from "./local-broker";
export { KAFKA_ARTIFACTS, startBrokerProcess } from "./local-broker/broker-process";
export { readMessages } from "./read/read-messages";
export type { RangeOptions } from "./read/read-options";
export type { KafkaMessage } from "./records/kafka-message";
export { openProducer, type Producer } from "./write/producer";
export type { WriteToKafkaOptions } from "./write/write-options";
