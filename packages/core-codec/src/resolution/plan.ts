import type {
  ArrayType,
  AvroType,
  EnumType,
  Field,
  MapType,
  RecordType,
  ScalarType,
  UnionType,
} from "../schema/model";

/**
 * How to read one writer type as one reader type. The decoder is generated from it and
 * `checkCompatibility` reports on it, so the two cannot disagree. Recursive types give cycles.
 */
export type Plan =
  ScalarPlan | EnumPlan | ArrayPlan | MapPlan | RecordPlan | UnionPlan | BranchPlan | Mismatch;

export interface ScalarPlan {
  readonly kind: "scalar";
  readonly writer: ScalarType;
  readonly reader: ScalarType;
}

export interface EnumPlan {
  readonly kind: "enum";
  readonly writer: EnumType;
  readonly reader: EnumType;
  /** What each of the writer's symbols becomes, if anything. */
  readonly symbols: readonly (string | undefined)[];
}

export interface ArrayPlan {
  readonly kind: "array";
  readonly writer: ArrayType;
  readonly reader: ArrayType;
  readonly items: Plan;
}

export interface MapPlan {
  readonly kind: "map";
  readonly writer: MapType;
  readonly reader: MapType;
  readonly values: Plan;
}

export interface RecordPlan {
  readonly kind: "record";
  readonly writer: RecordType;
  readonly reader: RecordType;
  /** The writer's fields in their order, then those that only the reader has. */
  readonly steps: FieldStep[];
}

export type FieldStep =
  | { readonly action: "read"; readonly from: Field; readonly field: Field; readonly plan: Plan }
  | { readonly action: "skip"; readonly field: Field }
  | {
      readonly action: "default";
      readonly field: Field;
      readonly bytes: Uint8Array;
      /** Reads `bytes`. */
      readonly plan: Plan;
    }
  | { readonly action: "fail"; readonly field: Field; readonly plan: Mismatch };

/** The writer has a union: the bytes say which plan applies. */
export interface UnionPlan {
  readonly kind: "union";
  readonly branches: readonly Plan[];
}

/** The reader has a union: the value goes to one of its branches. */
export interface BranchPlan {
  readonly kind: "branch";
  readonly union: UnionType;
  readonly branch: AvroType;
  readonly plan: Plan;
}

export type MismatchKind =
  | "type-mismatch"
  | "name-mismatch"
  | "size-mismatch"
  | "logical-type-mismatch"
  | "missing-default"
  | "missing-branch"
  | "missing-symbol";

/** Fails each record that gets here. */
export interface Mismatch {
  readonly kind: "mismatch";
  readonly reason: MismatchKind;
  readonly problem: string;
}
