// TypeScript declares this global only with the browser's types.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

/** Starts a module synchronously, which is how files are read. */
export function instantiate(bytes: Uint8Array, imports: object): { exports: unknown } {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), imports);
}
