import type { SchemaId } from "@avro-bridge/core-codec";
import { isGuid } from "@avro-bridge/core-codec/internal/codec";
import { definedOnly } from "../property-defaults";
import type { SchemaChoice, SerdeSettings, SideSettings } from "../registry-config";
import type { PropertyMap } from "./property-map";
import { readRuleSettings } from "./rule-properties";

type Side = "key" | "value";

const STRATEGIES = {
  TopicNameStrategy: "topic",
  RecordNameStrategy: "record",
  TopicRecordNameStrategy: "topic-record",
  AssociatedNameStrategy: "associated",
} as const;

const FALLBACKS = {
  TOPIC: "topic",
  RECORD: "record",
  TOPIC_RECORD: "topic-record",
  NONE: "none",
} as const;

const ABRIS_STRATEGIES = {
  "topic.name": "topic",
  "record.name": "record",
  "topic.record.name": "topic-record",
} as const;

const FRAMINGS = {
  PrefixSchemaIdSerializer: "prefix",
  HeaderSchemaIdSerializer: "header",
} as const;

/** The serializer's and deserializer's properties, and those of ABRiS before its version 4. */
export function readSerdeSettings(map: PropertyMap): SerdeSettings {
  const failOnTrailing = map.boolean("avro.fail.on.trailing.data");
  const { secret, ...java } = readRuleSettings(map);
  const speaksOf = (side: Side): boolean =>
    ["naming.strategy", "id", "version"].some((key) => map.has(`${side}.schema.${key}`));
  return definedOnly({
    autoRegister: map.boolean("auto.register.schemas"),
    normalize: map.boolean("normalize.schemas"),
    allowTrailingBytes: failOnTrailing === undefined ? undefined : !failOnTrailing,
    topic: map.text("topic"),
    // ABRiS takes a map for the key or the value by which of the two it speaks of.
    isKey: speaksOf("key") && !speaksOf("value") ? true : undefined,
    key: readSide(map, "key"),
    value: readSide(map, "value"),
    secret,
    java: { ...java, removeJavaProperties: map.boolean("avro.remove.java.properties") },
    refusals: map.refusals,
  });
}

function readSide(map: PropertyMap, side: Side): SideSettings {
  return {
    ...map.refusedWhen([side, "map names subject"], () => readNaming(map, side)),
    framing: map.refusedWhen([side, "writer", "map chooses framing"], () =>
      map.choice(`${side}.schema.id.serializer`, FRAMINGS),
    ),
    schemaFor: readSchemaChoices(map, side),
  };
}

function readNaming(map: PropertyMap, side: Side): SideSettings {
  const [javaKey, abrisKey] = [`${side}.subject.name.strategy`, `${side}.schema.naming.strategy`];
  const [name, namespace] = ["name", "namespace"].map((part) => {
    const shared = map.text(`schema.${part}`);
    return map.text(`${side}.schema.${part}`) ?? shared;
  });
  const cluster = map.text("subject.name.strategy.kafka.cluster.id");
  // Both are read before either can fail, so that neither is left over.
  for (const key of [javaKey, abrisKey]) map.get(key);
  const fallback = map.choice("subject.name.strategy.fallback.type", FALLBACKS);
  const abris = map.choice(abrisKey, ABRIS_STRATEGIES);
  const java = map.choice(javaKey, STRATEGIES);
  if (java && abris && java !== abris) throw map.error(abrisKey, `conflicts with "${javaKey}"`);
  const chosen = java ?? abris ?? "associated";
  const strategy = chosen !== "associated" ? chosen : fallback === "none" ? undefined : fallback;
  const byRecord = strategy === "record" || strategy === "topic-record";
  const qualified = namespace && !name?.includes(".") ? `${namespace}.${name}` : name;
  return {
    strategy,
    recordName: byRecord && name ? qualified : undefined,
    association:
      chosen === "associated" && (fallback ?? cluster)
        ? { cluster, required: fallback === "none" }
        : undefined,
  };
}

type Choices = [key: string, choice: SchemaChoice | false | undefined][];

function readSchemaChoices(map: PropertyMap, side: Side): SideSettings["schemaFor"] {
  const id = map.integer("use.schema.id", -1) ?? -1;
  const guid = map.text("use.schema.guid");
  if (guid !== undefined && !isGuid(guid)) throw map.error("use.schema.guid", "must be a GUID");
  const byId = (schemaId: SchemaId | undefined): SchemaChoice | undefined =>
    schemaId === undefined || schemaId === -1 ? undefined : { schemaId };
  const latest = { version: "latest" } as const;
  const isLatest = (key: string): boolean => map.text(key)?.toLowerCase() === "latest";
  const [idKey, versionKey] = [`${side}.schema.id`, `${side}.schema.version`];
  const version = isLatest(versionKey) ? "latest" : map.integer(versionKey, 1);
  const withMetadata = readPairs(map, "use.latest.with.metadata");

  const forBoth: Choices = [
    ["use.latest.with.metadata", withMetadata && { ...latest, withMetadata }],
    ["use.latest.version", map.boolean("use.latest.version") && latest],
    [idKey, isLatest(idKey) ? latest : byId(map.integer(idKey, 0))],
    [versionKey, version !== undefined && { version }],
  ];
  const forWriters: Choices = [
    ["auto.register.schemas", map.boolean("auto.register.schemas") && {}],
    ["use.schema.id", byId(id)],
    ["use.schema.guid", byId(guid)],
  ];
  return {
    reader: map.refusedWhen([side, "reader", "map chooses schema"], () => oneOf(map, forBoth)),
    writer: map.refusedWhen([side, "writer"], () => oneOf(map, [...forWriters, ...forBoth])),
  };
}

/** Java takes the first of these and ignores the rest, which is rarely what was meant. */
function oneOf(map: PropertyMap, choices: Choices): SchemaChoice | undefined {
  const [first, ...rest] = choices.filter(([, choice]) => choice);
  if (!first) return undefined;
  const other = rest.find(([, choice]) => JSON.stringify(choice) !== JSON.stringify(first[1]));
  if (other) throw map.error(first[0], `conflicts with "${other[0]}"`);
  return first[1] || undefined;
}

/** `a=1,b=2`, where a name or a value in single quotes may hold those two signs. */
function readPairs(map: PropertyMap, key: string): Record<string, string> | undefined {
  const text = map.text(key);
  if (text === undefined) return undefined;
  const pairs = [...text.matchAll(/\s*('[^']*'|[^=,']+)=('[^']*'|[^,']*)\s*(?:,|$)/gy)];
  if (pairs.map(([whole]) => whole).join("") !== text) {
    throw map.error(key, "must be pairs such as major=2,env=prod");
  }
  const unquote = (part: string): string => part.trim().replace(/^'(.*)'$/s, "$1");
  return Object.fromEntries(pairs.map(([, name, value]) => [unquote(name!), unquote(value!)]));
}
