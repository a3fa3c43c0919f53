// The file transforms on each store's emulator, beside the vendor's plain transfer of as many bytes.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { formatRatio, printTable } from "../measure";
import { startEmulator, VENDORS } from "./emulators";
import type { Outcome, Run } from "./one-run";

const SIZES_MIB = [40, 400];
const recordBytes = 1024;
const noise = randomBytes(2 ** 20);
const PAIRS = [
  ["write", "upload"],
  ["read", "download"],
] as const;

/** In a process of its own, since a peak never goes down. */
async function measure(run: Run): Promise<Outcome> {
  const args = [require.resolve("./one-run"), JSON.stringify(run)];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout) as Outcome;
}

async function main(path: string): Promise<void> {
  const rows: string[][] = [];
  for (const vendor of VENDORS) {
    const emulator = await startEmulator(vendor);
    try {
      for (const size of SIZES_MIB) {
        // A little at a time, as a child's peak starts at this process's size.
        writeFileSync(path, "");
        for (let mib = 0; mib < size; mib++) appendFileSync(path, noise);
        const run = {
          vendor,
          url: emulator.url,
          count: (size * 2 ** 20) / recordBytes,
          recordBytes,
          path,
        };
        for (const [ourWay, plainWay] of PAIRS) {
          const ours = await measure({ ...run, way: ourWay });
          const plain = await measure({ ...run, way: plainWay });
          rows.push([
            `${vendor}, ${ourWay} ${size} MiB`,
            (size / ours.seconds).toFixed(0),
            formatRatio(plain.seconds / ours.seconds),
            (size / ours.cpuSeconds).toFixed(0),
            formatRatio(plain.cpuSeconds / ours.cpuSeconds),
            ours.peakMiB.toFixed(0),
            plain.peakMiB.toFixed(0),
          ]);
        }
      }
    } finally {
      await emulator.close();
    }
  }
  const header = ["", "MiB/s", "Ratio", "MiB per CPU s", "Ratio", "Peak MiB", "Plain peak MiB"];
  printTable(
    "Files in stores, as a ratio to the speed of the vendor's plain transfer",
    header,
    rows,
  );
}

const folder = mkdtempSync(join(tmpdir(), "avro-bridge-"));
void main(join(folder, "bytes")).finally(() => rmSync(folder, { recursive: true }));
