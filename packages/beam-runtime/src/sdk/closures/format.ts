// What `shipValue` writes and `receiveValue` reads. It lives only in a job's graph, never in a
// checkpoint, so it may change in any release.

export const FORMAT = "avro-bridge closures 1";

/** A value that JSON keeps exactly, or the index of a node. */
export type Ref = string | number | boolean | null | [index: number];

/** Where any machine finds a file. */
export interface FileAddress {
  /** The name of the user's package. */
  readonly project?: string;
  /** The dependencies that lead from the user's package to the file's; none for the user's own. */
  readonly route: readonly string[];
  readonly file: string;
  /** Of the user's own code, which a worker may have in an older version. */
  readonly digest?: string;
}

/** A file, or the name of one of Node's modules. */
export type ModuleAddress = FileAddress | string;

export interface Property {
  readonly key: Ref;
  readonly value?: Ref;
  readonly get?: Ref;
  readonly set?: Ref;
  readonly hidden?: true;
}

export type Shape = "object" | "array" | "map" | "set" | "error";

export interface ObjectNode {
  readonly kind: "object";
  readonly shape: Shape;
  prototype?: Ref;
  /** The items of an array or a set, or a map's keys and values in turn. */
  items?: Ref[];
  properties?: Property[];
  /** Captured data is read-only. The text names it in the error for a change. */
  readonly readOnly?: string;
}

export interface FunctionNode {
  readonly kind: "function";
  readonly name: string;
  /** An expression. */
  readonly source: string;
  readonly isClass: boolean;
  readonly sloppy?: true;
  readonly readOnly?: true;
  /** Equal for the same class in two steps, whose instances must pass each other's `instanceof`. */
  readonly identity?: string;
  /** The file that the function's `import()` starts from. */
  readonly importsFrom?: FileAddress;
  variables: [name: string, value: Ref][];
  /** The variables that other functions have too, each with the number of its one value. */
  shared?: Record<string, number>;
  parent?: Ref;
  properties?: Property[];
  prototype?: { parent?: Ref; properties: Property[] };
}

export type Node =
  | ObjectNode
  | FunctionNode
  /** Made by the recipe of this name. */
  | { readonly kind: "made"; readonly recipe: string; parts: Ref[] }
  | { readonly kind: "global"; readonly path: readonly string[] }
  | { readonly kind: "registered"; readonly name: string }
  | { readonly kind: "export"; readonly module: ModuleAddress; readonly path: readonly string[] }
  | { readonly kind: "require"; readonly from: FileAddress }
  | { readonly kind: "prototype"; of: Ref };

export interface Shipment {
  readonly format: typeof FORMAT;
  readonly root: Ref;
  readonly nodes: readonly Node[];
  /** Modules to load for what they do as they load, such as adding a plug-in to a library. */
  readonly modules: readonly FileAddress[];
}

export type AnyFunction = (...args: unknown[]) => unknown;
