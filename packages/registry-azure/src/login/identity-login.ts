import {
  configurationError,
  infrastructureError,
  messageOf,
} from "@avro-bridge/core-codec/internal/support";
import {
  type AccessToken,
  type ConnectionConfig,
  type Login,
  readSecret,
  redact,
  TokenSource,
  worstCaseMs,
} from "@avro-bridge/registry-http";
import type { NamedIdentity } from "../config/credential";

// The little that we need of `@azure/identity`, whose own types are absent where it is.
interface TokenCredential {
  getToken(
    scope: string,
    options: { abortSignal: AbortSignal },
  ): Promise<{ token: string; expiresOnTimestamp: number }>;
}
type IdentityModule = Record<
  NamedIdentity["identity"],
  new (...args: unknown[]) => TokenCredential
>;

/** Logs in through a credential class of `@azure/identity`. */
export function identityLogin(
  named: NamedIdentity,
  scope: string,
  connection: ConnectionConfig,
): Login {
  // The library retries by itself, within the share that a login has of a request's time.
  const limitMs = Math.floor(worstCaseMs(connection) / 4);
  return new TokenSource(async (): Promise<AccessToken> => {
    const Credential = loadIdentity()[named.identity];
    const application = readApplication(named);
    const abortSignal = AbortSignal.timeout(limitMs);
    try {
      // A new one each time, as an old one would give a refused token again from its cache.
      const credential = new Credential(...application, named.options);
      const { token, expiresOnTimestamp } = await Promise.race([
        credential.getToken(scope, { abortSignal }),
        rejectionOn(abortSignal),
      ]);
      return { token, expiresAt: expiresOnTimestamp };
    } catch (error) {
      const failed = `${named.identity} gave no token`;
      if (abortSignal.aborted) throw infrastructureError("TIMEOUT", `${failed} in ${limitMs} ms`);
      // The error itself stays here: it may hold the request, with the secret.
      const reason = redact(messageOf(error), application.slice(2));
      const unreachable = /network_error|endpoints_resolution_error/.test(reason);
      const code = unreachable ? "REGISTRY_UNAVAILABLE" : "UNAUTHORIZED";
      throw infrastructureError(code, `${failed}: ${reason}`);
    }
  });
}

/** The constructor's arguments before its options. */
function readApplication(named: NamedIdentity): string[] {
  if (named.identity !== "ClientSecretCredential") return [];
  return [
    readSecret(named.tenantId, "the tenant id"),
    readSecret(named.clientId, "the client id"),
    readSecret(named.clientSecret, "the client secret"),
  ];
}

/** Not every credential heeds the signal. */
const rejectionOn = (signal: AbortSignal): Promise<never> =>
  new Promise((_, reject) => signal.addEventListener("abort", () => reject(new Error("aborted"))));

function loadIdentity(): IdentityModule {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- an optional peer
    return require("@azure/identity") as IdentityModule;
  } catch (cause) {
    throw configurationError(
      "MISSING_DEPENDENCY",
      'a credential with "identity" needs the package @azure/identity, which cannot be loaded; add it to your dependencies',
      { cause },
    );
  }
}
