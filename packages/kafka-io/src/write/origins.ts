import type { Message } from "@avro-bridge/beam-transforms";
import type { Origin } from "../records/kafka-message";
import { LOAD_RECORDS } from "./accumulator";

/** A user's own record may have fields of these names, so this asks for all of a message. */
function hasOrigin(element: unknown): element is Required<Origin> {
  const message = element as Partial<Message> | null | undefined;
  return (
    typeof message?.offset === "bigint" &&
    typeof message.topic === "string" &&
    typeof message.partition === "number" &&
    message.value !== undefined
  );
}

/** Where an element was read, if it is a message from Kafka. */
export function originOf(element: unknown): Origin {
  if (!hasOrigin(element)) return {};
  return { topic: element.topic, partition: element.partition, offset: element.offset };
}

/** The load on its way, the one that has just filled up, and the first record of the next. */
const CAPACITY = 2 * LOAD_RECORDS + 1;

/**
 * The origins of the records that are not yet acknowledged, in a ring. An object for each would
 * live long enough for the garbage collector to copy it, which slows a plain copy by a fifth.
 */
export class RecentOrigins {
  private readonly topics: string[] = [];
  private readonly partitions: number[] = [];
  private readonly offsets: number[] = [];
  private next = 0;

  /** Gives what `get` takes. */
  add(element: unknown): number {
    if (!hasOrigin(element)) return -1;
    const slot = this.next;
    this.next = (slot + 1) % CAPACITY;
    this.topics[slot] = element.topic;
    this.partitions[slot] = element.partition;
    this.offsets[slot] = Number(element.offset);
    return slot;
  }

  get(slot: number): Origin {
    if (slot < 0) return {};
    const [topic, partition] = [this.topics[slot], this.partitions[slot]];
    return { topic, partition, offset: BigInt(this.offsets[slot]!) };
  }
}
