import {
  checkOptions,
  invalidOption,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { headerValue, isHeaderName } from "./header-text";
import { isSecret, type Secret, secretRule } from "./secret";
import { checkTls, type TlsConfig } from "./tls";
import { parseUrl } from "./urls";

/** How often, and how patiently, a failed request is tried again. */
export interface RetryConfig {
  /** Tries at each URL, the first included. Default 5. */
  readonly attempts?: number;
  /** The first wait, which then doubles. Jitter takes up to half off each. Default 500. */
  readonly initialDelayMs?: number;
  /** The longest wait, unless the server asks for more with `Retry-After`. Default 20,000. */
  readonly maxDelayMs?: number;
}

/** How to reach a server. */
export interface ConnectionConfig {
  /** Certificates for `https://` URLs. */
  readonly tls?: TlsConfig;
  /** How a failed request is tried again. */
  readonly retry?: RetryConfig;
  /** The limit for one try, from connecting to the reply's last byte. Default 15,000. */
  readonly timeoutMs?: number;
  /** Sent with every request, and never to another origin. */
  readonly headers?: Readonly<Record<string, Secret>>;
  /**
   * A proxy's URL, or `false` for none. By default `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY`
   * decide, except that a loopback address is always reached directly.
   */
  readonly proxy?: Secret | false;
}

/** Node's timers fire at once when given more. */
export const MAX_TIMER_MS = 2 ** 31 - 1;
export const DEFAULT_TIMEOUT_MS = 15_000;

export function retryPolicy(retry: RetryConfig = {}): Required<RetryConfig> {
  const { attempts = 5, initialDelayMs = 500 } = retry;
  const { maxDelayMs = Math.max(20_000, initialDelayMs) } = retry;
  return { attempts, initialDelayMs, maxDelayMs };
}

/** For `checkOptions`; `checkConnection` then looks inside the values. */
export const connectionRules = {
  tls: option.object,
  retry: option.object,
  timeoutMs: option.integer(1, MAX_TIMER_MS),
  headers: option.object,
  proxy: {
    expected: `false, or a URL as ${secretRule.expected}`,
    accepts: (value) => value === false || secretRule.accepts(value),
  },
} satisfies Record<keyof ConnectionConfig, OptionRule>;

const retryRules = {
  attempts: option.integer(1),
  initialDelayMs: option.integer(0, MAX_TIMER_MS),
  maxDelayMs: option.integer(0, MAX_TIMER_MS),
} satisfies Record<keyof RetryConfig, OptionRule>;

/** Checks all that can be checked without reading a secret. */
export function checkConnection(owner: string, config: ConnectionConfig): void {
  const { tls, retry, headers, proxy } = config;
  if (retry) checkOptions(`${owner} retry`, retry, retryRules);
  if (tls) checkTls(`${owner} tls`, tls);
  if (headers) checkHeaders(`${owner} headers`, headers);
  if (typeof proxy === "string") parseUrl(owner, "the proxy URL", proxy);
}

function checkHeaders(owner: string, headers: Readonly<Record<string, Secret>>): void {
  if (Symbol.iterator in headers) throw invalidOption(owner, "expected a plain object");
  for (const [name, value] of Object.entries(headers)) {
    // A bad name is often a whole header, value and all, so it is not repeated.
    if (!isHeaderName(name)) throw invalidOption(owner, "a name is not a valid HTTP header name");
    if (/^(content-length|transfer-encoding)$/i.test(name)) {
      throw invalidOption(owner, `"${name}" is set by the client`);
    }
    if (!isSecret(value)) throw invalidOption(owner, `"${name}" must be ${secretRule.expected}`);
    if (typeof value === "string") headerValue(value, `${owner}: the value of "${name}"`);
  }
}
