import type { AvroBridgeError } from "@avro-bridge/core-codec";
import { infrastructureError, messageOf } from "@avro-bridge/core-codec/internal/support";
import type { Endpoint } from "../config/endpoint";
import { unavailable } from "./failures";

interface Cause {
  readonly code?: string;
  readonly apiId?: string;
  readonly cause?: Cause;
  readonly errors?: readonly Cause[];
}

/** An error and what lies under it, outermost first. */
function causesOf(error: Cause | undefined): Cause[] {
  return error ? [error, ...causesOf(error.cause ?? error.errors?.[0])] : [];
}

/**
 * Says why a connection failed. Only the innermost message is kept, as the library's errors hold
 * requests and replies.
 */
export function connectionFailure(
  thrown: unknown,
  broker: string,
  { tls, sasl }: Endpoint,
  opening: boolean,
): AvroBridgeError {
  const root = causesOf(thrown as Cause).at(-1);
  const reason = messageOf(root).trim();
  const { code = "", apiId } = root ?? {};
  const refused = `cannot log in to Kafka broker ${broker} with ${sasl?.mechanism}`;
  if (apiId === "UNSUPPORTED_SASL_MECHANISM" || apiId === "ILLEGAL_SASL_STATE") {
    return infrastructureError("UNAUTHORIZED", `${refused}: that port does not offer it`);
  }
  if (code === "UNAUTHORIZED" || code === "PLT_KFK_AUTHENTICATION") {
    return infrastructureError("UNAUTHORIZED", `${refused}: ${reason}`);
  }
  if (/CERT|^UNABLE_TO_|^ERR_(SSL|OSSL|TLS)_/.test(code)) {
    const message = `the TLS handshake with Kafka broker ${broker} failed: ${reason}; check "tls"`;
    return infrastructureError("BROKER_REFUSED", message);
  }
  if (!opening) return unavailable(`Kafka broker ${broker} did not answer: ${reason}`);
  const unreachable = /^E(CONNREFUSED|NOTFOUND|AI_AGAIN|HOSTUNREACH|NETUNREACH)$/.test(code);
  const settings = `TLS is ${tls ? "on" : "off"} and SASL is ${sasl ? "on" : "off"}`;
  const hint = unreachable ? "" : `; check the port, and that it suits these settings: ${settings}`;
  return unavailable(`cannot connect to Kafka broker ${broker}: ${reason}${hint}`);
}
