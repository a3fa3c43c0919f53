import { types } from "node:util";
import { checkOptions, option } from "@avro-bridge/core-codec/internal/support";
import type { OperatorFunction } from "rxjs";
import type { ConfluentSerde, EncodedMessage, FramedMessage } from "./confluent-serde";
import { mapInOrder } from "./map-in-order";

/** How an operator works through its input. */
export interface OperatorOptions {
  /** How many elements may be under way, or done and waiting for their turn. Default 64. */
  readonly concurrency?: number;
}

/** An rxjs operator that decodes payloads or Kafka messages, and keeps their order. */
export function decodeWith<T>(
  serde: ConfluentSerde<T>,
  options: OperatorOptions = {},
): OperatorFunction<Uint8Array | FramedMessage | null, T | null> {
  return operator("decodeWith", options, (element) =>
    element === null || types.isUint8Array(element)
      ? serde.decode(element)
      : serde.decodeMessage(element),
  );
}

/** An rxjs operator that encodes values to prefixed payloads, and keeps their order. */
export function encodeWith<T>(
  serde: ConfluentSerde<T>,
  options: OperatorOptions = {},
): OperatorFunction<T | null, Buffer | null> {
  return operator("encodeWith", options, (value) => serde.encode(value));
}

/** An rxjs operator that encodes values to `{ value, headers }`, and keeps their order. */
export function encodeMessagesWith<T>(
  serde: ConfluentSerde<T>,
  options: OperatorOptions = {},
): OperatorFunction<T | null, EncodedMessage> {
  return operator("encodeMessagesWith", options, (value) => serde.encodeMessage(value));
}

function operator<In, Out>(
  name: string,
  options: OperatorOptions,
  convert: (element: In) => Promise<Out>,
): OperatorFunction<In, Out> {
  checkOptions(name, options, { concurrency: option.integer(1) });
  return mapInOrder(convert, options.concurrency ?? 64);
}
