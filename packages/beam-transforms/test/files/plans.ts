// For tests that play a runner's part.
import { randomBytes } from "node:crypto";
import type { StorageOptions } from "@avro-bridge/beam-transforms";
import { locate } from "@avro-bridge/beam-transforms/internal/storage";
import { DraftWriter } from "../../dist/files/write/drafts";
import { outputPathOf } from "../../dist/files/write/output-names";
import type { WritePlan } from "../../dist/files/write/write-plan";
import { schema } from "./support";

export const planFor = (
  path: string,
  changes: Partial<WritePlan>,
  storage?: StorageOptions,
): WritePlan => ({
  path: outputPathOf(locate("test", path, storage)),
  runId: randomBytes(16).toString("hex"),
  schema: JSON.stringify(schema),
  options: { data: { codec: "snappy", blockBytes: 50 } },
  failure: { kind: "fail" },
  windowed: false,
  perWindow: false,
  emptyFiles: true,
  ...changes,
});

/** The draft of one attempt of a bundle. */
export function bundle(plan: WritePlan, records: unknown[], index = 0) {
  const writer = new DraftWriter(plan, { set: plan.path.stem, index });
  records.forEach((record) => writer.write(record));
  return writer.close();
}
