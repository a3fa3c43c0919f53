import { freePort } from "@avro-bridge/beam-runtime/internal/tools";
import { selfSignedCertificate } from "../../../support/self-signed-certificate";
import { useBroker } from "./broker";
import { startProxy } from "./proxy";

/** With characters that a JAAS line must escape. */
export const PASSWORD = 'pa"ss\\wörd; =1';
export const CONNECTION_STRING =
  "Endpoint=sb://127.0.0.1/;SharedAccessKeyName=RootManageSharedAccessKey;SharedAccessKey=c2VjcmV0+/8=";

const SECURITY = "org.apache.kafka.common.security";

/**
 * A broker with more listeners: `sasl` (no TLS), `saslTls`, `mutualTls`, and `watched`, which is
 * behind `link.proxy`. PLAIN knows the user `app`, and `$ConnectionString` as Event Hubs does.
 * OAUTHBEARER takes an unsigned JWT that has not expired, and has the scope `kafka`.
 */
export function useSecuredBroker() {
  const [server, client] = [selfSignedCertificate(), selfSignedCertificate()];
  const listeners = { sasl: "", saslTls: "", mutualTls: "", watched: "" };
  const link = {} as { proxy: Awaited<ReturnType<typeof startProxy>> };
  afterAll(() => link.proxy?.close());
  const broker = useBroker(async () => {
    const address = async () => `127.0.0.1:${await freePort()}`;
    const [port, controller] = [await freePort(), await address()];
    for (const name of Object.keys(listeners))
      Object.assign(listeners, { [name]: await address() });
    const behindProxy = listeners.watched;
    link.proxy = await startProxy(Number(behindProxy.split(":")[1]));
    listeners.watched = link.proxy.address;
    const users = `user_app=${JSON.stringify(PASSWORD)} "user_$ConnectionString"="${CONNECTION_STRING}"`;
    const logins = ["sasl_plaintext", "sasl_ssl", "watched"].flatMap((listener) =>
      [
        ["plain", `plain.PlainLoginModule required ${users};`],
        ["scram-sha-256", "scram.ScramLoginModule required;"],
        ["scram-sha-512", "scram.ScramLoginModule required;"],
        [
          "oauthbearer",
          'oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="kafka";',
        ],
      ].map(([mechanism, login]) => [
        `listener.name.${listener}.${mechanism}.sasl.jaas.config`,
        `${SECURITY}.${login}`,
      ]),
    );
    const direct = [
      `PLAINTEXT://127.0.0.1:${port}`,
      `CONTROLLER://${controller}`,
      `SASL_PLAINTEXT://${listeners.sasl}`,
      `SASL_SSL://${listeners.saslTls}`,
      `SSL://${listeners.mutualTls}`,
    ].join();
    const settings = {
      listeners: `${direct},WATCHED://${behindProxy}`,
      "advertised.listeners": `${direct},WATCHED://${listeners.watched}`,
      "listener.security.protocol.map":
        "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL,WATCHED:SASL_PLAINTEXT",
      "controller.quorum.voters": `1@${controller}`,
      "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER",
      "listener.name.sasl_plaintext.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256",
      // Logins expire, as they do in Confluent Cloud and Amazon MSK.
      "listener.name.sasl_plaintext.scram-sha-256.connections.max.reauth.ms": "1000",
      "listener.name.watched.oauthbearer.connections.max.reauth.ms": "3600000",
      ...Object.fromEntries(logins),
      "ssl.keystore.type": "PEM",
      "ssl.keystore.key": server.key,
      "ssl.keystore.certificate.chain": server.cert,
      "ssl.truststore.type": "PEM",
      "ssl.truststore.certificates": client.cert,
      "listener.name.ssl.ssl.client.auth": "required",
    };
    return { port, settings };
  });
  return { broker, listeners, link, ca: server.cert, client };
}
