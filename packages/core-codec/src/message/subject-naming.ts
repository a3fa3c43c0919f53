import { parseJson } from "../json/parse-json";
import { invalidOption, isObject } from "../options/check-options";
import { definedName } from "../schema/names";
import type { FormatOptions, SubjectNaming } from "./format";

/** What a naming function is given. Only the parts that it reads have to be known. */
export function subjectNaming(
  owner: string,
  { topic, recordName, isKey = false }: FormatOptions,
  schema?: string,
): SubjectNaming {
  const missing = (what: string): never => {
    throw invalidOption(owner, `the subject is named after ${what}`);
  };
  return {
    get topic() {
      return topic ?? missing('the topic, so give the option "topic"');
    },
    get recordName() {
      return (
        recordName ??
        fullNameOf(schema) ??
        missing('the record, so give a record\'s schema, or the option "recordName"')
      );
    },
    isKey,
    schema,
  };
}

/** Reads the JSON only, as a schema with references does not parse alone. */
function fullNameOf(schema: string | undefined): string | undefined {
  const json = schema === undefined ? undefined : parseJson(schema);
  if (!isObject(json) || typeof json.name !== "string") return undefined;
  return definedName(json.name, json.namespace, "");
}
