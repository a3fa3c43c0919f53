import { startProcess } from "@avro-bridge/beam-runtime/internal/tools";

export interface TestWorkerPool {
  readonly endpoint: string;
  /** For `runPipeline`, after a runner's own options. */
  readonly options: { readonly environmentType: "EXTERNAL"; readonly environmentConfig: string };
  close(): Promise<void>;
}

const SIDECAR = `require("@avro-bridge/beam-transforms")
  .startWorkerPool({ log() {} })
  .then(({ endpoint }) => console.log("pool at", endpoint));
process.on("SIGTERM", () => process.exit());`;

/** A worker pool in a process of its own, as in a cluster. Modules resolve from `cwd`. */
export function startTestWorkerPool(cwd = __dirname): Promise<TestWorkerPool> {
  return new Promise((resolve, reject) => {
    const started = startProcess(process.execPath, ["-e", SIDECAR], {
      cwd,
      async onLine(line) {
        const endpoint = /^pool at (.*)/.exec(line)?.[1];
        if (!endpoint) return void process.stderr.write(`${line}\n`);
        const options = { environmentType: "EXTERNAL", environmentConfig: endpoint } as const;
        resolve({ endpoint, options, close: (await started).stop });
      },
    });
    started
      .then((sidecar) => sidecar.exited)
      .then((code) => reject(new Error(`the worker pool exited with code ${code}`)), reject);
  });
}
