import type { DecoderOptions } from "@avro-bridge/core-codec";
import type { RestApi } from "../client/rest-api";
import type { ConfluentSchema } from "../client/types";
import { type ActiveRule, activeRules, unsupportedRule } from "./active-rules";
import type { ContractSettings } from "./contract-options";

export type RuleCodecOptions = Pick<DecoderOptions, "evolution" | "allowTrailingBytes" | "limits">;

/** The rules for one kind of message, as a function from one Avro body to another. */
export interface Rewrite {
  /** The schema of the bodies that `run` gives. */
  readonly schema: string;
  run(body: Uint8Array): Promise<Uint8Array>;
}

/** Refuses every enabled rule, as to skip one would write a secret in clear or lose a value. */
export class RuleEngine {
  constructor(
    _api: RestApi,
    private readonly settings: ContractSettings,
    _codec: RuleCodecOptions,
  ) {}

  check([rule]: readonly ActiveRule[]): Promise<undefined> {
    if (rule) throw unsupportedRule(rule, "rules of this type are not supported");
    return Promise.resolve(undefined);
  }

  writing(writer: ConfluentSchema, _subject?: string): Promise<Rewrite | undefined> {
    const { java } = this.settings;
    return this.check([
      ...activeRules(writer, "domainRules", "WRITE", java),
      ...activeRules(writer, "encodingRules", "WRITE", java),
    ]);
  }

  reading(
    writer: ConfluentSchema,
    migrations: readonly ActiveRule[],
    reader: ConfluentSchema,
    _subject?: string,
  ): Promise<Rewrite | undefined> {
    const { java } = this.settings;
    return this.check([
      ...activeRules(writer, "encodingRules", "READ", java),
      ...activeRules(writer, "domainRules", "READ", java),
      ...migrations,
      ...activeRules(reader, "domainRules", "READ", java),
    ]);
  }
}
