import { readArray, readString, type Request, type Versions } from "./request";

/** ApiVersions: what the broker takes. */
export const apiVersionsRequest: Request<Versions> = {
  apiKey: 18,
  version: 0,
  write: () => {},
  read: (reply) =>
    new Map(readArray(reply.skip(2), () => [reply.readInt16(), reply.skip(2).readInt16()])),
};

/** SaslAuthenticate: one step of a login. */
export function saslRequest(
  challenge: Buffer,
): Request<{ error: number; reason: string; answer: Buffer }> {
  return {
    apiKey: 36,
    version: 0,
    write: (out) => out.appendBytes(challenge, false),
    read: (reply) => ({
      error: reply.readInt16(),
      reason: readString(reply),
      answer: reply.readBytes(false),
    }),
  };
}
