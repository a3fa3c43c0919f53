import { spawnSync } from "node:child_process";
import { ioModule } from "@avro-bridge/beam-runtime/internal";

const path = require.resolve("./fixtures/io-functions.js");
const io = ioModule<any>(path);
const call = (name, ...args) => io.call(name, args, 30_000);
const failure = (code, message) =>
  expect.objectContaining({
    name: "AvroBridgeError",
    code,
    message: expect.stringContaining(message),
  });

test("a module keeps its state between calls, and sees the caller's environment", () => {
  expect([call("count"), call("count")]).toEqual([1, 2]);
  process.env.IO_THREAD_TEST = "set late";
  expect(call("env", "IO_THREAD_TEST")).toBe("set late");
});

test("calls can be started together, and waited for in any order", () => {
  Object.assign(process.env, { IO_THREAD_A: "a", IO_THREAD_B: "b" });
  const [a, b] = ["A", "B"].map((name) => io.start("env", [`IO_THREAD_${name}`], 30_000));
  expect([b!(), a!()]).toEqual(["b", "a"]);
});

test("errors cross whole, and others become infrastructure errors", () => {
  expect(() => call("refuse")).toThrow(
    expect.objectContaining({ family: "data", code: "TRUNCATED", path: "a.b" }),
  );
  expect(() => call("crash")).toThrow(failure("IO_THREAD_FAILED", "boom"));
});

test("a late answer is not taken for the next one", () => {
  expect(() => io.call("after", [100, "late"], 10)).toThrow(failure("TIMEOUT", "10 ms"));
  expect(call("after", 300, "own")).toBe("own");
});

test.each([
  ["exit", "code 3"],
  ["throwLater", "stray"],
])("a thread that dies by %s is noticed, and replaced", (name, cause) => {
  expect(() => call(name)).toThrow(failure("IO_THREAD_FAILED", cause));
  expect(call("count")).toBe(1);
});

test("the thread does not keep the process alive", () => {
  const script = `require("@avro-bridge/beam-runtime/internal").ioModule(process.argv[1]).call("stayBusy", [], 30000)`;
  expect(
    spawnSync(process.execPath, ["-e", script, path], { cwd: __dirname, timeout: 50_000 }).status,
  ).toBe(0);
});
