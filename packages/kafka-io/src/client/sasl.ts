import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import type { PasswordLogin } from "../config/endpoint";
import { saslRequest } from "../protocol/connection-requests";
import { library, type SASLOptions } from "../protocol/library";
import type { Request } from "../protocol/request";

type Step = Parameters<NonNullable<SASLOptions["authenticate"]>>[2];
type Send = <Reply>(request: Request<Reply>) => Promise<Reply>;

/** What one connection logs in with. */
export type Credentials =
  | PasswordLogin
  | {
      readonly mechanism: "OAUTHBEARER";
      readonly token: string;
      readonly extensions?: Readonly<Record<string, string>>;
    };

/** No lifetime, so no second login on this connection: when it expires, we open another. */
const accepted = (answer: Buffer): object => ({ authBytes: answer, sessionLifetimeMs: 0n });

/** RFC 7628. A broker that refuses the token answers with a status in JSON, and no error code. */
async function sendToken(
  { token, extensions }: Exclude<Credentials, PasswordLogin>,
  send: Send,
): Promise<object> {
  const fields = Object.entries({ auth: `Bearer ${token}`, ...extensions });
  const text = `n,,\x01${fields.map((field) => `${field.join("=")}\x01`).join("")}\x01`;
  const { error, answer } = await send(saslRequest(Buffer.from(text)));
  if (!error && answer.length === 0) return accepted(answer);
  const status = /"status"\s*:\s*"([a-z_]{1,30})"/.exec(String(answer))?.[1];
  const problem = `it refuses the token${status ? ` (${status})` : ""}`;
  throw infrastructureError("UNAUTHORIZED", `${problem}; check its scope, audience and extensions`);
}

/** The library's SASL exchanges, over the version of SaslAuthenticate that Event Hubs takes. */
export function saslOptions(credentials: Credentials, send: Send): SASLOptions {
  const step = (_: unknown, challenge: Buffer, done: (...outcome: unknown[]) => void): void => {
    send(saslRequest(challenge))
      .then(({ error, answer }) => {
        // The broker's reason is left out: Event Hubs can quote the connection string in it.
        if (error) throw infrastructureError("UNAUTHORIZED", "wrong user name or password");
        done(null, accepted(answer));
      })
      .catch(done);
  };
  return {
    mechanism: credentials.mechanism,
    authenticate(_mechanism, connection, _step, _username, _password, _token, done) {
      if (credentials.mechanism === "OAUTHBEARER") {
        return void sendToken(credentials, send).then((reply) => done(null, reply as never), done);
      }
      const { mechanism, username, password } = credentials;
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
