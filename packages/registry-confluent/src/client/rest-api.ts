import { AvroBridgeError } from "@avro-bridge/core-codec";
import {
  HttpClient,
  type HttpReply,
  type HttpRequest,
  pathSegment,
} from "@avro-bridge/registry-http";
import { loginFor, routingHeaders } from "../config/auth";
import type { CheckedConfig } from "../config/read-input";
import { checkArgument, subjectRule } from "./arguments";
import { refusal } from "./refusals";

const MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
const ACCEPT = `${MEDIA_TYPE}, application/vnd.schemaregistry+json, application/json`;
/** Without the second, Confluent Cloud leaves out what older clients would choke on, such as GUIDs. */
const COMMON_HEADERS = { Accept: ACCEPT, "Confluent-Accept-Unknown-Properties": "true" };

/** One call to the registry, and how to read its reply. */
export interface Call<T> extends Pick<HttpRequest, "method" | "path" | "query"> {
  readonly body?: object;
  /** What the call does, to follow "cannot" in an error. */
  readonly action: string;
  readonly onSuccess: (reply: HttpReply) => T;
  /** Gives a result for a refusal that is an answer in itself, else `undefined`. */
  readonly onRefusal?: (reply: HttpReply) => T | undefined;
}

export type RestApi = <T>(call: Call<T>) => Promise<T>;

export function createRestApi(config: CheckedConfig): RestApi {
  const { url, auth, headers, ...connection } = config;
  const http = new HttpClient({
    ...connection,
    urls: url,
    login: loginFor(config),
    headers: { ...routingHeaders(auth), ...headers },
  });
  return ({ body, action, onSuccess, onRefusal, ...request }) =>
    http.request(
      {
        ...request,
        headers: { ...COMMON_HEADERS, ...(body && { "Content-Type": MEDIA_TYPE }) },
        body: body && JSON.stringify(body),
      },
      (reply) => {
        if (reply.ok) return onSuccess(reply);
        const result = onRefusal?.(reply);
        if (result === undefined) throw refusal(reply, action);
        return result;
      },
    );
}

/**
 * Makes a call that many registries lack, and that none of their users had to be allowed to make.
 * Gives `undefined` where the server, or a gateway before it, will not answer it.
 */
export async function callIfOffered<T>(
  api: RestApi,
  call: Omit<Call<T | undefined>, "onRefusal">,
): Promise<T | undefined> {
  try {
    return (await api<T | undefined | null>({ ...call, onRefusal: () => null })) ?? undefined;
  } catch (error) {
    if (!(error instanceof AvroBridgeError)) throw error;
    if (error.code === "FORBIDDEN" || / answered 501\b/.test(error.message)) return undefined;
    throw error;
  }
}

export function subjectSegment(subject: string): string {
  checkArgument("subject", subject, subjectRule);
  return pathSegment(subject);
}

export const describeSubject = (subject: string): string =>
  `the subject ${JSON.stringify(subject)}`;
