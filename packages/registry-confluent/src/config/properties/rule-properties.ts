import type { Secret } from "@avro-bridge/registry-http";
import type { JavaSettings, RuleOverride } from "../../contracts/contract-options";
import type { PropertyMap } from "./property-map";

/** Confluent's own executors, whose work is done here. */
const BUILT_IN =
  /^io\.confluent\.[\w.]+\.(FieldEncryption|Encryption|Cel|CelField|Jsonata)Executor$/;
const EXECUTOR_KEY = /^rule\.executors\.(.+?)\.(class|disabled|onSuccess|onFailure|param\..+)$/;

/** The `rule.*` properties. What cannot be honoured is refused once a rule needs it. */
export function readRuleSettings(map: PropertyMap): JavaSettings & { secret?: Secret } {
  const overrides = new Map<string, RuleOverride>();
  let secret: Secret | undefined;
  let customExecutor: string | undefined;
  let customAction: string | undefined;
  for (const name of map.text("rule.executors")?.split(/\s*,\s*/) ?? []) {
    if (map.has(`rule.executors.${name}.class`)) continue;
    throw map.error(
      "rule.executors",
      'names an executor that has no "rule.executors.<name>.class"',
    );
  }
  for (const key of map.keys.filter((each) => map.has(each))) {
    if (/^rule\.actions(\.|$)/.test(key) && map.get(key)) customAction ??= key;
    const [, name, setting] = EXECUTOR_KEY.exec(key) ?? [];
    if (name === undefined || setting === undefined) continue;
    if (setting === "class") {
      if (!BUILT_IN.test(map.text(key) ?? "")) customExecutor ??= key;
    } else if (setting === "param.secret") {
      const given = map.secret(key);
      if (secret && JSON.stringify(secret) !== JSON.stringify(given)) {
        throw map.error(key, "differs from another executor's secret, and only one is supported");
      }
      secret = given;
    } else if (setting.startsWith("param.")) {
      // The logins of Java's KMS drivers. Here a KMS is two functions, with a login of their own.
      map.get(key);
    } else {
      const value = setting === "disabled" ? map.boolean(key) : map.text(key);
      overrides.set(name, { ...overrides.get(name), [setting]: value });
    }
  }
  return {
    secret,
    customExecutor,
    customAction,
    overrides: overrides.size > 0 ? Object.fromEntries(overrides) : undefined,
  };
}
