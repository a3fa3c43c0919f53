import type { CompatibilityLevel } from "../../client/types";
import type { RuleSet, SchemaMetadata } from "../../contracts/rule-set";
import { notPermitted } from "../refusal";
import { KeyStore } from "./key-store";
import { ScopedSetting } from "./scoped-setting";
import { qualifiedName, type Subject } from "./subject";
import { VersionStore } from "./version-store";

export const modes = ["READWRITE", "READONLY", "IMPORT"] as const;
export type Mode = (typeof modes)[number];

export interface Config {
  readonly compatibilityLevel: CompatibilityLevel;
  readonly normalize?: boolean;
  /** The metadata property whose value must be equal for two versions to be compared. */
  readonly compatibilityGroup?: string;
  readonly defaultMetadata?: SchemaMetadata;
  readonly overrideMetadata?: SchemaMetadata;
  readonly defaultRuleSet?: RuleSet;
  readonly overrideRuleSet?: RuleSet;
}

/** The whole state of one server. */
export class Registry {
  readonly versions = new VersionStore();
  readonly keys = new KeyStore();
  readonly configs = new ScopedSetting<Config>({ compatibilityLevel: "BACKWARD" });
  readonly modes = new ScopedSetting<{ readonly mode: Mode }>({ mode: "READWRITE" });

  checkWritable(subject: Subject): void {
    if (this.modes.inForce(subject).mode === "READONLY") {
      throw notPermitted(`Subject ${qualifiedName(subject)} is in read-only mode`);
    }
  }
}
