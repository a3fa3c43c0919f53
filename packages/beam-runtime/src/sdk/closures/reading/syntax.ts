import { createRequire } from "node:module";
import type { Node, Program } from "estree";

const load = createRequire(__filename);

/** A node with its place in the text. */
export type Placed<T extends Node = Node> = T & { start: number; end: number };

/** Gives nothing for text that is not JavaScript of that kind. A module's is in strict mode. */
export function parse(text: string, sourceType: "module" | "script"): Program | undefined {
  const acorn = load("acorn") as typeof import("acorn");
  try {
    return acorn.parse(text, {
      ecmaVersion: "latest",
      sourceType,
      ranges: true,
      // A function's text is parsed without the class or object round it.
      allowSuperOutsideMethod: true,
      checkPrivateFields: false,
    }) as Program;
  } catch {
    return undefined;
  }
}

/** The references in a program to variables that it does not declare. */
export function freeReferences(program: Program): Node[] {
  const { analyze } = load("eslint-scope") as typeof import("eslint-scope");
  const { globalScope } = analyze(program, { ecmaVersion: 2026, sourceType: "script" });
  return globalScope.through.map(({ identifier }) => identifier);
}

/** Every node under the root, each with its parent. */
export function parentsIn(root: Node, parents = new Map<Node, Node>()): Map<Node, Node> {
  for (const child of Object.values(root).flat() as (Node | null)[]) {
    if (typeof child?.type !== "string") continue;
    parents.set(child, root);
    parentsIn(child, parents);
  }
  return parents;
}

/** The nearest node above this one that passes the test. */
export function enclosing(
  node: Node,
  parents: ReadonlyMap<Node, Node>,
  test: (above: Node) => boolean,
): Node | undefined {
  let above = parents.get(node);
  while (above && !test(above)) above = parents.get(above);
  return above;
}
