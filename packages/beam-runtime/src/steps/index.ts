export * from "./create-values";
