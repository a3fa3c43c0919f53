import type { IncomingMessage, ServerResponse } from "node:http";
import { messageOf } from "@avro-bridge/core-codec/internal/support";
import { Refusal } from "../refusal";
import type { Registry } from "../store/registry";
import { defaultContext } from "../store/subject";
import { Call } from "./call";
import { findRoute } from "./find-route";

const replyType = "application/vnd.schemaregistry.v1+json";
const requestTypes = /^application\/((vnd\.schemaregistry(\.v1)?\+)?json|octet-stream)\s*(;|$)/i;
const maxBodyBytes = 32 * 1024 * 1024;

/** Answers one HTTP request. Never rejects. */
export async function answer(
  registry: Registry,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  let status = 200;
  let reply: unknown;
  try {
    const body = await readBody(request);
    const [, path = "", query] = /^([^?]*)\??(.*)$/s.exec(request.url ?? "") ?? [];
    const { handler, parameters } = findRoute(request.method ?? "", path);
    const context = parameters.context?.replace(/^:?\.?(.*?):?$/s, ".$1") ?? defaultContext;
    reply = handler(new Call(context, parameters, new URLSearchParams(query), body), registry);
  } catch (error) {
    const refusal = error instanceof Refusal ? error : new Refusal(500, messageOf(error));
    status = refusal.status;
    reply = { error_code: refusal.errorCode, message: refusal.message };
  }
  const text = typeof reply === "string" ? reply : JSON.stringify(reply);
  response.writeHead(status, {
    "content-type": replyType,
    "content-length": Buffer.byteLength(text),
  });
  response.end(text);
}

async function readBody(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  // Reads to the end even past the limit, as a client that is still sending would miss the reply.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= maxBodyBytes) chunks.push(chunk);
  }
  if (size > maxBodyBytes) throw new Refusal(42209, "The schema is too large.");
  if (size > 0 && !requestTypes.test(request.headers["content-type"] ?? replyType)) {
    throw new Refusal(415, `Unsupported media type: send ${replyType}.`);
  }
  return Buffer.concat(chunks).toString();
}
