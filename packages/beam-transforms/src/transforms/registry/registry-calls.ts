// Runs on the I/O thread, where the clients and their caches outlive bundles and transforms.
import { cachedByJson } from "@avro-bridge/beam-runtime/internal/cache";
import type { RegistrySession } from "@avro-bridge/core-codec/internal/codec";
import { receiveOptions } from "../options/shipped-options";
import { formatOf, type FormatSpec, openSpec } from "./format-spec";

const clientFor = cachedByJson(({ source, own, registry }: Omit<FormatSpec, "settings">) =>
  formatOf({ source, own }).client(receiveOptions(registry).registry),
);

/** By the spec's text, which costs the least to send and compare: rules call for each message. */
const sessions = cachedByJson((specText: string) => {
  const spec = JSON.parse(specText) as FormatSpec;
  const { source, own, registry } = spec;
  const { format, settings } = openSpec(spec);
  return format.session(clientFor({ source, own, registry }), settings);
});

export function callSession(
  specText: string,
  method: keyof RegistrySession,
  args: readonly unknown[],
): unknown {
  const session = sessions(specText) as Record<typeof method, (...args: never[]) => unknown>;
  return session[method](...(args as never[]));
}
