import { CreateValues, runPipeline } from "@avro-bridge/beam-transforms";

/** Runs steps over some values on the DirectRunner, and gives what comes out. */
export async function through(steps: (input: any) => any, values: unknown[] = [2]) {
  const results = ((globalThis as any).results = []);
  await runPipeline((root) => {
    steps(root.apply(new CreateValues(values))).map((value) =>
      (globalThis as any).results.push(value),
    );
  });
  return results as unknown[];
}

export const mapped = async (fn: (value: any) => unknown) =>
  (await through((input) => input.map(fn)))[0];
