// Flink finds an operator's state in a savepoint by a name that Beam gives it. A source's and a
// grouping's is the step's own. The steps between them are fused, and take the name of their input
// collection, which the SDK makes from a counter: one more step anywhere before it changes that.
// The names made here are therefore a stored format.
import { createHash } from "node:crypto";
import { IsBounded_Enum, type PTransform } from "apache-beam/proto/beam_runner_api";
import type { PipelineGraph } from "./pipeline-graph";

const STATEFUL = ["beam:transform:group_by_key:v1", "beam:transform:read:v1"];
const PAR_DO = "beam:transform:pardo:v1";

const labels = new WeakMap<PTransform, string>();

/** Notes what tells a step from others of the same name. */
export const labelStep = (step: PTransform, label: string): void => void labels.set(step, label);

/** A step's name without the numbers that its namesakes, or its parents', have caused. */
const plainName = ({ uniqueName }: PTransform): string => uniqueName.replace(/#\d+(?=\/|$)/g, "");

const isStateful = ({ spec }: PTransform): boolean => STATEFUL.includes(spec?.urn ?? "");

function groupsOf<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

/** Gives a digest of a step's window, and of the sources and groupings that feed it. */
function originsIn(graph: PipelineGraph, steps: PTransform[]): (step: PTransform) => string {
  const { pcollections, windowingStrategies } = graph.components!;
  const producers = new Map(
    steps.flatMap((step) => Object.values(step.outputs).map((id) => [id, step] as const)),
  );
  const known = new Map<PTransform, string[]>();
  function feeders(step: PTransform): string[] {
    if (!known.has(step)) {
      const found = Object.values(step.inputs)
        .flatMap((id) => producers.get(id) ?? [])
        .flatMap((each) => (isStateful(each) ? plainName(each) + originOf(each) : feeders(each)));
      known.set(step, [...new Set(found)].sort());
    }
    return known.get(step)!;
  }
  function originOf(step: PTransform): string {
    const output = pcollections[Object.values(step.outputs)[0] ?? ""];
    const { urn, payload = [] } =
      windowingStrategies[output?.windowingStrategyId ?? ""]?.windowFn ?? {};
    const parts = [labels.get(step), urn, [...payload], feeders(step)];
    return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 8);
  }
  return originOf;
}

/**
 * Renames a graph's stateful steps and its collections, so that their names survive edits
 * elsewhere. Namesakes are told apart by their origins, and failing that by their order and their
 * number: a new one then makes Flink refuse the savepoint, and not hand it another's state.
 *
 * @returns The names that depend on the order of the steps, where that can mislead a savepoint.
 */
export function nameStepsForSavepoints(graph: PipelineGraph): string[] {
  const { transforms, pcollections } = graph.components!;
  const steps = Object.values(transforms).filter((step) => step.subtransforms.length === 0);
  const originOf = originsIn(graph, steps);
  const ids = new Map<PTransform, string>();
  const ordered: string[] = [];
  for (const [name, namesakes] of groupsOf(steps, plainName)) {
    for (const [origin, twins] of groupsOf(namesakes, originOf)) {
      for (const [index, step] of twins.entries()) {
        const place = twins.length > 1 ? ` ${index + 1} of ${twins.length}` : "";
        ids.set(step, namesakes.length > 1 ? `${name} [${origin}${place}]` : name);
      }
      const [output = ""] = Object.values(twins[0]!.outputs);
      const isStreamed = pcollections[output]?.isBounded === IsBounded_Enum.UNBOUNDED;
      if (twins.length > 1 && isStreamed && isStateful(twins[0]!)) ordered.push(name);
    }
  }

  const settled = new Set<string>();
  for (const [step, id] of ids) {
    for (const [tag, output] of Object.entries(step.outputs)) {
      // Java's tag for a source's one output is made from a hash.
      const isOnly = Object.keys(step.outputs).length === 1;
      pcollections[output]!.uniqueName = `${id}.${isOnly ? "out" : tag}`;
      if (isStateful(step)) settled.add(output);
    }
  }
  // A step with side inputs begins a fused stage, which keeps them in its state.
  for (const [{ spec, inputs }, id] of [...ids].sort(([, a], [, b]) => (a < b ? -1 : 1))) {
    const { main } = inputs;
    if (spec?.urn !== PAR_DO || !main || Object.keys(inputs).length === 1 || settled.has(main))
      continue;
    settled.add(main);
    pcollections[main]!.uniqueName = `${id}.in`;
  }
  for (const [step, id] of ids) if (isStateful(step)) step.uniqueName = id;
  return ordered;
}
