import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import type { Login } from "../config/endpoint";
import { saslRequest } from "../protocol/connection-requests";
import { library, type SASLOptions } from "../protocol/library";
import type { Request } from "../protocol/request";

type Step = Parameters<NonNullable<SASLOptions["authenticate"]>>[2];

/** The library's SASL exchanges, over the version of SaslAuthenticate that Event Hubs takes. */
export function saslOptions(
  { mechanism, username, password }: Login,
  send: <Reply>(request: Request<Reply>) => Promise<Reply>,
): SASLOptions {
  const step = (_: unknown, challenge: Buffer, done: (...outcome: unknown[]) => void): void => {
    send(saslRequest(challenge))
      .then(({ error, answer }) => {
        // The broker's reason is left out: Event Hubs can quote the connection string in it.
        if (error) throw infrastructureError("UNAUTHORIZED", "wrong user name or password");
        // No lifetime, so no second login on this connection: when it expires, we open another.
        done(null, { authBytes: answer, sessionLifetimeMs: 0n });
      })
      .catch(done);
  };
  return {
    mechanism,
    authenticate(_mechanism, connection, _step, _username, _password, _token, done) {
      const { saslPlain, saslScramSha: scram } = library();
      if (mechanism === "PLAIN") {
        return saslPlain.authenticate(step as Step, connection, username, password, done);
      }
      const hash = mechanism === "SCRAM-SHA-256" ? "SHA-256" : "SHA-512";
      scram.authenticate(
        step as Step,
        connection,
        hash,
        username,
        password,
        scram.defaultCrypto,
        done,
      );
    },
  };
}
