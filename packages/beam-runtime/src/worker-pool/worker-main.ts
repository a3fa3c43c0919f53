// The entry point of each process in a worker pool.
import { runPooledWorker } from "../sdk/worker/pooled-worker";
import { closeWorkerValues } from "../sdk/closures";

process.on("disconnect", () => void closeWorkerValues().finally(() => process.exit()));
// The pool may have gone while this file's imports were loading.
if (!process.connected) process.exit();

runPooledWorker({
  send: (message) => process.send?.(message, undefined, {}, () => {}),
  onMessage: (listener) => process.on("message", listener),
});
