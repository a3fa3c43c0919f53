import { types } from "node:util";
import { Script } from "node:vm";
import { classify } from "../coder/classify";
import { Tag } from "../coder/format";
import { packValues, unpackValues } from "../coder/value-batches";
import { requireFromSdk } from "../libraries";
import { methodOf, type Repair, replaceMethods } from "./repair";

type Node =
  | { kind: "exact"; packed: string }
  | { kind: "Map" | "Set" | "entries"; refs: number[] }
  | { kind: "function"; source: string }
  | { kind: "any of the library's own" };

/** The library's object graph, through which the SDK ships functions and their data. */
interface Graph {
  contentArray: (Node | undefined)[];
  /** The library's list of the values seen, which it searches from the start each time. */
  indexMap: { element: unknown; index: number }[];
  indexes?: Map<unknown, number>;
  values?: Map<number, unknown>;
  add(value: unknown, flags?: unknown): number;
  serialize(value: unknown, flags?: unknown): Node;
  get(index: number): unknown;
}

const NEGATIVE_ZERO = Symbol("-0");

/** Whether JSON, or the SDK's marker for bigints, would change a value that holds no other. */
function needsCoder(value: unknown): boolean {
  if (typeof value === "number") return !Number.isFinite(value) || Object.is(value, -0);
  if (typeof value === "string") return value.startsWith(":bigint:");
  return types.isUint8Array(value) || (types.isDate(value) && Number.isNaN(value.getTime()));
}

function ownNode(graph: Graph, value: unknown): Node | undefined {
  if (needsCoder(value)) return { kind: "exact", packed: packValues([value])[0]! };
  if (typeof value !== "object" || value === null) return undefined;
  const refs = (items: Iterable<unknown>): number[] => Array.from(items, (item) => graph.add(item));
  const tag = classify(value);
  if (tag === Tag.Map) return { kind: "Map", refs: refs(value as Map<unknown, unknown>) };
  if (tag === Tag.Set) return { kind: "Set", refs: refs(value as Set<unknown>) };
  // The library drops such properties.
  const dropped = tag === Tag.Object && Object.keys(value).some((name) => name.startsWith("__"));
  return dropped ? { kind: "entries", refs: refs(Object.entries(value)) } : undefined;
}

/** The library evaluates a function's source as an expression, which a method's is not. */
function withMethodsAsExpressions(node: Node): Node {
  if (node.kind !== "function") return node;
  try {
    new Script(`(${node.source})`);
    return node;
  } catch {
    return { ...node, source: `Object.values({ ${node.source} })[0]` };
  }
}

/** Makes a container known before it is filled, as it may contain itself. */
function rebuild(graph: Graph, index: number, kind: string, refs: number[]): unknown {
  const target = kind === "Map" ? new Map() : kind === "Set" ? new Set() : {};
  graph.values!.set(index, target);
  for (const item of refs.map((ref) => graph.get(ref))) {
    if (target instanceof Set) target.add(item);
    else if (target instanceof Map) target.set(...(item as [unknown, unknown]));
    else {
      const entry = Object.fromEntries([item as [string, unknown]]);
      Object.defineProperties(target, Object.getOwnPropertyDescriptors(entry));
    }
  }
  return target;
}

/** Data in `beam.create` or in a function's context is changed on its way, in quadratic time. */
export const shippedData: Repair = {
  name: "shipped data",
  versions: ["2.49.0"],
  apply() {
    const { SerializedGraph } = requireFromSdk("serialize-closures/dist/src/serializedGraph") as {
      SerializedGraph: { prototype: Graph };
    };
    const serialize = methodOf(SerializedGraph, "serialize");
    const get = methodOf(SerializedGraph, "get");
    replaceMethods<Graph & { builtins?: { builtin: unknown }[] }>(SerializedGraph, {
      add(value: unknown, flags: unknown) {
        const indexes = (this.indexes ??= new Map());
        const key = Object.is(value, -0) ? NEGATIVE_ZERO : value;
        let index = indexes.get(key) as number | undefined;
        if (index === undefined) {
          index = this.contentArray.push(undefined) - 1;
          indexes.set(key, index);
          this.contentArray[index] = this.serialize(value, flags);
        }
        return index;
      },
      serialize(value: unknown, flags: unknown) {
        const named = typeof value === "object" && this.builtins?.some((b) => b.builtin === value);
        const own = named ? undefined : ownNode(this, value);
        return own ?? withMethodsAsExpressions(serialize.call(this, value, flags));
      },
      get(index: number) {
        const values = (this.values ??= new Map());
        for (const seen of this.indexMap.splice(0)) values.set(seen.index, seen.element);
        if (values.has(index)) return values.get(index) as unknown;
        const node = this.contentArray[index]!;
        switch (node.kind) {
          case "exact":
            return values.set(index, unpackValues(node.packed)[0]).get(index) as unknown;
          case "Map":
          case "Set":
          case "entries":
            return rebuild(this, index, node.kind, node.refs);
          default:
            return get.call(this, index);
        }
      },
    });
  },
};
