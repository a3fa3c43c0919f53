import { checkOptions, option } from "@avro-bridge/core-codec/internal/support";
import { pathSegment } from "@avro-bridge/registry-http";

/** Names one line of versions in a namespace. */
export interface AzureSubject {
  /** The schema group. */
  readonly group: string;
  /** The schema's name in the group. Azure's serializers use the record's full name. */
  readonly name: string;
}

/** Azure forbids these characters, and gives `$` and `:` a meaning in its paths. */
const azureNameRule = {
  expected: "a non-empty string with none of \\ / $ : and no control character",
  accepts: (value: unknown): boolean =>
    typeof value === "string" && /^[^\\/$:\p{Cc}\p{Cs}]+$/u.test(value),
};

export function subjectPath(subject: AzureSubject): string {
  const rule = option.required(azureNameRule);
  checkOptions("AzureRegistry", subject, { group: rule, name: rule });
  return `/$schemaGroups/${pathSegment(subject.group)}/schemas/${pathSegment(subject.name)}`;
}

export const describeSubject = ({ group, name }: AzureSubject): string =>
  `${JSON.stringify(name)} in the group ${JSON.stringify(group)}`;
