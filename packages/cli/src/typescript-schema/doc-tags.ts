import type { Json } from "@avro-bridge/core-codec/internal/schema";
import { parseJson } from "@avro-bridge/core-codec/internal/support";
import ts from "typescript";
import { parseRefinement, type Refinement, refinementNames } from "./scalars";
import { refuse, type Site } from "./site";

export function docOf(symbol: ts.Symbol | undefined, checker: ts.TypeChecker): { doc?: string } {
  const doc = ts.displayPartsToString(symbol?.getDocumentationComment(checker));
  return doc === "" ? {} : { doc: doc.replace(/\r\n?/g, "\n") };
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

export function defaultOf(site: Site, checker: ts.TypeChecker): Json | undefined {
  const text = tagOf(site.symbol, "avroDefault", checker);
  try {
    return text === undefined ? undefined : parseJson(text);
  } catch {
    refuse(site, "its @avroDefault tag must hold JSON");
  }
}

function tagOf(symbol: ts.Symbol, name: string, checker: ts.TypeChecker): string | undefined {
  const tag = symbol.getJsDocTags(checker).find((each) => each.name === name);
  return tag && ts.displayPartsToString(tag.text).trim();
}
