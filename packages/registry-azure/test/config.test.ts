import { inspect } from "node:util";
import { AzureRegistry } from "@avro-bridge/registry-azure";
import { readAzureInput } from "@avro-bridge/registry-azure/internal";

// These tests only check settings: nothing here makes a request.
const url = "https://shop.servicebus.example";
const secret = "hunter2-hunter2";
const credential = { tenantId: "t", clientId: "c", clientSecret: secret };
const spark = {
  "schema.registry.url": url,
  "schema.registry.tenant.id": "t",
  "schema.registry.client.id": "c",
  "schema.registry.client.secret": secret,
};

test.each([
  [" shop.servicebus.example ", url],
  [`${url}:443/`, url],
  ["http://localhost:8080/base/", "http://localhost:8080/base"],
  ["http://[::1]:8080", "http://[::1]:8080"],
])("reads the URL %s", (given, expected) => {
  expect(readAzureInput({ url: given, credential }).config.url).toBe(expected);
});

test("reads the Spark library's keys", () => {
  const { config, settings } = readAzureInput({
    ...spark,
    "schema.registry.client.secret": { env: "NOT_SET_HERE" },
    "schema.group": "shop",
    "schema.name": "orders ",
    "schema.auto.register.flag": "TRUE",
    "schema.exact.match.required": false,
    "failure.mode": "PermissiveMode",
    "schema.registry.authority.host": "",
    timeoutMs: 500,
  });
  expect(config).toEqual({
    url,
    timeoutMs: 500,
    credential: { ...credential, clientSecret: { env: "NOT_SET_HERE" } },
  });
  expect(settings).toEqual({
    group: "shop",
    name: "orders",
    autoRegister: true,
    exactMatch: false,
    permissive: true,
  });
  expect(readAzureInput(config).config).toEqual(config);
  expect(readAzureInput({ ...spark, "failure.mode": "failfast" }).settings.permissive).toBe(false);
});

test("reads the Kafka serializer's keys, among a Kafka client's", () => {
  const kafka = {
    "bootstrap.servers": "broker:9093",
    "group.id": "readers",
    "auto.offset.reset": "earliest",
    acks: "all",
    "schema.registry.url": url,
    "auto.register.schemas": "false",
  };
  expect(readAzureInput({ ...kafka, "use.azure.credential": "true" })).toEqual({
    config: { url, credential: { identity: "DefaultAzureCredential", options: {} } },
    settings: { autoRegister: false },
  });
  expect(readAzureInput({ ...kafka, "schema.registry.credential": credential }).config).toEqual({
    url,
    credential,
  });
});

test.each<[unknown, string]>([
  [url, "a URL is not enough"],
  [{ url }, '"credential" is required'],
  [{ url, credentials: credential }, 'did you mean "credential"'],
  [{ url: "http://shop.servicebus.example", credential }, "http:// to loopback only"],
  [{ url: "http://127.0.0.1.example", credential }, "http:// to loopback only"],
  [{ url: `https://me:${secret}@shop.example`, credential }, "no user name, password"],
  [{ url: `Endpoint=sb://shop.example/;SharedAccessKey=${secret}`, credential }, "must start with"],
  [{ url: `${url},${url}`, credential }, "one URL"],
  [{ url, credential, retry: { attempt: 1 } }, 'did you mean "attempts"'],
  [{ url, credential: { ...credential, authorityHost: "http://login.example" } }, "loopback only"],
  [{ url, credential: { ...credential, tenantId: "../x" } }, "a GUID or a domain name"],
  [{ url, credential: { ...credential, clientSecret: undefined } }, '"clientSecret" is required'],
  [{ url, credential: { ...credential, token: secret } }, 'unknown option "tenantId"'],
  [{ url, credential: { tokn: secret } }, 'did you mean "token"'],
  [{ url, credential: { getToken() {} } }, "name its class"],
  [{ url, credential: { identity: "constructor" } }, '"DefaultAzureCredential" or'],
  [{ url, credential: { identity: "ClientSecretCredential" } }, '"tenantId" is required'],
  [
    { url, credential: { ...credential, identity: "ClientSecretCredential", options: { f() {} } } },
    "plain JSON data",
  ],
  [{ ...spark, "schema.registry.client.secert": secret }, '"schema.registry.client.secret"?'],
  [{ ...spark, "failure.mod": "PERMISSIVE" }, 'did you mean "failure.mode"'],
  [{ ...spark, FAILURE_MODE: "PERMISSIVE" }, 'did you mean "failure.mode"'],
  [{ ...spark, credential }, '"schema.registry.credential"'],
  [{ ...spark, "schema.exact": "true" }, "the keys are"],
  [{ ...spark, [`schema.registry.client.secret~${secret}`]: "" }, "unknown key;"],
  [{ ...spark, "schema.registry.client.id": undefined }, '"schema.registry.client.id" is required'],
  [{ ...spark, "use.azure.credential": true }, "one way to log in, found 2"],
  [{ "schema.registry.url": url }, "one way to log in, found 0"],
])("refuses bad settings, without the secret (%#)", (input, message) => {
  let error: any;
  try {
    new AzureRegistry(input as any);
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toMatchObject({
    code: "INVALID_OPTION",
    message: expect.stringContaining(message),
  });
  expect(inspect(error)).not.toContain(secret);
});

test("a client shows no secret when it is printed", () => {
  const registry = new AzureRegistry({ url, credential });
  expect(inspect(registry, { depth: 9, showHidden: true })).not.toContain(secret);
  expect(JSON.stringify(registry)).toBe("{}");
});

test("the http:// address of Azure's own examples is reached by HTTPS, and no other is", () => {
  const urlOf = (url: string) => readAzureInput({ url, credential: { token: "t" } }).config.url;
  expect(urlOf("http://shop.servicebus.windows.net/")).toBe("https://shop.servicebus.windows.net");
  expect(() => urlOf("http://shop.servicebus.windows.net.example.com")).toThrow(/https/);
});
