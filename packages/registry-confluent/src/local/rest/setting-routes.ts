import { COMPATIBILITY_LEVELS } from "../../client/types";
import { definedOnly } from "../../config/property-defaults";
import { notPermitted, Refusal } from "../refusal";
import { modes, type Registry } from "../store/registry";
import type { ScopedSetting } from "../store/scoped-setting";
import { isValidSubject, qualifiedName, type Subject } from "../store/subject";
import { type Call, checkedContract, type Handler, type Routes } from "./call";

export const settingRoutes: Routes = {
  ...routesFor("config", 40408, ({ configs }) => configs, updateConfig),
  ...routesFor("mode", 40409, ({ modes }) => modes, updateMode),
};

/** Config and mode have the same calls, for the whole registry and for one subject. */
function routesFor<T extends object>(
  name: string,
  notSetCode: number,
  settingOf: (registry: Registry) => ScopedSetting<T>,
  update: Handler,
): Routes {
  const own = (subject: Subject, registry: Registry): Partial<T> => {
    const value = settingOf(registry).own(subject);
    if (value) return value;
    throw new Refusal(notSetCode, `Subject '${qualifiedName(subject)}' has no ${name} of its own.`);
  };
  const inForce: Handler = (call, registry) => settingOf(registry).inForce(call.subject);
  const clear: Handler = ({ subject }, registry) => {
    const before = own(subject, registry);
    settingOf(registry).clear(subject);
    return before;
  };
  return {
    [`GET /${name}`]: inForce,
    [`GET /${name}/{subject}`]: (call, registry) =>
      call.flag("defaultToGlobal") ? inForce(call, registry) : own(call.subject, registry),
    [`PUT /${name}`]: update,
    [`PUT /${name}/{subject}`]: update,
    [`DELETE /${name}`]: clear,
    [`DELETE /${name}/{subject}`]: clear,
  };
}

function updateConfig(call: Call, registry: Registry): object {
  const subject = validScope(call);
  const { compatibility, normalize, compatibilityGroup, ...rest } = call.body;
  const level =
    compatibility === undefined || compatibility === null
      ? undefined
      : choose(COMPATIBILITY_LEVELS, compatibility, 42203, "compatibility level");
  const defaults = checkedContract({
    metadata: rest.defaultMetadata,
    ruleSet: rest.defaultRuleSet,
  });
  const overrides = checkedContract({
    metadata: rest.overrideMetadata,
    ruleSet: rest.overrideRuleSet,
  });
  const flags = definedOnly({
    normalize: typeof normalize === "boolean" ? normalize : undefined,
    compatibilityGroup: typeof compatibilityGroup === "string" ? compatibilityGroup : undefined,
    defaultMetadata: defaults.metadata,
    defaultRuleSet: defaults.ruleSet,
    overrideMetadata: overrides.metadata,
    overrideRuleSet: overrides.ruleSet,
  });
  registry.checkWritable(subject);
  registry.configs.update(subject, { ...flags, ...(level && { compatibilityLevel: level }) });
  return { ...flags, compatibility: level };
}

function updateMode(call: Call, registry: Registry): object {
  const scope = validScope(call);
  const mode = choose(modes, call.body.mode, 42204, "mode");
  const hasSchemas = registry.versions
    .all()
    .filter(({ subject, deleted }) => !deleted && subject.context === scope.context)
    .some(({ subject }) => scope.name === "" || subject.name === scope.name);
  if (mode === "IMPORT" && hasSchemas && !call.flag("force")) {
    throw notPermitted("Cannot import while there are schemas, unless force=true.");
  }
  registry.modes.update(scope, { mode });
  return { mode };
}

function validScope({ subject }: Call): Subject {
  if (isValidSubject(subject)) return subject;
  throw new Refusal(42208, `The subject ${JSON.stringify(qualifiedName(subject))} is not valid.`);
}

function choose<T>(choices: readonly T[], given: unknown, errorCode: number, what: string): T {
  const found = choices.find((each) => typeof given === "string" && each === given.toUpperCase());
  if (found !== undefined) return found;
  throw new Refusal(errorCode, `Invalid ${what}. Valid values are ${choices.join(", ")}.`);
}
