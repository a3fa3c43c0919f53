import { ioModule } from "@avro-bridge/beam-runtime/internal";
import type * as Calls from "./bucket-calls";
import { type BucketSpec, urlOf } from "./locate";
import type { Bucket } from "./vendors/bucket";

const io = ioModule<typeof Calls>(require.resolve("./bucket-calls"));

const TIMEOUT_MS = 120_000;
/** For what takes time by the size of the whole object. */
const LONG_TIMEOUT_MS = 1_800_000;
const LONG_CALLS: readonly (keyof Bucket)[] = ["copy", "finishUpload", "endUpload"];
const VERBS: Partial<Record<keyof Bucket, string>> = {
  list: "list",
  stat: "read",
  read: "read",
  remove: "remove",
};

/** Blocks until a call has ended, and gives its result. Call it at most once. */
export type Pending<Result> = () => Result;

/** Starts a call of a bucket's client on the I/O thread, as a DoFn cannot await. */
export function startCall<Method extends keyof Bucket>(
  spec: BucketSpec,
  method: Method,
  request: Parameters<Bucket[Method]>[0],
): Pending<Awaited<ReturnType<Bucket[Method]>>> {
  const { to, key, prefix } = request as { to?: string; key?: string; prefix?: string };
  const action = `${VERBS[method] ?? "write"} ${urlOf(spec, to ?? key ?? prefix ?? "")}`;
  const timeoutMs = LONG_CALLS.includes(method) ? LONG_TIMEOUT_MS : TIMEOUT_MS;
  const call = { spec, method, request, action, timeoutMs };
  return io.start("call", [call], 4 * timeoutMs) as Pending<never>;
}

/** Waits for all, even if one fails: a write that landed later could undo the work of a retry. */
export function settle<Result>(calls: readonly Pending<Result>[]): Result[] {
  const errors: unknown[] = [];
  const results = calls.flatMap((wait) => {
    try {
      return [wait()];
    } catch (error) {
      errors.push(error);
      return [];
    }
  });
  if (errors.length > 0) throw errors[0];
  return results;
}
