import type { SchemaSources } from "@avro-bridge/core-codec";
import { chosenSource } from "@avro-bridge/core-codec/internal/schema";
import type { FramingForm } from "../framing/confluent-framing";
import type { SubjectSettings } from "../subjects/subject-options";
import type { SerdeSettings } from "./registry-config";

/** The options that a Java property map can also set. */
export interface Defaultable extends SchemaSources, SubjectSettings {
  readonly autoRegister?: boolean;
  readonly normalize?: boolean;
  readonly allowTrailingBytes?: boolean;
  readonly framing?: FramingForm;
}

/** Fills in what a property map says, where the options do not speak of the same thing. */
export function withPropertyDefaults<Options extends Defaultable>(
  owner: string,
  options: Options,
  settings: SerdeSettings,
): Options & Defaultable {
  const { isKey, subject, topic } = options;
  const { autoRegister, normalize, allowTrailingBytes, schemaId, useLatest } = settings;
  const strategy = isKey ? settings.keyStrategy : settings.valueStrategy;
  const framing = isKey ? settings.keyFraming : settings.valueFraming;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return {
    ...{ autoRegister, normalize, allowTrailingBytes, framing },
    ...(subject === undefined && (topic !== undefined || strategy === "record") && { strategy }),
    ...(chosenSource(owner, options) === undefined && {
      schemaId,
      version: useLatest ? "latest" : undefined,
    }),
    ...(Object.fromEntries(given) as Options),
  };
}
