import { checkOptions, invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { Destination } from "../client/send-batches";
import { Producer } from "../write/producer";
import { readWriteOptions } from "../write/write-options";
import { type PartEncoder, partEncoder } from "./part-encoder";
import {
  avroWriterRules,
  detailRules,
  type KafkaAvroWriterOptions,
  type RecordDetails,
  registryOnlyRules,
} from "./writer-options";

const OWNER = "KafkaAvroWriter";
/** After this long, a new producer sees any partitions that have been added. */
const PRODUCER_MAX_AGE_MS = 300_000;

/**
 * Writes typed objects to a topic, with no pipeline: as plain Avro, or Confluent-framed. Delivery
 * is **at least once**, in the order of the calls. A call resolves only when the broker has
 * acknowledged its records, and idle connections hold no process, so there is nothing to close.
 */
export class KafkaAvroWriter<T = unknown, Key = string | Uint8Array> {
  readonly #destination: Destination;
  readonly #encodeKey: PartEncoder;
  readonly #encodeValue: PartEncoder;
  #producer?: Producer;
  #openedAt = 0;
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** Checks the options and the schemas, but calls no server. */
  constructor(options: KafkaAvroWriterOptions<T, Key>) {
    checkOptions(OWNER, options, avroWriterRules);
    for (const name of Object.keys(registryOnlyRules) as (keyof typeof registryOnlyRules)[]) {
      if (options[name] !== undefined && options.registry === undefined) {
        throw invalidOption(OWNER, `the option "${name}" needs "registry"`);
      }
    }
    this.#destination = readWriteOptions(OWNER, options);
    this.#encodeKey = partEncoder(options, this.#destination.topic, true);
    this.#encodeValue = partEncoder(options, this.#destination.topic, false);
  }

  /**
   * Writes one value, or for `null` a tombstone. Calls made without waiting share requests. Do not
   * change the value before the call has settled.
   */
  write(value: T | null, details: RecordDetails<Key> = {}): Promise<void> {
    return this.writeAll([value], () => details);
  }

  /**
   * Writes many values in batches, in bounded memory. If one fails, those before it may have been
   * written. Later calls wait until `values` has ended.
   *
   * @param detailsOf Gives the key, headers or timestamp of a value.
   */
  async writeAll<Value extends T | null>(
    values: Iterable<Value> | AsyncIterable<Value>,
    detailsOf: (value: Value) => RecordDetails<Key> = () => ({}),
  ): Promise<void> {
    // Calls take turns to fill batches: else a tombstone could pass a value that awaits its id.
    const turn = this.#lastTurn.then(async () => {
      const producer = await this.#open();
      try {
        for await (const value of values) {
          await producer.send(await this.#messageOf(value, detailsOf(value)));
        }
      } catch (error) {
        // So that nothing of this call is written after it has failed.
        await producer.flush();
        throw error;
      }
      return producer;
    });
    this.#lastTurn = turn.catch(() => {});
    await (await turn).flush();
  }

  async #open(): Promise<Producer> {
    const old = this.#producer;
    const fresh = performance.now() - this.#openedAt < PRODUCER_MAX_AGE_MS;
    if (old && !old.hasFailed && fresh) return old;
    await old?.flush().catch(() => {}); // the calls that wait for it report a failure
    this.#producer = await Producer.open(this.#destination);
    this.#openedAt = performance.now();
    return this.#producer;
  }

  async #messageOf(given: T | null, details: RecordDetails<Key>): Promise<object> {
    checkOptions(`${OWNER}.write`, details, detailRules);
    const key = await this.#encodeKey(details.key ?? null);
    const value = await this.#encodeValue(given);
    const headers = [...(details.headers ?? []), ...key.headers, ...value.headers];
    return { key: key.value, value: value.value, headers, timestamp: details.timestamp };
  }
}
