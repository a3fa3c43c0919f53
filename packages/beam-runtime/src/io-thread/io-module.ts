import { IoThread } from "./io-thread";

type ArgumentsOf<F> = F extends (...args: infer A) => unknown ? A : never;
type ResultOf<F> = F extends (...args: never) => infer R ? Awaited<R> : never;

/** A module that is loaded on the I/O thread, where it keeps its state between calls. */
export interface IoModule<Exports> {
  /**
   * Runs one of its functions and blocks until that settles. Arguments and results are structured
   * clones, so a `Buffer` arrives as a `Uint8Array`.
   *
   * Each call brings the thread's `process.env` up to date, which is slow beside a call for each
   * record. `keepEnv` leaves it as the last call had it.
   */
  call<Name extends keyof Exports & string>(
    name: Name,
    args: ArgumentsOf<Exports[Name]>,
    timeoutMs: number,
    options?: { readonly keepEnv?: boolean },
  ): ResultOf<Exports[Name]>;
  /** Like `call`, but it is the function that it gives that blocks. Call that at most once. */
  start<Name extends keyof Exports & string>(
    name: Name,
    args: ArgumentsOf<Exports[Name]>,
    timeoutMs: number,
  ): () => ResultOf<Exports[Name]>;
}

let thread: IoThread | undefined;

/** The process has one I/O thread: started on first use, and again if it has died. */
export function ioModule<Exports>(modulePath: string): IoModule<Exports> {
  function start(name: string, args: unknown[], timeoutMs: number, keepEnv = false): () => never {
    if (thread === undefined || thread.isDead) thread = new IoThread();
    return thread.start(modulePath, name, args, timeoutMs, keepEnv) as () => never;
  }
  return {
    start,
    call: (name, args, timeoutMs, options) => start(name, args, timeoutMs, options?.keepEnv)(),
  };
}
