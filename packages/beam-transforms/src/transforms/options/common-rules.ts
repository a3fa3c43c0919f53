import type { SchemaSources } from "@avro-bridge/core-codec";
import { decoderOptionRules } from "@avro-bridge/core-codec/internal/codec";
import { chosenSource, schemaSourceRules } from "@avro-bridge/core-codec/internal/schema";
import {
  checkOptions,
  invalidOption,
  isObject,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import type { ElementOptions, RegisterOptions } from "./common-options";

export type Rules = Readonly<Record<string, OptionRule>>;

/** The options that all six transforms handle alike. */
export type SharedOptions = SchemaSources<unknown> &
  ElementOptions<unknown> &
  RegisterOptions & { readonly recordName?: string };

const fallbackRule: OptionRule = {
  expected: "{ fallback }",
  accepts: (value) =>
    isObject(value) && value.fallback !== undefined && Object.keys(value).length === 1,
};

export const onErrorRule = option.either(option.oneOf("fail", "null"), fallbackRule);

const commonRules: Rules = {
  ...schemaSourceRules,
  field: option.text,
  retain: option.oneOf("selected", "original"),
  plainKey: option.boolean,
  onError: onErrorRule,
};

export const readCodecRules: Rules = Object.fromEntries(
  Object.entries(decoderOptionRules).filter(([name]) => name !== "readerSchema"),
);

/** The options that a table of rules covers. */
export function pick<Options>(options: object, rules: Rules): Options {
  return Object.fromEntries(
    Object.entries(options).filter(([name]) => Object.hasOwn(rules, name)),
  ) as Options;
}

export const fetchesSchema = ({ schemaId, version }: SharedOptions): boolean =>
  schemaId !== undefined || version !== undefined;

/** Checks the options of one transform, which has `rules` for those that are its own. */
export function checkTransformOptions(owner: string, options: SharedOptions, rules: Rules): void {
  checkOptions(owner, options, { ...commonRules, ...rules });
  const source = chosenSource(owner, options);
  if (options.autoRegister && fetchesSchema(options)) {
    throw invalidOption(
      owner,
      `"${source}" names a registered schema, so "autoRegister" has nothing to register`,
    );
  }
  if (options.plainKey && options.retain !== "original") {
    throw invalidOption(owner, '"plainKey" needs retain: "original", or the key is not emitted');
  }
  if (options.plainKey && options.field === "key") {
    throw invalidOption(
      owner,
      '"plainKey" says that the key is text, but field: "key" says that it is Avro',
    );
  }
}
