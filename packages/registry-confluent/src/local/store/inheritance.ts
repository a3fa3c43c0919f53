import {
  type Contract,
  contractOf,
  type ContractRule,
  type RuleSet,
  type SchemaMetadata,
} from "../../contracts/rule-set";
import type { Submission } from "./prepare-schema";
import type { Registry } from "./registry";

/**
 * A schema that is sent with no metadata, or no rules, takes the latest version's. Either is then
 * laid between the config's default and override.
 */
export function withInheritance(registry: Registry, submission: Submission): Submission {
  const { subject, content } = submission;
  const { metadata, ruleSet }: Contract = {
    ...contractOf(registry.versions.find(subject, "latest")?.content ?? {}),
    ...contractOf(content),
  };
  const config = registry.configs.inForce(subject);
  return {
    ...submission,
    content: {
      ...content,
      metadata: merged([config.defaultMetadata, metadata, config.overrideMetadata], mergeMetadata),
      ruleSet: merged([config.defaultRuleSet, ruleSet, config.overrideRuleSet], mergeRuleSets),
    },
  };
}

function merged<T extends object>(
  layers: (T | undefined)[],
  merge: (under: T, over: T) => T,
): T | undefined {
  const given = layers.filter((layer) => layer !== undefined);
  return given.length === 0 ? undefined : given.reduce(merge);
}

function mergeMetadata(under: SchemaMetadata, over: SchemaMetadata): SchemaMetadata {
  const union = <T extends object>(a: T, b: T): T => ({ ...a, ...b });
  return {
    tags: merged([under.tags, over.tags], union),
    properties: merged([under.properties, over.properties], union),
    sensitive: merged([under.sensitive, over.sensitive], (a, b) => [...new Set([...a, ...b])]),
  };
}

function mergeRuleSets(under: RuleSet, over: RuleSet): RuleSet {
  const byName = (a: readonly ContractRule[], b: readonly ContractRule[]): ContractRule[] => [
    ...a.filter(({ name }) => !b.some((rule) => rule.name === name)),
    ...b,
  ];
  return {
    migrationRules: merged([under.migrationRules, over.migrationRules], byName),
    domainRules: merged([under.domainRules, over.domainRules], byName),
    encodingRules: merged([under.encodingRules, over.encodingRules], byName),
    enableAt: over.enableAt ?? under.enableAt,
  };
}
