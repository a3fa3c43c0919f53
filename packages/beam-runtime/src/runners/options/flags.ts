/** Flags that never take the next argument as their value. */
const SWITCHES = new Set([
  "verbose",
  "detach",
  "streaming",
  "update",
  "allowNonRestoredState",
  "usePublicIps",
  "noUsePublicIps",
]);
const LISTS = new Set(["experiments", "dataflowServiceOptions", "labels", "resourceHints"]);
const NUMBERS = new Set([
  ...[
    "parallelism",
    "workerProcesses",
    "maxParallelism",
    "sdkWorkerParallelism",
    "numberOfExecutionRetries",
  ],
  ...["numWorkers", "maxNumWorkers", "diskSizeGb", "numberOfWorkerHarnessThreads"],
]);

export const camelCase = (name: string): string =>
  name.replace(/[_-](\w)/g, (_, letter: string) => letter.toUpperCase());

export const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Other text stays text, so that a value such as `007` reaches the runner as it was typed. */
function typed(name: string, text: string): unknown {
  if (text === "true" || text === "false") return text === "true";
  return NUMBERS.has(name) && /^\d+$/.test(text) ? Number(text) : text;
}

/**
 * Reads `--name=value`, `--name value` and `--name`. Beam's flags are an open set, as each runner
 * has its own, so no table of them is possible. Other arguments, and all after `--`, are skipped.
 */
export function parseFlags(args: readonly string[]): Record<string, unknown> {
  const options = new Map<string, unknown>();
  for (let i = 0; i < args.length && args[i] !== "--"; i++) {
    const [, flag, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(args[i]!) ?? [];
    if (flag === undefined) continue;
    // Beam also takes a list's name in the singular, once for each item.
    const name = LISTS.has(`${camelCase(flag)}s`) ? `${camelCase(flag)}s` : camelCase(flag);
    const takesNext = !SWITCHES.has(name) && args[i + 1]?.startsWith("--") === false;
    const text = attached ?? (takesNext ? args[++i]! : "true");
    const earlier = (options.get(name) ?? []) as string[];
    const items = text.startsWith("{") ? [text] : text.split(",");
    options.set(name, LISTS.has(name) ? [...earlier, ...items] : typed(name, text));
  }
  return Object.fromEntries(options);
}
