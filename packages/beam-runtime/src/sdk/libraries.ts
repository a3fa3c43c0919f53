import { createRequire } from "node:module";
import type * as Grpc from "@grpc/grpc-js";
import type LongClass from "long";
import type * as Protobuf from "protobufjs";

/** Loads the SDK's own copy of one of its dependencies; another copy would not work with it. */
export const requireFromSdk = createRequire(require.resolve("apache-beam"));

export const grpc = requireFromSdk("@grpc/grpc-js") as typeof Grpc;
export const Long = requireFromSdk("long") as typeof LongClass;
export const { Reader, Writer } = requireFromSdk("protobufjs") as typeof Protobuf;

export type Long = LongClass;
export type Reader = Protobuf.Reader;
export type Writer = Protobuf.Writer;

function copy(bytes: Uint8Array, target: Uint8Array, position: number): void {
  target.set(bytes, position);
}

/** Appends bytes with no length before them. They must not change until the writer finishes. */
export function appendBytes(writer: Writer, bytes: Uint8Array): void {
  (writer as unknown as { _push(write: typeof copy, length: number, bytes: unknown): void })._push(
    copy,
    bytes.length,
    bytes,
  );
}
