import type { MemberExpression, Node } from "estree";

/** Stands for a member whose name is computed, as in `totals[key]`. */
export const ANY_MEMBER = Symbol("any member");

/** What some code does with a variable, or with a member of one. */
export class Use {
  /** The value itself is passed on, compared or called, not just looked into. */
  whole = false;
  called = false;
  assigned = false;
  readonly members = new Map<string | typeof ANY_MEMBER, Use>();

  member(key: string | typeof ANY_MEMBER): Use {
    if (!this.members.has(key)) this.members.set(key, new Use());
    return this.members.get(key)!;
  }
}

const CHANGES_ITS_ARGUMENT = /^(Object|Reflect)\.(assign|set|definePropert|deleteProperty)/;

function keyOf({ computed, property }: MemberExpression): string | typeof ANY_MEMBER {
  if (!computed && property.type === "Identifier") return property.name;
  return property.type === "Literal" && typeof property.value === "string"
    ? property.value
    : ANY_MEMBER;
}

function isAssigned(node: Node, parent: Node, grandparent: Node | undefined): boolean {
  switch (parent.type) {
    case "AssignmentExpression":
    case "AssignmentPattern":
    case "ForInStatement":
    case "ForOfStatement":
      return parent.left === node;
    case "UnaryExpression":
      return parent.operator === "delete";
    case "Property":
      return parent.value === node && grandparent?.type === "ObjectPattern";
    default:
      return ["UpdateExpression", "ArrayPattern", "RestElement"].includes(parent.type);
  }
}

function isChangedBy(node: Node, call: Node): boolean {
  if (call.type !== "CallExpression" || call.arguments[0] !== node) return false;
  const { callee } = call;
  if (callee.type !== "MemberExpression" || callee.object.type !== "Identifier") return false;
  return CHANGES_ITS_ARGUMENT.test(`${callee.object.name}.${String(keyOf(callee))}`);
}

/** Adds to `use` what is done at one place where the variable is named. */
export function noteUse(use: Use, node: Node, parents: ReadonlyMap<Node, Node>): void {
  const parent = parents.get(node)!;
  if (parent.type === "ChainExpression") return noteUse(use, parent, parents);
  if (parent.type === "MemberExpression" && parent.object === node) {
    return noteUse(use.member(keyOf(parent)), parent, parents);
  }
  use.whole = true;
  use.called ||=
    (parent.type === "CallExpression" && parent.callee === node) ||
    (parent.type === "TaggedTemplateExpression" && parent.tag === node);
  use.assigned ||= isAssigned(node, parent, parents.get(parent));
  if (isChangedBy(node, parent)) use.member(ANY_MEMBER).assigned = true;
}
