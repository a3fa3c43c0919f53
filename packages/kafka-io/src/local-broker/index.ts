import { checkOptions, option } from "@avro-bridge/core-codec/internal/support";
import { type LocalBroker, type LocalBrokerOptions, startBrokerProcess } from "./broker-process";

export type { LocalBroker, LocalBrokerOptions };

/**
 * Starts one node of Apache Kafka on loopback, for examples and tests. It needs Java 17, and Maven
 * for the first start, which fetches Kafka. It makes topics on request, with three partitions.
 */
export async function startLocalBroker(options: LocalBrokerOptions = {}): Promise<LocalBroker> {
  checkOptions("startLocalBroker", options, {
    port: option.integer(0, 65535),
    directory: option.text,
    settings: option.object,
    onProgress: { expected: "a function", accepts: (value) => typeof value === "function" },
  });
  const broker = await startBrokerProcess(options);
  return { address: broker.address, close: () => broker.close() };
}
