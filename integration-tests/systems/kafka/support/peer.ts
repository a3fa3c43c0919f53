import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { text } from "node:stream/consumers";
import { pythonWith } from "@avro-bridge/beam-runtime/internal/tools";

/** A record as the peer takes and gives it, with bytes as hex. */
export interface PeerRecord {
  key?: string | null;
  value: string | null;
  headers?: { key: string; value: string | null }[];
  partition?: number;
  offset?: number;
  time?: number;
}

export const hex = (content: string | Uint8Array) => Buffer.from(content).toString("hex");
export const unhex = (content: string | null | undefined) =>
  Buffer.from(content!, "hex").toString();

/** One of our messages in the peer's form. */
export function asPeerRecord(message: any): PeerRecord {
  const hexOrNull = (bytes: Buffer | null) => bytes && hex(bytes);
  return {
    key: hexOrNull(message.key),
    value: hexOrNull(message.value),
    headers: message.headers.map(({ key, value }: any) => ({ key, value: hexOrNull(value) })),
    partition: message.partition,
    offset: Number(message.offset),
    time: message.timestamp?.getTime(),
  };
}

/** Confluent's Python client (librdkafka), which shares no code with ours. See peer.py. */
export async function peerOf(address: string) {
  const python = await pythonWith(["confluent-kafka[avro]==2.16.1"]);
  async function call(name: string, args: object): Promise<any> {
    const child = spawn(python, [path.join(__dirname, "peer.py")]);
    child.stdin.end(JSON.stringify({ address, name, args }));
    const [output, errors, [code]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, "close"),
    ]);
    if (code !== 0) throw new Error(`the Python client failed in ${name}:\n${errors}`);
    return JSON.parse(output);
  }
  type Topic = {
    name: string;
    partitions?: number;
    replicas?: number;
    brokers?: number[][];
    config?: object;
  };
  return {
    call,
    createTopics: (...topics: (string | Topic)[]) =>
      call("create_topics", {
        topics: topics.map((topic) => (typeof topic === "string" ? { name: topic } : topic)),
      }),
    produce: (topic: string, records: PeerRecord[], config: object = {}) =>
      call("produce", { topic, records, config }),
    /** Everything committed, by partition and offset. */
    consume: (topic: string): Promise<Required<PeerRecord>[]> => call("consume", { topic }),
    committed: (topic: string, group: string): Promise<(number | null)[]> =>
      call("committed", { topic, group }),
  };
}

export type Peer = Awaited<ReturnType<typeof peerOf>>;
