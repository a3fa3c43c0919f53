import { parseJson } from "@avro-bridge/core-codec/internal/support";
import ts from "typescript";
import { keepDigits } from "../json-lines/digits";
import { parseRefinement, type Refinement, refinementNames, scalarOf } from "./scalars";
import { refuse, type Site } from "./site";

/** How `avro-bridge types` ends the comment of a field. */
const NOTE = /(?:^|\n\n)Logical type: ([\w(), -]+)\.$/;

function commentOf(symbol: ts.Symbol | undefined, checker: ts.TypeChecker): string {
  return ts.displayPartsToString(symbol?.getDocumentationComment(checker)).replace(/\r\n?/g, "\n");
}

export function docOf(symbol: ts.Symbol | undefined, checker: ts.TypeChecker): { doc?: string } {
  const doc = commentOf(symbol, checker).replace(NOTE, "");
  return doc === "" ? {} : { doc };
}

/** The logical types in a property's note, each for the one kind of value that it describes. */
export function notedTypesOf(site: Site, checker: ts.TypeChecker): Refinement[] {
  const tags = NOTE.exec(commentOf(site.symbol, checker))?.[1]!.split(/, (?=[a-z])/) ?? [];
  const present = site.written.mentioned.map((type) => scalarOf(type) ?? "object");
  return tags.map((tag) => {
    const noted = parseRefinement(tag) ?? { tag, holders: [], underlying: [], schema: null };
    const kinds = [...noted.holders.slice(0, 1), ...noted.underlying];
    const holder = kinds.find((kind) => (present as string[]).includes(kind));
    return { ...noted, holders: holder ? [holder] : [] };
  });
}

/** The `@avro` tag of a property, or else of an alias that its type goes through. */
export function refinementOf(site: Site, checker: ts.TypeChecker): Refinement | undefined {
  const tag = [site.symbol, ...site.written.aliases]
    .map((symbol) => tagOf(symbol, "avro", checker))
    .find((text) => text !== undefined);
  if (tag === undefined) return undefined;
  const refinement = parseRefinement(tag);
  if (refinement !== undefined) return { ...refinement };
  refuse(site, `"@avro ${tag}" is not valid; it takes ${refinementNames.join(", ")}`);
}

/** The JSON of an `@avroDefault` tag, with its numbers as they were written. */
export function defaultOf(site: Site, checker: ts.TypeChecker): unknown {
  const text = tagOf(site.symbol, "avroDefault", checker);
  try {
    return text === undefined ? undefined : parseJson(text, { number: keepDigits });
  } catch {
    refuse(site, "its @avroDefault tag must hold JSON");
  }
}

function tagOf(symbol: ts.Symbol, name: string, checker: ts.TypeChecker): string | undefined {
  const tag = symbol.getJsDocTags(checker).find((each) => each.name === name);
  if (tag !== undefined) return ts.displayPartsToString(tag.text).trim();
  // The compiler passes over a comment in the middle of a line, as in `{ /** @avro int */ n: number }`.
  const node = symbol.valueDeclaration;
  const before = node?.getFullText().slice(0, node.getLeadingTriviaWidth()) ?? "";
  const comment = /^[ \t]*\/\*\*(.*)\*\/[ \t]*$/.exec(before)?.[1] ?? "";
  const found = comment.split(/\s(?=@avro)/).find((part) => part.startsWith(`@${name} `));
  return found?.slice(name.length + 1).trim();
}
