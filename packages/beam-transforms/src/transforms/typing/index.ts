// The compiler must be able to name these in a user's declarations. Programs have no need of them.
export type * from "./apply";
export type * from "./given-options";
export type * from "./read-types";
export type * from "./write-types";
