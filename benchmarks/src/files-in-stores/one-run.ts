// Moves one file in one way, and prints the seconds and the peak memory of this process as JSON.
import assert from "node:assert";
import { randomBytes } from "node:crypto";
import { statSync } from "node:fs";
import {
  CreateValues,
  ReadFromAvroFiles,
  runPipeline,
  WriteToAvroFiles,
} from "@avro-bridge/beam-transforms";
import { cpuSeconds } from "../measure";
import { ROOTS, storageAt, type Vendor } from "./emulators";
import { plainClient } from "./plain-clients";

export interface Run {
  readonly way: "write" | "read" | "upload" | "download";
  readonly vendor: Vendor;
  readonly url: string;
  /** How many records of `recordBytes`. */
  readonly count: number;
  readonly recordBytes: number;
  /** A file of as many bytes, for the plain upload. */
  readonly path: string;
}

export interface Outcome {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMiB: number;
}

async function main({ way, vendor, url, count, recordBytes, path }: Run): Promise<void> {
  const storage = storageAt(vendor, url);
  const plain = way.endsWith("load") ? await plainClient(vendor, url) : undefined;
  const record = randomBytes(recordBytes);
  const write = (name: string, records: number): Promise<unknown> =>
    runPipeline((root) => {
      root
        .apply(new CreateValues([records]))
        .flatMap(function* (total: number) {
          for (let n = 0; n < total; n++) yield record;
        })
        .apply(
          new WriteToAvroFiles({
            path: ROOTS[vendor] + name,
            storage,
            schema: "bytes",
            codec: "null",
          }),
        );
    });
  const ways = {
    write: () => write("ours/", count),
    async read() {
      const { counters } = await runPipeline(
        (root) =>
          void root.apply(new ReadFromAvroFiles({ path: `${ROOTS[vendor]}ours/`, storage })),
      );
      assert.strictEqual(counters["avro.decoded"], count);
    },
    upload: () => plain!.upload(path, "plain"),
    async download() {
      let size = 0;
      for await (const chunk of await plain!.download("plain")) size += (chunk as Buffer).length;
      assert.strictEqual(size, statSync(path).size);
    },
  };

  // Loading a client is not timed, for either side.
  await (plain ? plain.upload(__filename, "warm-up") : write("warm-up/", 1));
  const [start, cpuStart] = [performance.now(), cpuSeconds()];
  await ways[way]();
  const outcome: Outcome = {
    seconds: (performance.now() - start) / 1000,
    cpuSeconds: cpuSeconds() - cpuStart,
    peakMiB: process.resourceUsage().maxRSS / 1024,
  };
  console.log(JSON.stringify(outcome));
}

void main(JSON.parse(process.argv[2]!) as Run);
