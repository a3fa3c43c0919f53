import { FromConfluentAvro, ToConfluentAvro } from "@avro-bridge/beam-transforms";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { ConfluentRegistry } from "@avro-bridge/registry-confluent";
import { failureOf, printed } from "../fixtures";
import {
  ann,
  condition,
  downgrade,
  encrypt,
  fieldTransform,
  person,
  pii,
  record,
  rename,
  SSN,
  upgrade,
  useContracts,
} from "./rules";

const the = useContracts();
const BIG = 2n ** 63n - 2n;
const written = async (value: unknown, options = {}) =>
  the.stored(await the.serde(options).encode(value));

describe("a rule that cannot run", () => {
  test.each([
    ["an unknown type", condition("true", { type: "CUSTOM", onFailure: "NONE" }), "only ENCRYPT"],
    ["bad CEL", condition("message.name =="), "not CEL"],
    ["an unknown function", condition("isPrime(message.name)"), "unknown function isPrime"],
    ["an unknown action", condition("true", { onFailure: "EMAIL" }), "EMAIL"],
    ["an unknown algorithm", encrypt({ "encrypt.dek.algorithm": "ROT13" }), "AES256_SIV"],
    ["no key's name", encrypt({ "encrypt.kek.name": "" }), "encrypt.kek.name"],
  ])("for %s is a configuration error, unless rules are ignored", async (_, rule, words) => {
    await the.register(person, { domainRules: [{ ...rule, mode: "WRITEREAD" }] });
    const payload = await the.serde({ rules: "ignore" }).encode(ann);
    for (const work of [
      () => the.serde().encode(ann),
      () => the.serde({ version: undefined }).decode(payload),
    ]) {
      const error = await failureOf(work);
      expect(error).toMatchObject({ family: "configuration", code: "UNSUPPORTED_RULE" });
      expect(error.message).toContain(words);
    }
    expect(await the.stored(payload)).toEqual(ann);
  });

  test("is never a dead letter", async () => {
    await the.register(person, { domainRules: [{ name: "mine", type: "CUSTOM" }] });
    const options = { registry: the.url, topic: the.topic };
    const payloads = await runTransform(
      new ToConfluentAvro({ ...options, version: 1, rules: "ignore" }),
      [ann],
    );
    await expect(
      runTransform(new FromConfluentAvro(options).withDeadLetters(), payloads),
    ).rejects.toThrow("cannot run");
    await expect(
      runTransform(new ToConfluentAvro({ ...options, version: 1 }).withDeadLetters(), [ann]),
    ).rejects.toThrow("cannot run");
  });

  test.each([
    ["is disabled", { domainRules: [{ name: "r", type: "CUSTOM", disabled: true }] }],
    ["is for readers", { domainRules: [{ name: "r", type: "CUSTOM", mode: "READ" }] }],
    ["runs elsewhere", { domainRules: [{ name: "r", type: "CUSTOM" }], enableAt: "GATEWAY" }],
  ])("does not stop a writer if it %s", async (_, ruleSet) => {
    await the.register(person, ruleSet);
    expect(await written(ann)).toEqual(ann);
  });
});

describe("CEL", () => {
  const schema = record("Row", [
    { name: "small", type: "int" },
    { name: "big", type: "long" },
    { name: "mail", type: ["null", "string"] },
    { name: "either", type: ["int", "double"] },
    { name: "counts", type: { type: "map", values: "int" } },
    pii("ssn"),
  ]);
  const row = {
    small: 5,
    big: BIG,
    mail: "a@b.example",
    either: { int: 2 },
    counts: { a: 1 },
    ssn: SSN,
  };

  test.each([
    [
      "message.small + 1 == 6 && message.either + 1 == 3 && message.counts.all(k, message.counts[k] > 0)",
      true,
    ],
    [`message.big == ${BIG}`, true],
    [`message.big == ${BIG - 1n}`, false],
    ["message.big + 2 > 0", false],
    ["message.mail.isEmail() && !isUuid(message.mail) && '::1'.isIpv6()", true],
    ["message.ssn.matches('^[0-9-]+$') && message.ssn.split('-').size() == 3", true],
    ["message.small > 9 ; false", true],
    ["message.small < 9 ; message.ssn.contains(';')", false],
    ["int(message.ssn) > 0", false],
    ["message.counts[message.ssn] > 0", false],
    ["message.ssn", false],
  ])("the condition %s is %s, and its error shows no value", async (expr, holds) => {
    await the.register(schema, { domainRules: [condition(expr)] });
    if (holds) return expect(await written(row)).toEqual(row);
    const error = await failureOf(written(row));
    expect(error).toMatchObject({ family: "data", code: "RULE_FAILED" });
    expect(printed(error)).not.toContain(SSN);
  });

  test.each([
    [
      fieldTransform("value.substring(0, 3) + '/' + fullName + '/' + tags[0]", { tags: ["PII"] }),
      { ssn: "123/hr.Row.ssn/PII" },
    ],
    [fieldTransform("typeName == 'LONG' ; value + 1"), { big: BIG + 1n }],
    [
      fieldTransform("typeName == 'INT' ; value * message.big / message.big", {
        onFailure: "NONE",
      }),
      {},
    ],
    [
      fieldTransform("name in ['either', 'counts'] ; value * 10"),
      { either: { int: 20 }, counts: { a: 10 } },
    ],
    [fieldTransform("name == 'mail' ; null"), { mail: null }],
    [
      condition("{'small': 0, 'big': message.big, 'either': 0.5, 'counts': {}, 'ssn': ''}", {
        kind: "TRANSFORM",
      }),
      { small: 0, mail: null, either: { double: 0.5 }, counts: {}, ssn: "" },
    ],
  ])("the transform %j", async (rule, changes) => {
    await the.register(schema, { domainRules: [rule] });
    expect(await written(row)).toEqual({ ...row, ...changes });
  });

  test("a result that the field cannot hold fails at its path", async () => {
    await the.register(schema, {
      domainRules: [fieldTransform("name == 'counts' ; value + 3000000000")],
    });
    expect(await failureOf(written(row))).toMatchObject({ code: "RULE_FAILED", path: "counts[*]" });
  });

  test("rules run first to last on writing, and last to first on reading", async () => {
    const append = (text: string) =>
      fieldTransform(`name == 'name' ; value + '${text}'`, { name: text, mode: "WRITEREAD" });
    await the.register(person, { domainRules: [append("1"), append("2")] });
    expect((await the.serde().decode(await the.serde().encode(ann))).name).toBe("Ann1221");
  });

  test("each direction has its own action, which a property can replace", async () => {
    await the.register(person, {
      domainRules: [condition("false", { name: "no", mode: "WRITEREAD", onFailure: "NONE,DLQ" })],
    });
    const payload = await the.serde().encode(ann);
    expect((await failureOf(the.serde().decode(payload))).code).toBe("RULE_FAILED");
    for (const [key, value] of [
      ["no.onFailure", "NONE"],
      ["_CEL_.disabled", "true"],
      ["_default_.disabled", "true"],
    ]) {
      const registry = { "schema.registry.url": the.url, [`rule.executors.${key}`]: value };
      expect(await the.serde({ registry }).decode(payload)).toEqual(ann);
    }
  });

  test("a reader's version brings its own rules, which see its defaults", async () => {
    await the.register(person);
    const payload = await the.serde().encode(ann);
    const rule = fieldTransform("name == 'title' ; value + message.name", { mode: "READ" });
    await the.register(
      record("Person", [...person.fields, { name: "title", type: "string", default: "Dr " }]),
      { domainRules: [rule] },
    );
    expect(await the.serde().decode(payload)).toEqual({ ...ann, title: "Dr Ann" });
    expect((await failureOf(the.serde({ evolution: "exact" }).decode(payload))).family).toBe(
      "data",
    );
  });
});

describe("migrations", () => {
  const widget = (name: string, type: unknown = "long", ...more: object[]) =>
    record("Widget", [{ name, type, ...(type === "long" && { default: 0 }) }, ...more]);
  const renaming = (from: string, to: string) => ({
    migrationRules: [upgrade(rename(from, to)), downgrade(rename(to, from))],
  });

  test("go up and down through every version between, with longs exact", async () => {
    const names = ["size", "height", "height", "length"];
    await the.register(widget("size"), undefined, { properties: { major: "1" } });
    await the.register(widget("height"), renaming("size", "height"), {
      properties: { major: "2" },
    });
    await the.register({ ...widget("height"), doc: "no rules" }, {});
    await the.register(widget("length"), renaming("height", "length"), {
      properties: { major: "3" },
    });
    for (const [from, name] of names.entries()) {
      const payload = await the.serde({ version: from + 1 }).encode({ [name]: BIG });
      for (const [to, expected] of names.entries()) {
        expect(await the.serde({ version: to + 1 }).decode(payload)).toEqual({ [expected]: BIG });
      }
    }
    const message = await the.serde({ version: 1, framing: "header" }).encodeMessage({ size: 7 });
    const payload = await the.serde({ version: 1 }).encode({ size: 7 });
    for (const options of [
      { withMetadata: { major: "2" } },
      { schema: widget("height") },
      { registry: { "schema.registry.url": the.url, "use.latest.with.metadata": "major=2" } },
    ]) {
      const reader = the.serde({ version: undefined, ...options });
      expect(await reader.decode(payload)).toEqual({ height: 7n });
      expect(await reader.decodeMessage(message)).toEqual({ height: 7n });
    }
    const reader = new FromConfluentAvro({
      registry: the.url,
      topic: the.topic,
      withMetadata: { major: "3" },
      longs: "number",
    });
    expect(await runTransform(reader, [payload])).toEqual([{ length: 7 }]);
    await expect(
      new ConfluentRegistry(the.url).getLatestWithMetadata(the.subject, { major: "9" }),
    ).rejects.toMatchObject({ code: "VERSION_NOT_FOUND" });
  });

  const migrated = async (before: unknown, value: unknown, expr: string, after: unknown) => {
    await the.register(widget("a", before));
    const payload = await the.serde().encode({ a: value });
    await the.register({ ...widget("a", after), doc: "next" }, { migrationRules: [upgrade(expr)] });
    return (await the.serde().decode(payload)).a;
  };
  const twins = [
    record("Paid", [{ name: "n", type: "int" }]),
    record("Sent", [{ name: "n", type: "int" }]),
  ];
  const time = (unit: string) => ({ type: "long", logicalType: `timestamp-${unit}` });

  test.each<[unknown, unknown, string, unknown, unknown]>([
    ["long", BIG, "{'a': $string(a)}", "string", String(BIG)],
    ["long", BIG, "{'a': a ? 1 : 0}", "int", 1],
    ["long", BIG, "$ ~> |$|{'b': 1}|", "long", BIG],
    ["double", 0.1 + 0.2, "$ ~> |$|{}|", "double", 0.1 + 0.2],
    ["bytes", Buffer.of(0, 255), "$ ~> |$|{}|", "bytes", Buffer.of(0, 255)],
    ["int", 7, "{'a': $string(a * 2) & '!'}", ["null", "string"], "14!"],
    [["long", "double"], 5, "$", ["long", "double"], 5],
    [twins, { "hr.Sent": { n: 1 } }, "$", twins, { "hr.Sent": { n: 1 } }],
    [time("millis"), new Date(5), "{'a': a * 1000}", time("micros"), 5000n],
  ])("%j keeps its value (case %#)", async (before, value, expr, after, expected) => {
    expect(await migrated(before, value, expr, after)).toEqual(expected);
  });

  test.each<[unknown, unknown, string, unknown]>([
    ["long", BIG, "{'a': a - 1}", "long"],
    ["long", BIG, "{'a': a & ''}", "string"],
    ["long", 2n ** 52n + 1n, "{'a': a * 3}", "long"],
    ["string", SSN, "{'a': $number(a)}", "long"],
    ["string", SSN, "{'b': a}", "string"],
    ["string", SSN, "nothing", "string"],
    ["int", 1, "{'a': {'n': a}}", twins],
    [time("millis"), new Date(5), "$", time("micros")],
  ])("%j fails rather than change (case %#)", async (before, value, expr, after) => {
    const error = await failureOf(migrated(before, value, expr, after));
    expect(error).toMatchObject({ family: "data", code: "RULE_FAILED" });
    expect(printed(error)).not.toContain(SSN);
  });

  test("records that are under way together keep their own variables", async () => {
    await the.register(widget("size"));
    const sizes = [1n, 2n, 3n];
    const payloads = await Promise.all(sizes.map((size) => the.serde().encode({ size })));
    await the.register(widget("height"), { migrationRules: [upgrade("{'height': $$.size}")] });
    const reader = the.serde();
    expect(await Promise.all(payloads.map((payload) => reader.decode(payload)))).toEqual(
      sizes.map((height) => ({ height })),
    );
  });

  test("a record of another subject is not read as if it had been migrated", async () => {
    await the.register(widget("height"), renaming("size", "height"));
    const stranger = the.serde({
      topic: "other",
      version: undefined,
      schema: widget("width"),
      autoRegister: true,
    });
    const error = await failureOf(the.serde().decode(await stranger.encode({ width: 1 })));
    expect(error).toMatchObject({ family: "data", code: "RULE_FAILED" });
  });

  test("an encrypted field can be renamed", async () => {
    await the.register(person, { domainRules: [encrypt()] });
    const payload = await the.serde().encode(ann);
    await the.register(record("Person", [pii("number")]), {
      domainRules: [encrypt()],
      ...renaming("ssn", "number"),
    });
    expect(await the.serde().decode(payload)).toEqual({ number: SSN });
  });
});

describe("the registry", () => {
  test("a config's rules lie under and over those that are sent, and its group limits the check", async () => {
    const named = (name: string, expr = "true") => condition(expr, { name });
    await the.call("PUT", `/config/${the.subject}`, {
      ...{ compatibility: "BACKWARD", compatibilityGroup: "major" },
      defaultRuleSet: { domainRules: [named("a"), named("b")] },
      overrideRuleSet: { domainRules: [named("c")] },
    });
    const { ruleSet } = await the.register(
      '"int"',
      { domainRules: [named("b", "1 < 2"), named("c", "false")] },
      { properties: { major: "1" } },
    );
    expect(ruleSet).toEqual({ domainRules: [named("a"), named("b", "1 < 2"), named("c")] });
    expect((await failureOf(the.register('"string"'))).code).toBe("INCOMPATIBLE_SCHEMA");
    expect(
      (await the.register('"string"', undefined, { properties: { major: "2" } })).version,
    ).toBe(2);
  });

  test("a writer registers its metadata and rules, and a misspelt rule is refused", async () => {
    const contract = {
      ruleSet: { domainRules: [encrypt()] },
      metadata: { properties: { owner: "hr" } },
    };
    expect(
      (await written(ann, { version: undefined, schema: person, autoRegister: true, ...contract }))
        .ssn,
    ).not.toBe(SSN);
    expect(await new ConfluentRegistry(the.url).getLatest(the.subject)).toMatchObject(contract);
    await expect(
      the.register(person, { domainRules: [encrypt({}, { tag: ["PII"] })] }),
    ).rejects.toThrow('did you mean "tags"');
  });

  test("is not called again for each message", async () => {
    await the.register(person, { domainRules: [condition("true"), encrypt()] });
    const serde = the.serde();
    await serde.decode(await serde.encode(ann));
    const before = await the.requestCount();
    for (let count = 0; count < 20; count++) await serde.decode(await serde.encode(ann));
    expect(await the.requestCount()).toBe(before);
  });
});
