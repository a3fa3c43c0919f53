import { startAzureServer } from "../../../integration-tests/support/azure-server";
import { startFaultyProxy } from "../../../integration-tests/support/faulty-proxy";
import { useFolder } from "./support/command";
import { ada, customer, customerV2, record } from "./support/schemas";

const { output, run, serve, write } = useFolder();
write("v1.avsc", customer);
write("v2.avsc", customerV2);

describe("with the registry that the command serves", () => {
  let server: Awaited<ReturnType<typeof serve>>;
  let registry: string;
  beforeAll(async () => {
    server = await serve("registry --port 0");
    registry = `--registry ${server.address}/`;
    const first = JSON.parse(await output(`register v1.avsc ${registry} --topic customers`));
    expect(first).toMatchObject({ subject: "customers-value", id: 1, version: 1 });
    await output(`register v2.avsc ${registry} --subject customers-value`);
  });
  afterAll(async () => expect((await server.stop()).code).toBe(0));

  test("each payload is read by its own schema, or by a version of the subject", async () => {
    const input = await output(
      `encode ${registry} --subject customers-value --schema-version 1 -f hex`,
      { input: ada.line },
    );
    expect(input).toBe(`0000000001${ada.hex}\n`);
    const both = `${input}00000000020400\n`;
    expect(await output(`decode --hex - ${registry}`, { input: both })).toBe(
      `${ada.line}{"id":2,"tier":""}\n`,
    );
    expect(await output(`decode --hex - ${registry} --subject customers-value`, { input })).toBe(
      '{"id":1,"tier":"basic"}\n',
    );
  });

  test("an unknown id is named", async () => {
    const { code, stderr } = await run(`decode --hex 0000000063${ada.hex} ${registry}`);
    expect(code).toBe(1);
    expect(stderr).toMatch(/Confluent framing.*99.*UNKNOWN_SCHEMA_ID/);
  });

  test("encode registers nothing unasked", async () => {
    const command = `encode -s v1.avsc ${registry} --subject fresh -f hex`;
    expect(await run(command, { input: ada.line })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--auto-register"),
    });
    expect(await output(`${command} --auto-register`, { input: ada.line })).toBe(
      `0000000001${ada.hex}\n`,
    );
  });

  test("types and check find a subject by its topic", async () => {
    await output(`register v1.avsc ${registry} --topic customers --key`);
    expect(await output(`types ${registry} --topic customers`)).toContain("tier: string");
    expect(await output(`types ${registry} --topic customers --key`)).toContain("name: string");
    expect(await output(`check --writer v1.avsc ${registry} --topic customers`)).toMatch(
      /^compatible: customers-value version 2 can read v1\.avsc/,
    );
    await output(`register v1.avsc ${registry} --strategy record`);
    expect(await output(`check --reader v2.avsc ${registry} --strategy record`)).toMatch(
      /^compatible: v2\.avsc can read shop\.Customer version 1/,
    );
  });

  test("check goes through every version", async () => {
    const { code, stdout } = await run(
      `check --reader v1.avsc ${registry} --subject customers-value --all-versions`,
    );
    expect(code).toBe(1);
    expect(stdout).toMatch(
      /^compatible.*version 1\nincompatible.*version 2\n[^]*FAIL +name +missing-default/,
    );
  });

  test.each(["", "--dry-run"])(
    "register %s fails on an incompatible schema, with the reasons",
    async (flag) => {
      write("v3.avsc", record("shop.Customer", { id: "long", email: "string" }));
      const result = await run(`register v3.avsc ${registry} --topic customers ${flag}`);
      expect(result).toMatchObject({
        code: 1,
        stdout: "",
        stderr: expect.stringContaining("email"),
      });
    },
  );

  test("references are registered, and written out in the types", async () => {
    write("order.avsc", record("shop.Order", { buyer: "shop.Customer" }));
    await output(
      `register order.avsc ${registry} --strategy record --reference shop.Customer=customers-value@1`,
    );
    expect(await output(`types ${registry} --subject shop.Order`)).toContain(
      "export interface Customer {\n  id: bigint;\n  name: string;\n}",
    );
  });

  test("a login in an argument is refused, and not shown", async () => {
    const address = `ada:hunter2@${new URL(server.address).host}`;
    for (const command of [`types --subject a -r http://${address}`, `decode -t a -b ${address}`]) {
      const { code, stderr } = await run(command);
      expect([code, stderr]).toEqual([2, expect.stringContaining("takes no login")]);
      expect(stderr).not.toContain("hunter2");
    }
  });

  test("a login comes from the environment or a file, and is never shown", async () => {
    const proxy = await startFaultyProxy(server.address);
    try {
      await proxy.inject({ fault: "status", status: 401 });
      const file = `\uFEFFschema.registry.url = ${proxy.url}\r\nbasic.auth.credentials.source=USER_INFO\r\nbasic.auth.user.info=ada:hunter2`;
      write("client.properties", Buffer.from(file, "utf16le"));
      const env = { AVRO_BRIDGE_REGISTRY_TOKEN: "hunter2" };
      for (const flags of ["-c client.properties", `-r ${proxy.url}`]) {
        // An outage is no bad payload to go on from.
        const { code, stdout, stderr } = await run(
          `decode --hex 0000000001${ada.hex} --keep-going ${flags}`,
          { env },
        );
        expect([code, stdout]).toEqual([3, ""]);
        expect(stderr).not.toContain("hunter2");
      }
      const logins = (await proxy.requests()).map(({ headers }) => headers.authorization);
      expect([...new Set(logins)]).toEqual([`Basic ${btoa("ada:hunter2")}`, "Bearer hunter2"]);
    } finally {
      await proxy.close();
    }
  });
});

test("with a stand-in for Azure's registry", async () => {
  const azure = await startAzureServer();
  try {
    const { tenantId, clientId, clientSecret, authorityHost } = azure.config.credential;
    const env = {
      AZURE_TENANT_ID: tenantId,
      AZURE_CLIENT_ID: clientId,
      AZURE_CLIENT_SECRET: clientSecret,
      AZURE_AUTHORITY_HOST: authorityHost,
    };
    const registry = `--registry ${azure.url} --group shop`;
    const { id, ...rest } = JSON.parse(await output(`register v1.avsc ${registry}`, { env }));
    expect(rest).toEqual({ subject: "shop.Customer", version: 1 });
    const { bytes } = await run(`encode ${registry} --subject shop.Customer -f payload`, {
      env,
      input: ada.line,
    });
    expect(bytes.toString("hex")).toBe(`00000000${Buffer.from(id).toString("hex")}${ada.hex}`);
    write(
      "azure.properties",
      Object.entries(azure.properties)
        .map((entry) => entry.join("="))
        .join("\n"),
    );
    expect(await output("decode -c azure.properties", { input: bytes })).toBe(ada.line);
  } finally {
    await azure.close();
  }
});
