import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, linkSync, openSync, symlinkSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { BIN, useFolder } from "./support/command";
import { ada, customer } from "./support/schemas";

const { run, write, read, path } = useFolder();
const files = {
  "in.jsonl": ada.line,
  "c.avsc": JSON.stringify(customer),
  "all.avdl": 'import schema "c.avsc"; record All { shop.Customer c; }',
};
for (const [name, text] of Object.entries(files)) write(name, text);
symlinkSync(path("in.jsonl"), path("soft"));
linkSync(path("in.jsonl"), path("hard"));
symlinkSync(path("."), path("here"));

afterEach(() => {
  for (const [name, text] of Object.entries(files)) expect(read(name).toString()).toBe(text);
});
const refusal = expect.stringContaining("is the same file as the input");

test.each([
  "encode in.jsonl -s c.avsc -o soft",
  "encode hard -s c.avsc -o here/./in.jsonl",
  "decode --hex 0200 -s c.avsc -o c.avsc",
  "schema all.avdl -o c.avsc",
  "types all.avdl c.avsc -o all.avdl",
])("%s is refused", async (command) => {
  expect(await run(command)).toMatchObject({ code: 2, stderr: refusal });
});

test.each([
  ["encode -s c.avsc -o in.jsonl", 0, "r"],
  ["encode in.jsonl -s c.avsc -f hex", 1, "a"],
])("%s is refused when stream %i is that file", (command, stream, flags) => {
  const stdio: (number | "pipe")[] = ["pipe", "pipe", "pipe"];
  const descriptor = (stdio[stream] = openSync(path("in.jsonl"), flags));
  const outcome = spawnSync(process.execPath, [BIN, ...command.split(" ")], {
    cwd: path("."),
    stdio,
    encoding: "utf8",
  });
  closeSync(descriptor);
  expect(outcome).toMatchObject({ status: 2, stderr: refusal });
});

test("an object is refused under another of its URLs", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  server.close();
  write("store.json", { s3: { endpoint, region: "r", accessKeyId: "a", secretAccessKey: "b" } });
  expect(
    await run("decode s3://shop/a.avro -o s3a://shop/a.avro --storage store.json"),
  ).toMatchObject({
    code: 2,
    stderr: refusal,
  });
});
