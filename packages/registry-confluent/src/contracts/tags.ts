import { definedName, namespaceOf } from "@avro-bridge/core-codec/internal/schema";
import { isObject } from "@avro-bridge/core-codec/internal/support";
import type { ConfluentSchema } from "../client/types";

/** Gives a field's tags by its full name: the schema's `confluent:tags`, and the metadata's. */
export function tagsOf({ schema, metadata }: ConfluentSchema): (fullName: string) => string[] {
  const inline = new Map<string, string[]>();
  collectTags(JSON.parse(schema), "", inline);
  const patterns = Object.entries(metadata?.tags ?? {});
  const known = new Map<string, string[]>();
  return (fullName) => {
    let tags = known.get(fullName);
    if (!tags) {
      const matched = patterns.flatMap(([pattern, each]) =>
        matches(pattern, fullName) ? each : [],
      );
      known.set(fullName, (tags = [...new Set([...(inline.get(fullName) ?? []), ...matched])]));
    }
    return tags;
  };
}

function collectTags(json: unknown, namespace: string, found: Map<string, string[]>): void {
  if (Array.isArray(json)) for (const branch of json) collectTags(branch, namespace, found);
  if (!isObject(json)) return;
  if (json.type !== "record" && json.type !== "error") {
    for (const inner of [json.type, json.items, json.values]) collectTags(inner, namespace, found);
    return;
  }
  const record = definedName(json.name as string, json.namespace, namespace);
  for (const field of json.fields as Record<string, unknown>[]) {
    const tags = [field["confluent:tags"]].flat().filter((tag) => typeof tag === "string");
    found.set(`${record}.${field.name as string}`, tags);
    collectTags(field.type, namespaceOf(record), found);
  }
}

/** `?` is one character and `*` any, both between dots; `**` crosses dots. It never backtracks. */
function matches(pattern: string, name: string): boolean {
  // Whether the pattern so far can end at each position of the name.
  let ends = Array.from({ length: name.length + 1 }, (_, at) => at === 0);
  for (const [token] of pattern.matchAll(/\*\*|\\?./gs)) {
    const isStar = token === "*" || token === "**";
    const next = [isStar && ends[0]!];
    for (let at = 0; at < name.length; at++) {
      const inPart = name[at] !== ".";
      next.push(
        isStar
          ? ends[at + 1]! || (next[at]! && (inPart || token === "**"))
          : ends[at]! && (token === "?" ? inPart : name[at] === token.at(-1)),
      );
    }
    ends = next;
  }
  return ends[name.length]!;
}
