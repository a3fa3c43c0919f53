import type { Reader } from "./library";
import {
  NO_EPOCH,
  readArray,
  readString,
  type Request,
  versionFor,
  type Versions,
} from "./request";

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface PartitionMetadata {
  /** `undefined` while it has none. */
  readonly leader: Address | undefined;
  /** Grows with each election. */
  readonly epoch: number;
}

export interface TopicMetadata {
  readonly error: number;
  readonly name: string;
  /** Tells it from an earlier or later topic of the same name. Since Kafka 2.8. */
  readonly id: string | undefined;
  readonly isInternal: boolean;
  readonly partitions: readonly PartitionMetadata[];
}

const API_KEY = 3;
const [WITH_IDS, WITH_EPOCHS, OLDEST] = [10, 7, 4];
const NO_ID = /^[0-]+$/;

export function readAddress(reply: Reader, flexible = false): Address {
  return { host: readString(reply, flexible), port: reply.readInt32() };
}

/** Metadata: the partitions and leaders of one topic, or of all that the user may see. */
export function metadataRequest(
  versions: Versions,
  topic: string | undefined,
  autoCreate: boolean,
): Request<{ brokers: Address[]; topics: TopicMetadata[] }> {
  const version = versionFor(versions, API_KEY, [WITH_IDS, WITH_EPOCHS, OLDEST]);
  const flexible = version === WITH_IDS;
  return {
    apiKey: API_KEY,
    version,
    flexible,
    write(out) {
      const writeName = (_: unknown, name: string): void => {
        (flexible ? out.appendUUID(null) : out).appendString(name, flexible);
      };
      out.appendArray(topic === undefined ? null : [topic], writeName, flexible, flexible);
      out.appendBoolean(autoCreate);
      if (flexible) out.appendInt16(0 /* no lists of permissions */).appendTaggedFields();
    },
    read(reply) {
      const list = <T>(read: () => T): T[] => readArray(reply, read, flexible);
      const skipNodes = (): unknown => reply.readArray(() => reply.skip(4), flexible, false);
      const brokers = new Map<number, Address>();
      reply.skip(4); // throttle time
      list(() => {
        brokers.set(reply.readInt32(), readAddress(reply, flexible));
        readString(reply, flexible); // rack
      });
      readString(reply, flexible); // cluster id
      reply.skip(4); // controller
      const topics = list(() => {
        const [error, name] = [reply.readInt16(), readString(reply, flexible)];
        const id = flexible ? reply.readUUID() : "0";
        const isInternal = reply.readBoolean();
        const partitions: PartitionMetadata[] = [];
        list(() => {
          reply.skip(2); // an error, which leaves no leader
          const [partition, leader] = [reply.readInt32(), brokers.get(reply.readInt32())];
          const epoch = version >= WITH_EPOCHS ? reply.readInt32() : NO_EPOCH;
          partitions[partition] = { leader, epoch };
          skipNodes(); // replicas
          skipNodes(); // those in sync
          if (version > OLDEST) skipNodes(); // those offline
        });
        if (flexible) reply.skip(4); // permissions
        return { error, name, id: NO_ID.test(id) ? undefined : id, isInternal, partitions };
      });
      return { brokers: [...brokers.values()], topics };
    },
  };
}
