import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";

export const API = {
  produce: 0,
  fetch: 1,
  apiVersions: 18,
  initProducerId: 22,
  saslAuthenticate: 36,
};

export interface Request {
  apiKey: number;
  version: number;
  clientId: string;
  /** With its length. Put another here to have that sent on. */
  frame: Buffer;
  /** Where its body starts, in a version without tagged fields. */
  body: number;
}

/** Close the connection, or say nothing. */
type Fault = "drop" | "hang" | void;

function onFrames(socket: Socket, take: (frame: Buffer) => void) {
  let held = Buffer.alloc(0);
  socket
    .on("error", () => {})
    .on("data", (bytes) => {
      held = Buffer.concat([held, bytes]);
      while (held.length >= 4 && held.length >= 4 + held.readInt32BE(0)) {
        const size = 4 + held.readInt32BE(0);
        take(held.subarray(0, size));
        held = held.subarray(size);
      }
    });
}

function requestOf(frame: Buffer): Request {
  const body = 14 + frame.readInt16BE(12);
  const clientId = frame.toString("utf8", 14, body);
  return { apiKey: frame.readInt16BE(4), version: frame.readInt16BE(6), clientId, frame, body };
}

/**
 * Stands before a broker's listener, on this thread: a pipeline, which blocks that, cannot use it.
 * `newestVersion` changes what the broker claims to take.
 */
export async function startProxy(
  port: number,
  newestVersion: (request: Request, apiKey: number) => number | undefined = () => undefined,
) {
  const server = createServer((client) => {
    const inner = connect(port, "127.0.0.1");
    const asked: Request[] = [];
    onFrames(client.unref(), (frame) => {
      const request = requestOf(frame);
      proxy.requests.push(request);
      const fault = proxy.onRequest(request);
      if (fault === "drop") client.destroy();
      else if (fault instanceof Buffer) client.write(fault);
      else if (fault !== "hang" && asked.push(request)) inner.write(request.frame);
    });
    onFrames(inner.unref(), (reply) => {
      const request = asked.shift()!;
      const isList = request.apiKey === API.apiVersions && request.version === 0;
      for (let at = 14; isList && at < reply.length; at += 6) {
        const claimed = newestVersion(request, reply.readInt16BE(at));
        if (claimed !== undefined) reply.writeInt16BE(claimed, at + 4);
      }
      const fault = proxy.onReply(request, reply);
      if (fault === "drop") client.destroy();
      else if (fault !== "hang") client.write(reply);
    });
    client.on("close", () => inner.destroy());
    inner.on("close", () => client.end());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const harmless = () => ({
    requests: [] as Request[],
    /** May also give a reply of its own, and then the broker never sees the request. */
    onRequest: (() => {}) as (request: Request) => Fault | Buffer,
    onReply: (() => {}) as (request: Request, reply: Buffer) => Fault,
  });
  const proxy = {
    ...harmless(),
    address: `127.0.0.1:${(server.address() as any).port}`,
    reset: (): void => void Object.assign(proxy, harmless()),
    close: () => void server.close(),
    /** Hands the broker a request that was held back, and waits for its answer. */
    async deliver({ frame }: Request) {
      const socket = connect(port, "127.0.0.1");
      socket.write(frame);
      await once(socket, "data");
      socket.destroy();
    },
  };
  return proxy;
}

/** What one of our Produce requests holds. */
export function produceOf({ frame, body }: Request) {
  const name = body + 12;
  const list = name + 2 + frame.readInt16BE(name);
  const partitions: number[] = [];
  let [records, producerId] = [0, -1n];
  for (let at = list + 4; at < frame.length; at += 8 + frame.readInt32BE(at + 4)) {
    partitions.push(frame.readInt32BE(at));
    producerId = frame.readBigInt64BE(at + 8 + 43);
    records += frame.readInt32BE(at + 8 + 57);
  }
  return { topicList: frame.subarray(name - 4, list + 4), partitions, records, producerId };
}

/** A reply to it, with one error code for all its partitions. */
export function produceReply(request: Request, error: number): Buffer {
  const { topicList, partitions } = produceOf(request);
  const outcomes = partitions.map((partition) => {
    const outcome = Buffer.alloc(30);
    outcome.writeInt16BE(error, outcome.writeInt32BE(partition));
    return outcome;
  });
  const header = [Buffer.alloc(4), request.frame.subarray(8, 12)];
  const reply = Buffer.concat([...header, topicList, ...outcomes, Buffer.alloc(4)]);
  reply.writeInt32BE(reply.length - 4);
  return reply;
}
