import { CreateValues, runPipeline } from "@avro-bridge/beam-runtime";
import * as beam from "apache-beam";

/** Steps run as copies on the DirectRunner, but in this process, so they share its globals. */
declare global {
  var probe: any;
  var collected: any[];
}

/** Runs steps over some values on the DirectRunner, and gives their outputs in order. */
export async function collect(
  values: unknown[],
  build: (input: beam.PCollection<any>) => beam.PCollection<any>,
): Promise<any[]> {
  globalThis.collected = [];
  await runPipeline((root) => {
    const input = root.apply(new CreateValues([values])).flatMap((all) => all);
    build(input).map((output) => void globalThis.collected.push(output));
  });
  return globalThis.collected;
}

export const range = (length: number) => Array.from({ length }, (_, i) => i);

/** Pairs each element with its timestamp and the start of its window. */
export function withPlace(input: beam.PCollection<any>) {
  const context = { window: beam.windowParam(), timestamp: beam.timestampParam() };
  return input.map(function place(value, { window, timestamp }: any) {
    return [value, String(timestamp.lookup()), window.lookup().start?.toNumber()];
  }, context);
}
