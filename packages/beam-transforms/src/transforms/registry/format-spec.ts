import { cachedByJson } from "@avro-bridge/beam-runtime/internal/cache";
import {
  descriptorOf,
  type FormatDescriptor,
  type FormatSettings,
} from "@avro-bridge/core-codec/internal/codec";
import { receiveOptions, type Shipped, shipOptions } from "../options/shipped-options";

/** A format, and its settings for one transform. */
export interface ChosenFormat {
  /** As the user gave it. */
  readonly given: object;
  readonly format: FormatDescriptor;
  readonly settings: FormatSettings;
}

/** A {@link ChosenFormat} as JSON, for workers and the I/O thread. */
export interface FormatSpec {
  /** Set for one of our formats, or a copy of one. */
  readonly source?: FormatDescriptor["source"];
  /** The user's whole format, or the members in which the copy differs. */
  readonly own: Shipped<{ format?: object }>;
  readonly registry: Shipped<Pick<FormatSettings, "registry">>;
  readonly settings: Shipped<Omit<FormatSettings, "registry">>;
}

function load([module, name]: NonNullable<FormatSpec["source"]>): Record<string, unknown> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return (require(module) as Record<string, Record<string, unknown>>)[name]!;
}

export function specOf(owner: string, { given, format, settings }: ChosenFormat): FormatSpec {
  const { source } = format;
  const original = source && load(source);
  const changed = Object.entries(given).filter(([name, value]) => value !== original?.[name]);
  const { registry, ...rest } = settings;
  return {
    source,
    own: shipOptions(owner, { format: source ? Object.fromEntries(changed) : given }),
    registry: shipOptions(owner, { registry }),
    settings: shipOptions(owner, rest),
  };
}

export const formatOf = cachedByJson(({ source, own }: Pick<FormatSpec, "source" | "own">) => {
  const { format } = receiveOptions(own);
  return descriptorOf("a worker", source ? { ...load(source), ...format } : format);
});

export const openSpec = cachedByJson(({ source, own, registry, settings }: FormatSpec) => ({
  format: formatOf({ source, own }),
  settings: { ...receiveOptions(settings), ...receiveOptions(registry) },
}));
