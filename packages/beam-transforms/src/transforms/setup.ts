import { type Framing, singleObjectFraming } from "@avro-bridge/core-codec";
import {
  configureFormat,
  descriptorOf,
  encoderOptionRules,
  type FormatOptions,
  plainFraming,
  type Role,
} from "@avro-bridge/core-codec/internal/codec";
import { invalidOption, isObject, option } from "@avro-bridge/core-codec/internal/support";
import { confluentFormat } from "@avro-bridge/registry-confluent";
import {
  checkTransformOptions,
  readCodecRules,
  type Rules,
  type SharedOptions,
} from "./options/common-rules";
import { type ChosenFormat, type FormatSpec, openSpec, specOf } from "./registry/format-spec";

/** The framings that name no registry's schema. */
export type BareFraming = "plain" | "single-object";

/** The checked options of a transform. Formats differ only in their framing and their registry. */
export interface Setup {
  /** The transform's name, for errors. */
  readonly owner: string;
  readonly framing: FramingSpec;
  /** Absent if there is no registry to ask. */
  readonly registry?: ChosenFormat & { readonly spec: FormatSpec };
  /** With the defaults that a registry's property map gives. */
  readonly options: SharedOptions;
  /** Set if `onError` is one of those defaults, which `withDeadLetters()` overrides. */
  readonly onErrorIsDefault?: boolean;
}

/** A framing, as data that can be shipped. */
export type FramingSpec = BareFraming | FormatSpec;

export function framingOf(spec: FramingSpec): Framing {
  if (spec === "plain") return plainFraming;
  if (spec === "single-object") return singleObjectFraming;
  const { format, settings } = openSpec(spec);
  return format.framing(settings);
}

/** What one transform is, beside its options. */
export interface TransformKind {
  readonly owner: string;
  readonly role: Role;
  readonly format: object;
  /** Set if the format gives only the registry, and not the framing. */
  readonly bare?: BareFraming;
  /** Whether it can do without the option `registry`. */
  readonly registryIsOptional?: boolean;
  /** The options that it has beside those of its role and its format. */
  readonly rules?: Rules;
}

const roleRules: Record<Role, Rules> = {
  reader: readCodecRules,
  writer: { ...encoderOptionRules, autoRegister: option.boolean },
};

/** Checks a transform's options, and fills in what its format and a property map say. */
export function setUp(kind: TransformKind, given: SharedOptions & FormatOptions): Setup {
  const { owner, role, bare, registryIsOptional } = kind;
  const format = descriptorOf(owner, kind.format);
  const formatRules = format.optionRules(role);
  checkTransformOptions(owner, given, {
    ...roleRules[role],
    ...formatRules,
    ...(registryIsOptional && { registry: option.any }),
    ...kind.rules,
  });
  const isKey = given.isKey ?? (given.field === undefined ? undefined : given.field === "key");
  if (registryIsOptional && given.registry === undefined) {
    refuseWithoutRegistry(owner, given, formatRules);
    const chosen = { given: kind.format, format, settings: { isKey: isKey ?? false } };
    return { owner, framing: bare ?? specOf(owner, chosen), options: given };
  }
  const forFormat = {
    ...given,
    isKey,
    shipped: true,
    besideValue: isKey && given.retain === "original",
    ...(bare && { framing: undefined }),
  };
  const { settings, options } = configureFormat(owner, format, forFormat, role);
  const chosen = { given: kind.format, format, settings };
  const spec = specOf(owner, chosen);
  const onErrorIsDefault = options.permissive === true && options.onError === undefined;
  return {
    owner,
    framing: bare ?? spec,
    registry: { ...chosen, spec },
    options: onErrorIsDefault ? { ...options, onError: "null" } : options,
    onErrorIsDefault,
  };
}

/** `FromAvro` and `ToAvro`: the option `format`, or else bare Avro with a Confluent registry or none. */
export function bareOrOwnFormat(
  owner: string,
  role: Role,
  unchecked: unknown,
  bareRules?: Rules,
): TransformKind {
  const { format, framing } = isObject(unchecked) ? unchecked : ({} as Record<string, unknown>);
  if (format !== undefined) {
    return { owner, role, format: format as object, rules: { format: option.any } };
  }
  return {
    owner,
    role,
    format: confluentFormat,
    bare: framing === "single-object" ? framing : "plain",
    registryIsOptional: true,
    rules: { ...bareRules, format: option.any, framing: option.oneOf("single-object") },
  };
}

const NEED_NO_REGISTRY = new Set(["recordName", "isKey", "framing"]);

/** Refuses options that would be ignored, since they most likely mean a forgotten `registry`. */
function refuseWithoutRegistry(owner: string, options: SharedOptions, formatRules: Rules): void {
  const names = ["schemaId", "version", ...Object.keys(formatRules)];
  const name =
    names.find(
      (each) =>
        !NEED_NO_REGISTRY.has(each) && (options as Record<string, unknown>)[each] !== undefined,
    ) ?? (options.autoRegister ? "autoRegister" : undefined);
  if (name) throw invalidOption(owner, `"${name}" needs the option "registry"`);
}
