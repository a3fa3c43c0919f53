import type { NamedType } from "@avro-bridge/core-codec/internal/schema";
import { pascalCase, UniqueNames } from "../naming";
import { isIdentifier } from "./source-text";

// The globals that generated code uses, and the words that cannot name a type.
const reserved = new Set(
  `Buffer Date globalThis abstract any arguments as asserts await bigint boolean break case catch
  class const continue debugger declare default delete do else enum eval export extends false
  finally for function if implements import in infer instanceof interface intrinsic is keyof let
  never new null number object package private protected public readonly return static string
  super switch symbol this throw true try type typeof undefined unique unknown var void while with
  yield`.split(/\s+/),
);

export const canNameType = (name: string): boolean => isIdentifier(name) && !reserved.has(name);

/**
 * Names each type by its simple name. Where that is reserved or shared, the namespace is put
 * before it: `shop.Address` and `billing.Address` become `ShopAddress` and `BillingAddress`.
 */
export function nameTypes(
  types: readonly NamedType[],
  taken: readonly string[],
): Map<NamedType, string> {
  const simpleName = (type: NamedType): string => type.name.slice(type.name.lastIndexOf(".") + 1);
  const uses = new Map<string, number>(taken.map((name) => [name, 1]));
  for (const name of types.map(simpleName)) uses.set(name, (uses.get(name) ?? 0) + 1);
  const keepsName = (type: NamedType): boolean =>
    canNameType(simpleName(type)) && uses.get(simpleName(type)) === 1;

  const unique = new UniqueNames([...taken, ...types.filter(keepsName).map(simpleName)]);
  return new Map(
    types.map((type) => [
      type,
      keepsName(type) ? simpleName(type) : unique.take(typeNameFrom(type.name)),
    ]),
  );
}

export function typeNameFrom(text: string): string {
  const name = pascalCase(text).replace(/\W/g, "");
  return canNameType(name) ? name : `Avro${name}`;
}
