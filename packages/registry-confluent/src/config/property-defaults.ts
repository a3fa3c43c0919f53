import type { SchemaSources } from "@avro-bridge/core-codec";
import { chosenSource } from "@avro-bridge/core-codec/internal/schema";
import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { ContractSettings } from "../contracts/contract-options";
import type { FramingForm } from "../framing/confluent-framing";
import type { SubjectSettings } from "../subjects/subject-options";
import { OWNER, type Refusal, type SerdeSettings } from "./registry-config";

/** The options that a Java property map can also set. */
export interface Defaultable extends SchemaSources, SubjectSettings, ContractSettings {
  readonly autoRegister?: boolean;
  readonly normalize?: boolean;
  readonly allowTrailingBytes?: boolean;
  readonly framing?: FramingForm;
}

export const definedOnly = <T extends object>(object: T): T =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;

/**
 * Fills in what a property map says to one reader or writer, where the options do not speak of the
 * same thing. Throws for a property that bears on this job and cannot be honoured.
 */
export function withPropertyDefaults<Options extends Defaultable>(
  owner: string,
  options: Options,
  settings: SerdeSettings,
  role: "reader" | "writer" = "writer",
): Options & Defaultable {
  const { isKey = settings.isKey, subject } = options;
  const sideName = isKey ? "key" : "value";
  const side = settings[sideName] ?? {};
  const { autoRegister, normalize, allowTrailingBytes, secret } = settings;
  const topic = options.topic ?? (subject === undefined ? settings.topic : undefined);
  const namesSubject = subject === undefined && options.strategy === undefined;
  const strategy = topic !== undefined || side.strategy === "record" ? side.strategy : undefined;
  const source = chosenSource(owner, options);
  if (options.withMetadata && source !== undefined && options.version !== "latest") {
    throw invalidOption(
      owner,
      `"withMetadata" and "${source}" each choose the schema; give only one`,
    );
  }
  const choosesSchema = source === undefined && !options.withMetadata;
  const java = definedOnly({
    ...settings.java,
    association: namesSubject ? side.association : undefined,
  });
  const filled: Options & Defaultable = {
    ...definedOnly({ autoRegister, normalize, allowTrailingBytes, isKey, topic }),
    ...definedOnly({ framing: side.framing, strategy: namesSubject ? strategy : undefined }),
    ...(choosesSchema && side.schemaFor?.[role]),
    ...(options.withMetadata && { version: "latest" as const }),
    ...(subject === undefined && side.recordName && { recordName: side.recordName }),
    ...definedOnly(options),
    ...(secret && { encryption: { secret, ...definedOnly(options.encryption ?? {}) } }),
    ...(Object.keys(java).length > 0 && { java }),
  };
  const holds: Record<Refusal["when"][number], boolean> = {
    reader: role === "reader",
    writer: role === "writer",
    key: sideName === "key",
    value: sideName === "value",
    "map names subject": namesSubject,
    "map chooses schema": choosesSchema,
    "map chooses framing": options.framing === undefined,
    latest: filled.version === "latest",
    registering: filled.autoRegister === true,
  };
  const refusal = settings.refusals?.find(({ when }) => when.every((each) => holds[each]));
  if (refusal) throw invalidOption(OWNER, refusal.problem);
  return filled;
}
