import { AvroBridgeError } from "@avro-bridge/core-codec";
import {
  configurationError,
  infrastructureError,
  isObject,
} from "@avro-bridge/core-codec/internal/support";
import { HttpClient, type HttpReply } from "@avro-bridge/registry-http";
import type { CheckedConfig } from "./config";
import { type AwsKeys, keySource } from "./credentials";

/** Glue's answer. Only a missing or an existing thing is left for the caller to make sense of. */
export type Answer =
  | { readonly outcome: "ok"; readonly body: Record<string, unknown>; readonly reply: HttpReply }
  | { readonly outcome: "missing" | "exists"; readonly reply: HttpReply };

export type GlueApi = (action: string, input: object) => Promise<Answer>;

// AWS answers 400 to nearly everything, and names the failure in the body.
const PASSING =
  /^(Throttling|TooManyRequests|ConcurrentModification|OperationTimeout|InternalService)/;
const BAD_LOGIN =
  /Signature|^(UnrecognizedClient|InvalidClientTokenId|ExpiredToken|MissingAuthenticationToken)/;

export function createGlueApi(config: CheckedConfig): GlueApi {
  const { endpoint, tls, retry, timeoutMs, headers, proxy } = config;
  const http = new HttpClient({ urls: [endpoint], tls, retry, timeoutMs, headers, proxy });
  const currentKeys = keySource(config);
  return async (action, input) => {
    const keys = await currentKeys();
    const body = JSON.stringify(input);
    const signed = signedHeaders(config, keys, action, body);
    const secrets = [keys.secretAccessKey, keys.sessionToken, signed.Authorization];
    let lastFailure = "";
    try {
      return await http.request(
        {
          method: "POST",
          path: "/",
          headers: signed,
          body,
          secrets: secrets.filter((s) => s !== undefined),
        },
        (reply) => answerOf(action, reply, (lastFailure = failureOf(reply))),
      );
    } catch (error) {
      if (!(error instanceof AvroBridgeError) || error.code !== "BAD_REPLY") throw error;
      if (!PASSING.test(lastFailure)) throw error;
      const code = /^T/.test(lastFailure) ? "RATE_LIMITED" : "REGISTRY_UNAVAILABLE";
      throw infrastructureError(code, error.message);
    }
  };
}

function signedHeaders(
  { endpoint, region }: CheckedConfig,
  keys: AwsKeys,
  action: string,
  body: string,
): Record<string, string> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few programs need it
  const { sign } = require("aws4") as typeof import("aws4");
  const { host, pathname: path } = new URL(`${endpoint}/`);
  const headers = {
    "Content-Type": "application/x-amz-json-1.1",
    "X-Amz-Target": `AWSGlue.${action}`,
  };
  const request = sign(
    { service: "glue", region, method: "POST", host, path, headers, body },
    keys,
  );
  // The transport sets these two itself, to the same values.
  const own = Object.entries(request.headers!).filter(
    ([name]) => !/^(host|content-length)$/i.test(name),
  );
  return Object.fromEntries(own) as Record<string, string>;
}

/** Such as `EntityNotFoundException`, or empty if the answer is not one of AWS's refusals. */
function failureOf(reply: HttpReply): string {
  const body = reply.json();
  const type = reply.header("x-amzn-errortype") ?? (isObject(body) ? body.__type : undefined);
  return reply.ok || typeof type !== "string" ? "" : (/^(?:.*#)?(\w*)/.exec(type)?.[1] ?? "");
}

export function describe(reply: HttpReply): string {
  const body = reply.json();
  const message = isObject(body) ? (body.Message ?? body.message) : undefined;
  return `${reply.quote(failureOf(reply))}${typeof message === "string" ? `: ${reply.quote(message)}` : ""}`;
}

function answerOf(action: string, reply: HttpReply, failure: string): Answer {
  const body = reply.json();
  if (reply.ok && isObject(body)) return { outcome: "ok", body, reply };
  if (failure === "") throw reply.unexpected(`Glue's answer to ${action}`);
  if (failure === "EntityNotFoundException") return { outcome: "missing", reply };
  if (failure === "AlreadyExistsException") return { outcome: "exists", reply };
  const message = `Glue refused ${action} with ${describe(reply)}`;
  // The HTTP client tries again after this code.
  if (PASSING.test(failure)) throw infrastructureError("BAD_REPLY", message);
  if (BAD_LOGIN.test(failure)) {
    throw infrastructureError(
      "UNAUTHORIZED",
      `${message}; check the keys, the region and the clock`,
    );
  }
  if (failure.startsWith("AccessDenied")) {
    throw infrastructureError("FORBIDDEN", `${message}; allow the action glue:${action}`);
  }
  throw configurationError("REGISTRY_REFUSED", message);
}
