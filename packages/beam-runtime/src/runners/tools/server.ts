import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";
import { type OwnedProcess, type ProcessOptions, startProcess } from "./process";

const START_TIMEOUT_MS = 180_000;

/** A loopback port that nothing listens on now. Given a `wanted` one, that port or an error. */
export async function freePort(wanted = 0): Promise<number> {
  const server = createServer().listen(wanted, "127.0.0.1");
  await once(server, "listening").catch((cause: unknown) => {
    throw infrastructureError("RUNNER_UNAVAILABLE", `port ${wanted} is not free`, { cause });
  });
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Starts a program and waits until it listens on a loopback port. `name` is for messages. */
export async function startServer(
  command: string,
  args: readonly string[],
  { name, port, ...options }: ProcessOptions & { readonly name: string; readonly port: number },
): Promise<OwnedProcess> {
  const child = await startProcess(command, args, options);
  let problem: string | undefined;
  void child.exited.then((code) => (problem ??= `ended with exit code ${code} while starting`));
  const deadline = performance.now() + START_TIMEOUT_MS;
  while (problem === undefined) {
    if (await isListening(port)) return child;
    if (performance.now() > deadline) problem = `did not start in ${START_TIMEOUT_MS / 1000} s`;
    await sleep(100);
  }
  await child.stop();
  throw infrastructureError("RUNNER_UNAVAILABLE", `${name} ${problem}:\n${child.tail()}`);
}
