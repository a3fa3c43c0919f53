import { configurationError } from "@avro-bridge/core-codec/internal/support";
import { braceExpand, Minimatch } from "minimatch";

const SPECIAL = /[@+!]?\(|[*?[{\\]/;
/** Below the library's own bounds, at which it would drop the rest without a word. */
const MAX_ALTERNATIVES = 10_000;
const MAX_CHARACTERS = 2_000_000;
const BEYOND_16_BITS = /[\u{10000}-\u{10ffff}]/gu;
const PRIVATE_USE = 0xe000;

/** What every name that a part of a glob matches starts with. All of it, if it has no wildcard. */
export function fixedStartOf(part: string): string {
  return part.slice(0, SPECIAL.exec(part)?.index);
}

/** What a shell makes of `{a,b}`, `{1..12}`, `{01..12..2}` and `{a..f}`. */
export function expandBraces(pattern: string): string[] {
  const all = braceExpand(pattern, { braceExpandMax: MAX_ALTERNATIVES + 1 });
  if (all.length <= MAX_ALTERNATIVES && all.join("").length <= MAX_CHARACTERS) return all;
  const message = `${pattern} has too many alternatives (the most is ${MAX_ALTERNATIVES}); use a wildcard`;
  throw configurationError("INVALID_OPTION", message);
}

/** Tests a name as a shell would, against a part of a glob that has no braces left to expand. */
export function matcherOf(part: string): (name: string) => boolean {
  // The library would take an emoji for two characters, so each is swapped for a narrow one.
  const wide = [...new Set(part.match(BEYOND_16_BITS))].sort();
  const narrow = (text: string): string =>
    text.replace(BEYOND_16_BITS, (found) =>
      String.fromCharCode(PRIVATE_USE + wide.indexOf(found) + 1),
    );
  const options = { nobrace: true, nocomment: true, nonegate: true, platform: "linux" } as const;
  const matcher = new Minimatch(narrow(part), options);
  return (name) => matcher.match(narrow(name));
}
