import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import type { FromWorker, ToWorker, WorkerHandle } from "../sdk/worker/pool-protocol";

/** How long a worker has to end by itself, which it cannot while a user's function runs. */
const GRACE_MS = 2_000;

/** One worker's process, as its pool sees it. It ends when its pool does. */
export class WorkerProcess implements WorkerHandle {
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;

  constructor() {
    const child = (this.child = fork(require.resolve("./worker-main"), {
      serialization: "advanced",
      stdio: ["ignore", "inherit", "inherit", "ipc"],
    }));
    const kill = (): boolean => child.kill("SIGKILL");
    process.setMaxListeners(process.getMaxListeners() + 1).on("exit", kill);
    this.ended = once(child, "exit")
      .then(
        ([code, signal]) => (signal ? `was ended by ${signal}` : `exited with code ${code}`),
        (error: Error) => `could not be started (${error.message})`,
      )
      .finally(() => process.off("exit", kill).setMaxListeners(process.getMaxListeners() - 1));
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  send(message: ToWorker): void {
    // Sending fails only if the process has gone, which `ended` reports.
    this.child.send(message, () => {});
  }

  onMessage(listener: (message: FromWorker) => void): void {
    this.child.on("message", listener);
  }

  async stop(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    const deadline = setTimeout(() => this.child.kill("SIGKILL"), GRACE_MS);
    await this.ended;
    clearTimeout(deadline);
  }
}
