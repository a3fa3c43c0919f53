import {
  type PartitionReply,
  readTopic,
  type Request,
  type Throttled,
  versionFor,
  type Versions,
  writeString,
  writeTopic,
} from "./request";

const API_KEY = 0;
const [WITH_ZSTD, OLDEST] = [7, 5];
const ALL_REPLICAS = -1;

/** Produce: one batch for each partition, acknowledged once every in-sync replica has it. */
export function produceRequest(
  versions: Versions,
  topic: string,
  batches: readonly { partition: number; batch: Buffer }[],
  timeoutMs: number,
): Request<Throttled<PartitionReply>> {
  return {
    apiKey: API_KEY,
    version: versionFor(versions, API_KEY, [WITH_ZSTD, OLDEST]),
    write(out) {
      writeString(out, null /* no transaction */).appendInt16(ALL_REPLICAS).appendInt32(timeoutMs);
      writeTopic(out, topic, batches, ({ partition, batch }) =>
        out.appendInt32(partition).appendBytes(batch, false),
      );
    },
    read: (reply) => ({
      partitions: readTopic(reply, () => {
        const outcome = { partition: reply.readInt32(), error: reply.readInt16() };
        reply.skip(24); // offset, append time, log start
        return outcome;
      }),
      throttleMs: reply.readInt32(),
    }),
  };
}

/** InitProducerId: the id under which a broker recognises a batch that it has already. */
export const producerIdRequest: Request<{ error: number; id: bigint; epoch: number }> = {
  apiKey: 22,
  version: 0,
  write: (out) => writeString(out, null /* no transaction */).appendInt32(2 ** 31 - 1),
  read(reply) {
    reply.skip(4); // throttle time
    return { error: reply.readInt16(), id: reply.readInt64(), epoch: reply.readInt16() };
  },
};
