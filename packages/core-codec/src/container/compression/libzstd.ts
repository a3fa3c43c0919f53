import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compileFunction } from "node:vm";
import { loadOnce } from "./load-once";
import { instantiate } from "./web-assembly";

/** The C functions that we call. Pointers index `HEAPU8`, which is replaced as memory grows. */
export interface Libzstd {
  readonly HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(pointer: number): void;
  _ZSTD_isError(result: number): number;
  _ZSTD_compressBound(size: number): number;
  _ZSTD_compress(to: number, room: number, from: number, size: number, level: number): number;
  _ZSTD_decompress(to: number, room: number, from: number, size: number): number;
}

interface EmscriptenModule extends Libzstd {
  instantiateWasm(imports: object, receive: (instance: object) => void): void;
  init(): void;
}

const PACKAGE = "@bokuweb/zstd-wasm";

/**
 * The reference Zstandard library as WebAssembly, since Node 20 has none built in. The package's
 * own wrapper starts asynchronously and allocates whatever a frame claims, so we start a private
 * instance through Emscripten's hook. This relies on the package's layout: its version is pinned.
 */
export const libzstd = loadOnce(PACKAGE, (): Libzstd => {
  const folder = dirname(require.resolve(PACKAGE));
  const loader = compileFunction(readFileSync(join(folder, "zstd.js"), "utf8"), ["exports"]);
  const loaded = {} as { Module: EmscriptenModule };
  (loader as (exports: object) => void)(loaded);

  const wasm = readFileSync(join(folder, "zstd.wasm"));
  loaded.Module.instantiateWasm = (imports, receive) => receive(instantiate(wasm, imports));
  loaded.Module.init();
  return loaded.Module;
});
