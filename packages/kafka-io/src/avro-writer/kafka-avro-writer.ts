import { withIdHeader } from "@avro-bridge/core-codec/internal/codec";
import { checkOptions } from "@avro-bridge/core-codec/internal/support";
import type { Destination } from "../write/destination";
import { Producer, type Receipt } from "../write/producer";
import { readWriteOptions } from "../write/write-options";
import { type PartEncoder, partEncoder } from "./part-encoder";
import {
  avroWriterRules,
  detailRules,
  type KafkaAvroWriterOptions,
  type RecordDetails,
} from "./writer-options";

const OWNER = "KafkaAvroWriter";

/**
 * Writes typed objects to a topic, with no pipeline: as plain Avro, or in a registry's format. Delivery
 * is **at least once**, in the order of the calls. A call resolves only when the broker has
 * acknowledged its records, and idle connections hold no process, so there is nothing to close.
 */
export class KafkaAvroWriter<T = unknown, Key = string | Uint8Array> {
  readonly #destination: Destination;
  readonly #encodeKey: PartEncoder;
  readonly #encodeValue: PartEncoder;
  readonly #isFramed: { readonly key: boolean; readonly value: boolean };
  #producer?: Promise<Producer>;
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** Checks the options and the schemas, but calls no server. */
  constructor(options: KafkaAvroWriterOptions<T, Key>) {
    checkOptions(OWNER, options, avroWriterRules);
    const isFramed = (options.registry ?? options.format) !== undefined;
    this.#isFramed = { key: isFramed && options.keySchema !== undefined, value: isFramed };
    this.#destination = readWriteOptions(OWNER, options);
    this.#encodeKey = partEncoder(options, this.#destination.topic, true);
    this.#encodeValue = partEncoder(options, this.#destination.topic, false);
  }

  /**
   * Writes one value, or for `null` a tombstone. Calls made without waiting share requests, but
   * each fails only for its own record. Do not change the value before the call has settled.
   */
  write(value: T | null, details: RecordDetails<Key> = {}): Promise<void> {
    return this.writeAll([value], () => details);
  }

  /**
   * Writes many values in batches, in bounded memory. If one fails, others of the call may have
   * been written. Later calls wait until `values` has ended.
   *
   * @param detailsOf Gives the key, headers or timestamp of a value.
   */
  async writeAll<Value extends T | null>(
    values: Iterable<Value> | AsyncIterable<Value>,
    detailsOf: (value: Value) => RecordDetails<Key> = () => ({}),
  ): Promise<void> {
    const opening = this.#open();
    const receipt: Receipt = {};
    // Calls take turns to fill batches: else a tombstone could pass a value that awaits its id.
    const turn = this.#lastTurn.then(async () => {
      const producer = await opening;
      for await (const value of values) {
        await producer.send(await this.#messageOf(value, detailsOf(value)), receipt);
      }
    });
    this.#lastTurn = turn.catch(() => {});
    // Also after a failure, so that nothing of a call is written once it has settled.
    await turn.finally(async () => (await opening).flush(receipt));
  }

  /** Calls that are made while it opens share its failure. The next one tries again. */
  #open(): Promise<Producer> {
    if (!this.#producer) {
      this.#producer = Producer.open(this.#destination, "go on");
      this.#producer.catch(() => (this.#producer = undefined));
    }
    return this.#producer;
  }

  async #messageOf(given: T | null, details: RecordDetails<Key>): Promise<object> {
    checkOptions(`${OWNER}.write`, details, detailRules);
    const key = await this.#encodeKey(details.key ?? null);
    const value = await this.#encodeValue(given);
    let headers = details.headers ?? [];
    if (this.#isFramed.key) headers = withIdHeader(headers, true, key.headers[0]);
    if (this.#isFramed.value) headers = withIdHeader(headers, false, value.headers[0]);
    return { key: key.value, value: value.value, headers, timestamp: details.timestamp };
  }
}
