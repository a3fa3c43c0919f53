const METHODS = ["debug", "info", "log", "warn", "error"] as const;

/** The SDK's modules that print. None of them calls a user's function directly. */
const CHATTY_MODULE =
  /apache_beam[\\/](worker[\\/](worker|data|external_worker_service)|runners[\\/]portable_runner[\\/]runner|utils[\\/]service)\.[jt]s:/;

let holders = 0;
let restorers: (() => void)[] = [];

function isCalledBySdk(callee: () => unknown): boolean {
  const { stackTraceLimit } = Error;
  const trace = { stack: "" };
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(trace, callee);
  Error.stackTraceLimit = stackTraceLimit;
  return CHATTY_MODULE.test(trace.stack);
}

/** A getter, not a wrapper: everyone else gets the very function that they would have got. */
function hideFromSdk(method: (typeof METHODS)[number]): () => void {
  let print: unknown = Reflect.get(console, method);
  const get = (): unknown => (isCalledBySdk(get) ? () => undefined : print);
  const set = (replacement: unknown): void => void (print = replacement);
  Object.defineProperty(console, method, { get, set, configurable: true });
  return () => Object.defineProperty(console, method, { value: print, writable: true });
}

/**
 * Stops the SDK's own console output, and nobody else's, until the returned function is called.
 * Calls may overlap.
 */
export function quietSdk(): () => void {
  if (holders++ === 0) restorers = METHODS.map(hideFromSdk);
  return () => {
    if (--holders === 0) for (const restore of restorers) restore();
  };
}
