import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { runPipeline } from "@avro-bridge/beam-transforms";
import { createEncoder } from "@avro-bridge/core-codec";
import { openAvroStream } from "@avro-bridge/core-codec/container";
import { ContainerSASPermissions } from "@azure/storage-blob";
import {
  ACCOUNT,
  azureService,
  BUCKET,
  SECRET,
  VENDORS,
} from "../../../benchmarks/src/files-in-stores/emulators";
import { publishShards } from "../../../packages/beam-transforms/dist/files/write/publish-shards";
import { bundle, planFor } from "../../../packages/beam-transforms/test/files/plans";
import {
  rows,
  schema,
  temporaryFolder,
} from "../../../packages/beam-transforms/test/files/support";
import { fileOf, runSource, useStore } from "./stores";

const local = temporaryFolder();
const project = (path: string) => join(__dirname, "../../..", path);
const node = (args: string[], env = {}) =>
  promisify(execFile)(process.execPath, args, {
    env: { ...process.env, FORCE_COLOR: "0", ...env },
  });

describe.each(VENDORS)("%s", (vendor) => {
  const store = useStore(vendor);
  const download =
    vendor === "gcs"
      ? "alt=media"
      : `GET ${vendor === "azure" ? `/${ACCOUNT}` : ""}/${BUCKET}/test-`;

  test("writes shards, replaces them and reads them back, under keys in any script", async () => {
    const folder = "a b+c/Łódź 日本 🚀 100%&=#/";
    await store.write(`${folder}rows`, rows(30, 1000), { shards: 3 });
    const paths = await store.write(`${folder}rows`, rows(3000), { shards: 2 });
    const names = [0, 1].map((n) => `${folder}rows-0000${n}-of-00002.avro`);
    expect(store.names()).toEqual(names);
    expect(paths).toEqual(names.map(store.at));
    expect(await store.read("", { path: paths })).toEqual(rows(3000));
    expect(await store.read("a b+*/*/rows-*")).toEqual(rows(3000));
  });

  test("folders and globs give what they give on disk", async () => {
    for (let id = 0; id < 12; id++) store.put(`month=${id + 1}/a.avro`, fileOf([{ id }]));
    for (const name of ["_temporary/a.avro", ".hidden/a.avro"]) store.put(name, fileOf(rows(1)));
    for (const name of ["_SUCCESS", "month=1", "month=2_$folder$"])
      store.put(name, Buffer.alloc(0));
    for (const path of ["", "month={1..12}/*.avro", "**/a.avro", "month=*"]) {
      expect(await store.read(path)).toEqual(rows(12));
    }
    expect(await store.read("month=1")).toEqual(rows(1));
    await expect(store.read("month")).rejects.toMatchObject({ code: "FILE_NOT_FOUND" });
  });

  // moto cuts its listings itself. The other two would not, so the proxy gives a first page.
  if (vendor !== "s3") {
    test("a listing goes on after a page with nothing in it", async () => {
      store.put("a.avro", fileOf(rows(1)));
      const xml = `<EnumerationResults><Blobs/><NextMarker>page2</NextMarker></EnumerationResults>`;
      const page =
        vendor === "gcs"
          ? { body: '{"kind":"storage#objects","nextPageToken":"page2"}' }
          : { body: xml, headers: { "content-type": "application/xml" } };
      await store.proxy.inject({ fault: "status", status: 200, times: 1, ...page });
      expect(await store.read()).toEqual(rows(1));
      expect((await store.proxy.requests())[1]!.path).toContain("=page2");
    });
  }

  test("a large file goes up in parts and comes down in ranges", async () => {
    const type = { ...schema, fields: [...schema.fields, { name: "noise", type: "bytes" }] };
    const records = rows(90).map((row) => ({
      ...row,
      noise: Buffer.from(randomBytes(100_000).toString("hex")),
    }));
    await store.write("big", records, { schema: type, codec: "null" });
    expect(store.names()).toEqual(["big-00000-of-00001.avro"]);
    const requests = await store.proxy.requests();
    expect(
      Math.max(...requests.map(({ headers }) => Number(headers["content-length"] ?? 0))),
    ).toBeLessThan(9e6);
    await store.proxy.clearRequests();
    const found: any[] = await store.read("", { splitBytes: 7_000_000 });
    expect(found.map(({ id, noise }) => noise.equals(records[id]!.noise) && id)).toEqual(
      records.map(({ id }) => id),
    );
    const ranges = (await store.proxy.requests()).flatMap(
      ({ headers }) => headers.range ?? headers["x-ms-range"] ?? [],
    );
    const lengths = ranges
      .map((range) => range.match(/\d+/g)!.map(Number))
      .map(([from, to]) => to! - from!);
    expect(Math.max(...lengths)).toBeLessThan(5e6);
    expect(lengths.reduce((a, b) => a + b)).toBeLessThan(20e6);
  });

  test("an object that is replaced after it was matched fails the job, and is no dead letter", async () => {
    store.put("a.avro", fileOf(rows(5)));
    const job = runPipeline((root) => {
      root.apply(store.source().withDeadLetters());
      store.put("a.avro", fileOf(rows(5, 5)));
    });
    await expect(job).rejects.toMatchObject({ family: "infrastructure", code: "FILE_CHANGED" });
  });

  test("throttling, resets and cut downloads are retried", async () => {
    await store.proxy.inject(
      { fault: "status", status: 503, times: 1 },
      { fault: "status", status: 429, times: 1, skip: 2 },
      { fault: "reset", times: 1, skip: 3 },
      { fault: "status", status: 401, times: 1, skip: 5 },
    );
    await store.write("rows", rows(3000), { codec: "null" });
    await store.proxy.inject(
      { fault: "truncate", match: download, times: 2, skip: 1 },
      { fault: "reset", match: download, times: 1, skip: 1 },
      { fault: "html", match: download, times: 1, skip: 2 },
    );
    const { output, deadLetters } = await runSource(
      store.source("", { splitBytes: 2000 }).withDeadLetters(),
    );
    expect([output.length, deadLetters]).toEqual([3000, []]);
    expect((await store.proxy.requests()).filter(({ fault }) => fault)).toHaveLength(8);
  });

  test.each([
    [{ fault: "status", status: 401, body: `bad key ${SECRET}` } as const, "UNAUTHORIZED"],
    [{ fault: "status", status: 403 } as const, "FORBIDDEN"],
    // Running out of attempts takes ten seconds, and is the same code for every vendor.
    ...(vendor === "s3" ? [[{ fault: "truncate" }, "STORAGE_UNAVAILABLE"] as const] : []),
  ])("a lasting fault %j fails the job, and is no dead letter", async (fault, code) => {
    store.put("a.avro", fileOf(rows(5)));
    await store.proxy.inject({ ...fault, match: download, skip: 1 });
    const error = await runSource(store.source().withDeadLetters()).catch((thrown) => thrown);
    expect(error).toMatchObject({ family: "infrastructure", code });
    expect(error.message).toContain(`cannot read ${store.at("a.avro")}`);
    // Its emulator takes no key, so there is none to hide.
    if (vendor !== "gcs") expect(error.message).not.toContain(SECRET);
  });

  test("a failed job leaves the earlier output, and the next run clears up", async () => {
    await store.write("rows", rows(3), { shards: 2 });
    await expect(store.write("rows", [...rows(9), { id: "x" }])).rejects.toMatchObject({
      path: "id",
    });
    bundle(planFor(store.at("rows"), {}, store.storage), rows(9));
    expect(await store.read()).toEqual(rows(3));
    await store.write("rows", rows(1));
    expect(store.names()).toEqual(["rows-00000-of-00001.avro"]);
  });

  test.each([1, 2])(
    "publishing %i shards can stop at any request: old and new never mix, and a retry completes it",
    async (count) => {
      const ids = async (name: string) => {
        const found: number[] = [];
        for await (const { id } of (await openAvroStream([store.get(name)])).records<any>())
          found.push(id);
        return found;
      };
      for (let allowed = 0, stopped = true; stopped; allowed++) {
        const [plan, old] = [0, 1].map(() =>
          planFor(store.at(`${allowed}/rows`), {}, store.storage),
        );
        const shards = rows(count).map(({ id }) => id);
        publishShards(
          old!,
          shards.map((n) => bundle(old!, rows(1, 1000 + n))),
        );
        const drafts = shards.map((n) => bundle(plan!, rows(2, n * 2)));
        const names = () => store.names().filter((name) => name.startsWith(`${allowed}/`));
        const visible = async () =>
          (
            await Promise.all(
              names()
                .filter((name) => !name.includes("/."))
                .map(ids),
            )
          ).flat();

        await store.proxy.inject({ fault: "status", status: 400, skip: allowed });
        try {
          publishShards(plan!, drafts);
          stopped = false;
          expect(allowed).toBeGreaterThan(4);
        } catch (error) {
          expect(error).toMatchObject({ code: "FILE_ACCESS" });
        }
        await store.proxy.heal();

        expect(new Set((await visible()).map((id) => id >= 1000)).size).toBe(1);
        publishShards(plan!, drafts.toReversed());
        expect(names()).toHaveLength(count);
        expect((await visible()).sort()).toEqual(rows(2 * count).map(({ id }) => id));
      }
    },
  );

  test("the command writes and reads an object", async () => {
    writeFileSync(local("storage.json"), JSON.stringify(store.storage));
    writeFileSync(local("row.avsc"), JSON.stringify(schema));
    const lines = '{"id":1}\n{"id":2}\n';
    store.put("rows.jsonl", Buffer.from(lines));
    const command = (...args: string[]) =>
      node([project("bin/avro-bridge.js"), ...args, "--storage", local("storage.json")]);
    await command(
      "encode",
      store.at("rows.jsonl"),
      "-s",
      local("row.avsc"),
      "-o",
      store.at("a +é.avro"),
    );
    expect((await command("decode", store.at("a +é.avro"))).stdout).toBe(lines);
    await expect(command("decode", store.at("none.avro"))).rejects.toMatchObject({ code: 2 });
  });

  if (vendor !== "azure") return;

  test("a connection string and a signature log in too, and a wrong key does not", async () => {
    const endpoint = store.storage.azure!.endpoint!;
    const signed = await azureService(store.proxy.url)
      .getContainerClient(BUCKET)
      .generateSasUrl({
        permissions: ContainerSASPermissions.parse("rwdl"),
        expiresOn: new Date(Date.now() + 3_600_000),
      });
    writeFileSync(
      local("secret"),
      `DefaultEndpointsProtocol=http;AccountName=${ACCOUNT};AccountKey=${SECRET};BlobEndpoint=${endpoint}\n`,
    );
    const path = `${endpoint}/${BUCKET}/${store.key("a%20b/")}`;
    await store.write("", rows(3), {
      path,
      storage: { azure: { endpoint, sasToken: new URL(signed).search } },
    });
    const storage = { azure: { connectionString: { file: local("secret") } } };
    const inAccount = (account: string) =>
      `abfss://${BUCKET}@${account}.dfs.core.windows.net/${store.key("a b")}`;
    expect(await store.read("", { path: inAccount(ACCOUNT), storage })).toEqual(rows(3));
    await expect(store.read("", { path: inAccount("other"), storage })).rejects.toThrow(
      "the path names other",
    );
    const wrong = { azure: { endpoint, accountKey: btoa("wrong") } };
    await expect(store.read("", { storage: wrong })).rejects.toThrow("HTTP 403");
  });

  test("the example reads Event Hubs Capture's files", async () => {
    const properties = { type: "map", values: ["long", "double", "string", "bytes"] };
    const types = {
      SequenceNumber: "long",
      Offset: "string",
      EnqueuedTimeUtc: "string",
      SystemProperties: properties,
      Properties: properties,
      Body: ["null", "bytes"],
    };
    const fields = Object.entries(types).map(([name, type]) => ({ name, type }));
    const eventData = { type: "record", name: "Microsoft.ServiceBus.Messaging.EventData", fields };
    const events = [createEncoder(schema)({ id: 7 }), Buffer.of(0x80)].map((Body, n) => ({
      ...{ SequenceNumber: n, Offset: `${n}`, EnqueuedTimeUtc: "12/21/2026 3:00:00 AM" },
      ...{ SystemProperties: { "x-opt-enqueued-time": 1n }, Properties: {}, Body },
    }));
    store.put("hub/0/2026/12/21/03/00/00.avro", fileOf(events, eventData, { codec: "null" }));
    store.put("hub/1/2026/12/21/03/00/00.avro", fileOf([], eventData));
    store.put("hub/1/2026/12/21/03/05/00.avro", Buffer.alloc(0));
    writeFileSync(local("row.avsc"), JSON.stringify(schema));
    const { stdout } = await node(
      [project("examples/dist/event-hubs-capture.js"), store.at("hub/"), local("row.avsc")],
      { STORAGE: JSON.stringify(store.storage) },
    );
    expect(stdout).toBe("event 0: { id: 7 }\na body is not valid: TRUNCATED\nempty files: 1\n");
  });
});
