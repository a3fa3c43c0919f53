// Where servers with Confluent's API answer in their own ways. Karapace's replies were seen on a
// running server. The others' come from their source code and their bug reports.
import { ConfluentRegistry, ConfluentSerde } from "@avro-bridge/registry-confluent";
import { startLocalRegistry } from "@avro-bridge/registry-confluent/local";
import { type Answer, failureOf, record, retry, type Seen, serve } from "./fixtures";

type Quirk = (
  request: Seen & { url: string; query: URLSearchParams },
  standard: (url?: string) => Promise<Answer>,
) => Answer | Promise<Answer> | false;

const NEWER_ROUTES =
  /^\/(schemas\/guids|associations|dek-registry)|^\/compatibility\/.*\/versions(\?|$)/;
const lacksRoutes =
  (answer: Answer): Quirk =>
  ({ url }) =>
    NEWER_ROUTES.test(url) && answer;
const without = async (answer: Promise<Answer>, ...names: string[]) => {
  const { status, body } = await answer;
  if (Array.isArray(body)) return { status, body };
  return {
    status,
    body: Object.fromEntries(
      Object.entries(body as object).filter(([name]) => !names.includes(name)),
    ),
  };
};
const isRegistering = ({ method, url }: Seen) =>
  method === "POST" && /^\/subjects\/.*\/versions/.test(url);
const givesOnlyId: Quirk = (request, standard) =>
  isRegistering(request) &&
  without(standard(), "schema", "version", "guid", "ruleSet", "metadata", "references");

const SERVERS: Record<string, Quirk[]> = {
  "Confluent Platform 8": [],
  "Confluent Platform 7": [
    lacksRoutes({ status: 404, body: { error_code: 404, message: "HTTP 404 Not Found" } }),
    givesOnlyId,
  ],
  "Confluent Cloud": [
    ({ headers }, standard) =>
      !headers["confluent-accept-unknown-properties"] && without(standard(), "guid"),
  ],
  Karapace: [
    lacksRoutes({ status: 404, body: '"Not Found"' }),
    givesOnlyId,
    ({ method, url }, standard) =>
      method === "POST" && /^\/subjects\/[^/]+$/.test(url) && without(standard(), "references"),
    ({ url }) =>
      url.startsWith("/compatibility/subjects/new/versions/latest") && {
        status: 404,
        body: { error_code: 40402, message: "Version -1 not found." },
      },
    ({ url }, standard) => url.startsWith("/subjects?") && standard("/subjects"),
  ],
  Redpanda: [lacksRoutes({ status: 404, body: { message: "Not found", code: 404 } }), givesOnlyId],
  // Its real caps are 1,000 subjects and 500 versions.
  "Apicurio 3": [
    lacksRoutes({ status: 404, body: { error_code: 0, message: "Not found" } }),
    ({ method, url, query }, standard) => {
      const path = method === "GET" && /^\/subjects(\/[^/]+\/versions)?(?=\?|$)/.exec(url)?.[0];
      return (
        !!path &&
        standard(`${path}?offset=${query.get("offset") ?? 0}&limit=${query.get("limit") ?? 100}`)
      );
    },
  ],
  "a gateway that allows only the older routes": [
    ({ url }) =>
      /^\/associations|^\/schemas\/ids\/\d+\/versions/.test(url) && {
        status: 403,
        body: "Forbidden",
      },
  ],
};

let local: Awaited<ReturnType<typeof startLocalRegistry>>;
let admin: ConfluentRegistry;
const money = record("Money", [{ name: "cents", type: "int" }]);
const wallet = record("Wallet", [{ name: "money", type: "shop.Money" }]);
const references = [{ name: "shop.Money", subject: "money", version: 1 }];
const numbers = Array.from({ length: 120 }, (_, index) => index + 1);

beforeAll(async () => {
  local = await startLocalRegistry();
  admin = new ConfluentRegistry(local.url);
  await admin.register("money", money);
  await admin.register("wallet-value", wallet, { references });
  await Promise.all(numbers.map((n) => admin.register(`many-${n}`, '"int"')));
  await Promise.all(numbers.map((n) => admin.register("long", { type: "int", n } as any)));
});
afterAll(() => local.close());

async function serverWith(quirks: Quirk[]) {
  const { url, seen } = await serve(async (request) => {
    const standard = async (path = request.url) => {
      const headers = { "content-type": "application/json" };
      const reply = await fetch(local.url + path, {
        method: request.method,
        headers,
        body: request.body || undefined,
      });
      return { status: reply.status, body: await reply.json() };
    };
    const query = new URL(request.url, local.url).searchParams;
    for (const quirk of quirks) {
      const answer = quirk({ ...request, query }, standard);
      if (answer) return answer;
    }
    return standard();
  });
  return { registry: { url, retry }, seen };
}

describe.each(Object.entries(SERVERS))("%s", (name, quirks) => {
  test("junk is bad data", async () => {
    const serde = new ConfluentSerde({
      registry: (await serverWith(quirks)).registry,
      topic: "wallet",
    });
    for (const junk of [Buffer.alloc(20, 1), Buffer.of(0, 1, 2, 3, 4, 5)]) {
      expect(await failureOf(serde.decode(junk))).toMatchObject({
        family: "data",
        code: "UNKNOWN_SCHEMA_ID",
      });
    }
  });

  test("a schema with references is written and read, by its GUID in a header", async () => {
    const { registry } = await serverWith(quirks);
    const options = { registry, topic: "wallet", schema: wallet, references };
    const value = { money: { cents: 1 } };
    for (const autoRegister of [false, true]) {
      const serde = new ConfluentSerde<any>({ ...options, autoRegister });
      expect(await serde.decode(await serde.encode(value))).toEqual(value);
    }
    const { headers } = await new ConfluentSerde<any>({
      ...options,
      framing: "header",
    }).encodeMessage(value);
    expect(headers[0]!.value).toHaveLength(17);
  });

  test("an older version is read as the latest", async () => {
    const { registry } = await serverWith(quirks);
    const payload = await new ConfluentSerde({ registry, subject: "long", version: 119 }).encode(7);
    expect(
      await new ConfluentSerde({ registry, subject: "long", version: "latest" }).decode(payload),
    ).toBe(7);
  });

  test("compatibility is tested", async () => {
    const client = new ConfluentRegistry((await serverWith(quirks)).registry);
    const verdicts = await Promise.all([
      client.testCompatibility("many-1", '"long"'),
      client.testCompatibility("many-1", '"string"'),
      client.testCompatibility("new", '"long"'),
      client.testCompatibility("new", '"long"', { version: "latest" }),
    ]);
    expect(verdicts.map(({ compatible }) => compatible)).toEqual([true, false, true, true]);
  });

  test("lists are whole, and keep to their prefix", async () => {
    const client = new ConfluentRegistry((await serverWith(quirks)).registry);
    expect(await client.listSubjects()).toEqual(await admin.listSubjects());
    expect(await client.listSubjects({ prefix: "many-" })).toHaveLength(120);
    expect(await client.listVersions("long")).toEqual(numbers);
  });

  test("the rules that a new version inherits are run", async () => {
    const ruleSet = {
      domainRules: [
        { name: "positive", kind: "CONDITION", type: "CEL", expr: "message > 0" } as const,
      ],
    };
    await admin.register(name, '"int"', { ruleSet });
    const { registry } = await serverWith(quirks);
    const serde = new ConfluentSerde({
      registry,
      subject: name,
      schema: '"long"',
      autoRegister: true,
    });
    expect((await failureOf(serde.encode(-1))).code).toBe("RULE_FAILED");
  });
});

test("a gateway's 404 for every path is not taken for a registry's", async () => {
  const { url } = await serve({ status: 404, body: '"Not Found"' });
  const error = await failureOf(
    new ConfluentSerde({ registry: { url, retry } }).decode(Buffer.alloc(20, 1)),
  );
  expect(error).toMatchObject({ family: "infrastructure", code: "BAD_REPLY" });
});

test("rules that a server drops are not dropped in silence", async () => {
  const { registry } = await serverWith([(_, standard) => without(standard(), "ruleSet")]);
  const ruleSet = { domainRules: [{ name: "pii", type: "ENCRYPT" }] };
  const serde = new ConfluentSerde({
    registry,
    subject: "dropped",
    schema: '"int"',
    autoRegister: true,
    ruleSet,
  });
  expect((await failureOf(serde.encode(1))).message).toContain("did not keep");
});

test("a reader with its own schema needs only schemas by id", async () => {
  const { registry } = await serverWith([
    ({ url }) => !/^\/schemas\/ids\/\d+(\?|$)/.test(url) && { status: 404, body: "<html>" },
  ]);
  const payload = await new ConfluentSerde({
    registry: local.url,
    subject: "many-1",
    version: 1,
  }).encode(7);
  expect(await new ConfluentSerde({ registry, topic: "t", schema: '"long"' }).decode(payload)).toBe(
    7n,
  );
});

describe("topic associations", () => {
  const associated = (...subjects: string[]) =>
    serverWith([
      ({ url }) =>
        url.startsWith("/associations") && { body: subjects.map((subject) => ({ subject })) },
    ]);
  const idOf = async (options: object) =>
    (
      await new ConfluentSerde<any>({
        topic: "wallet",
        version: "latest",
        ...options,
      } as any).encode({ cents: 1 })
    ).readInt32BE(1);

  test("give the subject, and are asked once", async () => {
    const { registry, seen } = await associated("money");
    const map = {
      "schema.registry.url": registry.url,
      "subject.name.strategy.kafka.cluster.id": "lkc-1",
    };
    expect([await idOf({ registry }), await idOf({ registry: map, isKey: true })]).toEqual([1, 1]);
    expect(seen.map(({ url }) => url).filter((url) => url.startsWith("/associations"))).toEqual([
      "/associations/resources/-/wallet?resourceType=topic&associationType=value",
      "/associations/resources/lkc-1/wallet?resourceType=topic&associationType=key",
    ]);
  });

  test("are not asked if a strategy is named", async () => {
    const { registry } = await associated("money");
    expect((await failureOf(idOf({ registry, strategy: "topic" }))).family).toBe("data");
  });

  test("must be one at most, or with the fallback NONE exactly one", async () => {
    expect(
      (await failureOf(idOf(await associated("a", "b").then(({ registry }) => ({ registry })))))
        .message,
    ).toContain("several subjects");
    const registry = {
      "schema.registry.url": (await associated()).registry.url,
      "subject.name.strategy.fallback.type": "NONE",
    };
    expect((await failureOf(idOf({ registry }))).code).toBe("SUBJECT_NOT_FOUND");
  });

  test("that cannot be fetched are an outage", async () => {
    const { registry } = await serverWith([
      ({ url }) => url.startsWith("/associations") && { status: 503 },
    ]);
    expect((await failureOf(idOf({ registry }))).code).toBe("REGISTRY_UNAVAILABLE");
  });
});
