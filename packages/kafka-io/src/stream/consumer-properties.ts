import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import type { Secret, TlsConfig } from "@avro-bridge/registry-http";
import { endpointOf, formatAddress } from "../config/endpoint";
import { EVENT_HUBS_USER } from "../config/event-hubs";
import type { Source } from "../read/read-options";

type Properties = Record<string, Secret | undefined>;

function tlsProperties({ ca, cert, key, pfx, passphrase, verifyHostname }: TlsConfig): Properties {
  const store = typeof pfx === "object" && "file" in pfx ? pfx.file : undefined;
  if (pfx && !store) throw invalidOption("StreamFromKafka", 'Java takes "pfx" only as a { file }');
  return {
    "ssl.truststore.type": ca && "PEM",
    "ssl.truststore.certificates": ca,
    "ssl.keystore.type": store ? "PKCS12" : key && "PEM",
    "ssl.keystore.location": store,
    "ssl.keystore.password": store && (passphrase ?? ""),
    "ssl.keystore.certificate.chain": cert,
    "ssl.keystore.key": key,
    "ssl.key.password": key && passphrase,
    "ssl.endpoint.identification.algorithm": verifyHostname === false ? "" : "https",
  };
}

/** A source as Java consumer properties. Secrets stay references, for java/StreamSettings.java. */
export function consumerProperties({ kafka, committedOnly }: Source): Properties {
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
