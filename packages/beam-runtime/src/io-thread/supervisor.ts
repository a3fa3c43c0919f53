// The entry point of a thread that only watches the I/O thread. A blocked caller gets no events,
// so without this it could not tell a dead thread (out of memory, say) from a slow one.
import { Worker, workerData } from "node:worker_threads";
import { type Line, send } from "./protocol";

const { calls, obituary } = workerData as { calls: Line; obituary: Line };

new Worker(require.resolve("./serve"), { workerData: calls, transferList: [calls.port] })
  .on("error", (error) => send(obituary, String(error)))
  .on("exit", (code) => send(obituary, `it exited with code ${code}`));
