import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { Secret, TlsConfig } from "@avro-bridge/registry-http";
import { endpointOf, formatAddress } from "../config/endpoint";
import { EVENT_HUBS_USER } from "../config/event-hubs";
import type { Source } from "../read/read-options";

type Properties = Record<string, Secret | undefined>;

const OWNER = "StreamFromKafka";

function fileOf(tls: TlsConfig, name: "pfx" | "trustStore"): string | undefined {
  const store = tls[name];
  if (!store) return undefined;
  if (typeof store === "object" && "file" in store) return store.file;
  throw invalidOption(OWNER, `Java takes "${name}" only as a { file }`);
}

/** Java opens JKS and PKCS #12 stores alike under either type. */
function tlsProperties(tls: TlsConfig): Properties {
  const { ca, cert, key, passphrase, keyPassphrase, trustStorePassword, verifyHostname } = tls;
  const [store, trustStore] = [fileOf(tls, "pfx"), fileOf(tls, "trustStore")];
  if (ca && trustStore) throw invalidOption(OWNER, 'Java takes "ca" or "trustStore", not both');
  return {
    "ssl.truststore.type": trustStore ? "JKS" : ca && "PEM",
    "ssl.truststore.location": trustStore,
    "ssl.truststore.password": trustStore && trustStorePassword,
    "ssl.truststore.certificates": ca,
    "ssl.keystore.type": store ? "PKCS12" : key && "PEM",
    "ssl.keystore.location": store,
    "ssl.keystore.password": store && (passphrase ?? ""),
    "ssl.keystore.certificate.chain": cert,
    "ssl.keystore.key": key,
    "ssl.key.password": store ? keyPassphrase : key && (keyPassphrase ?? passphrase),
    "ssl.endpoint.identification.algorithm": verifyHostname === false ? "" : "https",
  };
}

/** A source as Java consumer properties. Secrets stay references, for java/StreamSettings.java. */
export function consumerProperties({ kafka, committedOnly }: Source): Properties {
  if (kafka.sasl?.mechanism === "OAUTHBEARER") {
    throw invalidOption(
      OWNER,
      "it cannot log in with OAUTHBEARER; use a password or a client certificate, or read with followKafka",
    );
  }
  const { brokers, tls, sasl, clientId, timeoutMs } = endpointOf(kafka);
  return {
    "bootstrap.servers": brokers.map(formatAddress).join(),
    "client.id": clientId,
    "request.timeout.ms": String(timeoutMs),
    "isolation.level": committedOnly ? "read_committed" : "read_uncommitted",
    // Offsets that retention has removed must fail the job, not be skipped.
    "auto.offset.reset": "none",
    "allow.auto.create.topics": "false",
    // Azure drops a connection without a word after four idle minutes.
    "connections.max.idle.ms": "180000",
    "metadata.max.age.ms": "180000",
    "security.protocol": `${sasl ? "SASL_" : ""}${tls ? "SSL" : "PLAINTEXT"}`,
    "sasl.mechanism": sasl?.mechanism,
    "sasl.username": kafka.connectionString ? EVENT_HUBS_USER : kafka.sasl?.username,
    "sasl.password": kafka.connectionString ?? kafka.sasl?.password,
    ...(typeof kafka.tls === "object" && tlsProperties(kafka.tls)),
  };
}
