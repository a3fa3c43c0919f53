import { infrastructureError, isObject } from "@avro-bridge/core-codec/internal/support";
import { HttpClient } from "../client/http-client";
import type { HttpReply } from "../client/http-reply";
import type { ConnectionConfig } from "../config/connection-config";
import { isHeaderValue } from "../config/header-text";
import { readSecret, type Secret } from "../config/secret";
import { basicLogin } from "./login";
import { type AccessToken, TokenSource } from "./token-source";

/** For a token that does not say. Should it end sooner, the 401 brings a new one. */
const ASSUMED_LIFETIME_MS = 600_000;

export interface ClientCredentials {
  readonly tokenUrl: string;
  readonly clientId: Secret;
  readonly clientSecret: Secret;
  readonly scope?: string;
  /** Confluent's clients send the id and secret in a Basic header, Microsoft's in the form. */
  readonly sendIn: "header" | "body";
  readonly renewBeforeMs?: number;
}

/** OAuth's client-credentials grant. The registry's own `headers` do not go to the issuer. */
export function clientCredentialsLogin(
  { tokenUrl, clientId, clientSecret, scope, sendIn, renewBeforeMs }: ClientCredentials,
  { tls, retry, timeoutMs, proxy }: ConnectionConfig,
): TokenSource {
  const id = (): string => readSecret(clientId, "the OAuth client id");
  const secret = (): string => readSecret(clientSecret, "the OAuth client secret");
  const { origin, pathname, searchParams } = new URL(tokenUrl);
  const client = new HttpClient({
    urls: [origin],
    login: sendIn === "header" ? basicLogin(() => `${id()}:${secret()}`) : undefined,
    // A private registry often takes its tokens from a public issuer.
    trustPublicRoots: true,
    ...{ tls, retry, timeoutMs, proxy },
  });
  return new TokenSource(async () => {
    const form = new URLSearchParams({
      grant_type: "client_credentials",
      ...(sendIn === "body" && { client_id: id(), client_secret: secret() }),
      ...(scope !== undefined && { scope }),
    });
    return client.request(
      {
        method: "POST",
        path: pathname,
        query: Object.fromEntries(searchParams),
        headers: {
          "Content-Type": "application/x-www-form-urlencoded",
          Accept: "application/json",
        },
        body: form.toString(),
        secrets: [secret()],
      },
      readToken,
    );
  }, renewBeforeMs);
}

function readToken(reply: HttpReply): AccessToken {
  const body = reply.json();
  if (reply.status === 400 && isObject(body) && body.error !== undefined) {
    throw infrastructureError(
      "UNAUTHORIZED",
      `${reply.describe()}; check the client id, the secret and the scope`,
    );
  }
  const { access_token: token, expires_in: seconds } = isObject(body) ? body : {};
  if (!reply.ok || typeof token !== "string" || token === "" || !isHeaderValue(token)) {
    throw reply.unexpected("an OAuth access token");
  }
  const lifetimeMs = Number(seconds ?? NaN) * 1000;
  const expiresAt = Number.isFinite(lifetimeMs) ? Date.now() + lifetimeMs : jwtExpiry(token);
  return { token, expiresAt: expiresAt ?? Date.now() + ASSUMED_LIFETIME_MS };
}

function jwtExpiry(token: string): number | undefined {
  try {
    const claims = Buffer.from(token.split(".")[1] ?? "", "base64url").toString();
    const { exp } = JSON.parse(claims) as { exp?: unknown };
    return typeof exp === "number" ? exp * 1000 : undefined;
  } catch {
    return undefined;
  }
}
