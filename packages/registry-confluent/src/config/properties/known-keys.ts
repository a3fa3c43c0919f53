import type { Refusal } from "../registry-config";

/** The Java client takes its keys with or without this. */
export const PREFIX = "schema.registry.";
export const HEADER_PREFIX = "request.header.";

/** Keys that are the registry's only with the prefix; without it they are Kafka's, or too vague. */
export const needsPrefix = (key: string): boolean => /^(url$|url\.|ssl\.|topic$)/.test(key);

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The keys that we honour, without the prefix. */
export const SUPPORTED_KEYS = words(`
  url url.randomize
  max.retries retries.wait.ms retries.max.wait.ms http.connect.timeout.ms http.read.timeout.ms
  proxy.host proxy.port
  basic.auth.credentials.source basic.auth.user.info
  bearer.auth.credentials.source bearer.auth.token bearer.auth.issuer.endpoint.url
  bearer.auth.client.id bearer.auth.client.secret bearer.auth.scope
  bearer.auth.cache.expiry.buffer.seconds bearer.auth.logical.cluster bearer.auth.identity.pool.id
  ssl.truststore.location ssl.truststore.type ssl.truststore.certificates
  ssl.truststore.password
  ssl.keystore.location ssl.keystore.type ssl.keystore.password ssl.keystore.key
  ssl.keystore.certificate.chain ssl.key.password ssl.endpoint.identification.algorithm
  auto.register.schemas normalize.schemas use.latest.version use.schema.id use.schema.guid
  key.subject.name.strategy value.subject.name.strategy
  key.schema.id.serializer value.schema.id.serializer avro.fail.on.trailing.data
  use.latest.with.metadata avro.remove.java.properties rule.executors rule.actions
  subject.name.strategy.fallback.type subject.name.strategy.kafka.cluster.id
`);

/** The keys of ABRiS before its version 4. Other libraries' keys are too like them to be typos. */
export const ABRIS_KEYS = words(`
  topic schema.name schema.namespace
  key.schema.id key.schema.version key.schema.naming.strategy key.schema.name key.schema.namespace
  value.schema.id value.schema.version value.schema.naming.strategy
  value.schema.name value.schema.namespace
`);

/**
 * These choose Java's classes, or size its caches, and have no bearing on bytes or on us. Each
 * value is checked against the registry's schema as it is written, however strict Java is told to be.
 */
export const JAVA_ONLY_KEYS = words(`
  specific.avro.reader specific.avro.key.type specific.avro.value.type
  schema.reflection avro.reflection.allow.null avro.use.logical.type.converters
  max.schemas.per.subject latest.cache.size id.compatibility.strict latest.compatibility.strict
  missing.id.cache.ttl.sec missing.version.cache.ttl.sec missing.schema.cache.ttl.sec
  missing.cache.size ssl.provider ssl.keymanager.algorithm ssl.trustmanager.algorithm
  ssl.secure.random.implementation
`);

/** A key that we cannot honour, unless it asks for what we do anyway. */
export interface FixedKey {
  readonly accepted?: RegExp;
  readonly reason: string;
  /** The jobs that it bears on. Without this, it bears on every connection. */
  readonly when?: Refusal["when"];
}

const fixed = (
  keys: string,
  reason: string,
  accepted?: RegExp,
  when?: Refusal["when"],
): [string, FixedKey][] => words(keys).map((key) => [key, { accepted, reason, when }]);

export const FIXED_KEYS: ReadonlyMap<string, FixedKey> = new Map([
  ...fixed("latest.cache.ttl.sec", '"latest" is pinned once; see watch(subject)', /^-1$/, [
    "latest",
  ]),
  ...fixed("schema.format", "schemas are sent as they are given", /^(default|resolved)$/i, [
    "writer",
  ]),
  ...fixed(
    "context.name.strategy",
    'put /contexts/.name in the URL, or use a subject such as ":.name:orders-value"',
    /\.NullContextNameStrategy$/,
    [],
  ),
  ...(["key", "value"] as const).flatMap((side) =>
    fixed(
      `${side}.schema.id.deserializer`,
      "readers take the id from the header, or else from the prefix",
      /\.DualSchemaIdDeserializer$/,
      [side, "reader"],
    ),
  ),
  ...fixed("propagate.schema.tags", "put the tags in the schema, or in its metadata", /^false$/i, [
    "writer",
    "registering",
  ]),
  ...fixed(
    "rule.service.loader.enable",
    'the executors are built in; to run no rule, set rules: "ignore"',
    /^true$/i,
    [],
  ),
  ...fixed(
    "abris.registryClient.class",
    "Java classes cannot be loaded; give a format of your own",
  ),
  ...fixed("bearer.auth.custom.provider.class", 'give "bearer.auth.token" as { file }'),
  ...fixed("bearer.auth.scope.claim.name", "a token's claims are left to the server", /^scope$/),
  ...fixed("bearer.auth.sub.claim.name", "a token's claims are left to the server", /^sub$/),
  ...fixed("ssl.protocol", "TLS 1.3 or 1.2 is negotiated", /^TLS(v1\.[23])?$/i),
  ...fixed("ssl.enabled.protocols", "TLS 1.3 or 1.2 is negotiated", /TLSv1\.2/i),
  ...fixed("ssl.cipher.suites", "Node's ciphers are used; see its flag --tls-cipher-list"),
  ...fixed("ssl.engine.factory.class", "Java classes cannot be loaded"),
]);
