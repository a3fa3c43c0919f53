import { Module } from "node:module";
import { configurationError } from "@avro-bridge/core-codec/internal/support";
import type * as Library from "@platformatic/kafka" with { "resolution-mode": "import" };

export type {
  Connection,
  ConnectionOptions,
  Reader,
  SASLOptions,
  Writer,
} from "@platformatic/kafka" with { "resolution-mode": "import" };

let loaded: typeof Library | undefined;

/**
 * The Kafka client, for its connections, SASL, wire types, checksum and codecs. Its consumer and
 * producer are not used: in the last version that runs on Node 20, they need newer requests than
 * Event Hubs takes, and cannot read snappy as Java writes it, nor zstd.
 *
 * It is slow to load, so only the thread that talks to brokers does. It is an ES module, which
 * Jest's own `require` and `import` refuse, so Node's loader is called directly.
 */
export function library(): typeof Library {
  try {
    loaded ??= new Module(__filename).require(
      require.resolve("@platformatic/kafka"),
    ) as typeof Library;
    return loaded;
  } catch (cause) {
    if ((cause as { code?: string }).code !== "ERR_REQUIRE_ESM") throw cause;
    const message = `Kafka needs Node 20.19.4 or later, and this is ${process.version}`;
    throw configurationError("MISSING_DEPENDENCY", message, { cause });
  }
}
