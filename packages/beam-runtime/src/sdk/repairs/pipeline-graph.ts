import { isDeepStrictEqual } from "node:util";
import { extractName, parDo, PCollection, PTransformClass } from "apache-beam";
import { Pipeline, PipelineContext } from "apache-beam/internal/pipeline";
import type { PTransform } from "apache-beam/proto/beam_runner_api";
import { Transform } from "../transform";
import { methodOf, type Repair, replaceMethods } from "./repair";

type AnyTransform = Parameters<Pipeline["preApplyTransform"]>[0];

/** The part of a `Pipeline` that names a step, and refuses a name that it has seen. */
interface Naming {
  readonly transformStack: readonly string[];
  readonly usedStageNames: ReadonlySet<string>;
}

function freeName(pipeline: Pipeline, wanted: string): string {
  const { transformStack, usedStageNames } = pipeline as unknown as Naming;
  const parent = pipeline.context.components.transforms[transformStack.at(-1) ?? ""];
  const prefix = parent ? `${parent.uniqueName}/` : "";
  let name = wanted;
  for (let n = 2; usedStageNames.has(prefix + name); n++) name = `${wanted}#${n}`;
  return name;
}

/** The SDK asks all of a DoFn's inputs, and throws if a side input's windows differ. */
function inheritFromMainInput(
  pipeline: Pipeline,
  { spec, inputs }: PTransform,
  output: unknown,
): void {
  const { pcollections } = pipeline.context.components;
  const main = pcollections[inputs.main ?? ""];
  if (spec?.urn !== parDo.urn || !main || !(output instanceof PCollection)) return;
  const proto = pcollections[output.getId()]!;
  proto.windowingStrategyId ||= main.windowingStrategyId;
  proto.isBounded ||= main.isBounded;
}

export const pipelineGraph: Repair = {
  name: "pipeline graph",
  versions: ["2.49.0"],
  apply() {
    const preApply = methodOf(Pipeline, "preApplyTransform");
    const postApply = methodOf(Pipeline, "postApplyTransform");
    replaceMethods<Pipeline>(Pipeline, {
      // One transform is often applied twice: to a message's key, and to its value.
      preApplyTransform(transform: AnyTransform, input: never) {
        const isOurs = transform instanceof Transform;
        const named = isOurs
          ? new PTransformClass(freeName(this, extractName(transform)))
          : transform;
        return preApply.call(this, named, input);
      },
      postApplyTransform(transform: AnyTransform, proto: PTransform, output: never) {
        inheritFromMainInput(this, proto, output);
        return postApply.call(this, transform, proto, output);
      },
    });

    // Inside Jest the SDK finds no two coders equal, and runners refuse a groupBy whose coders differ.
    replaceMethods<PipelineContext>(PipelineContext, {
      getOrAssign(known: Record<string, unknown>, component: unknown, prefix: string) {
        const id =
          Object.keys(known).find((id) => isDeepStrictEqual(known[id], component)) ??
          this.createUniqueName(prefix);
        known[id] ??= component;
        return id;
      },
    });
  },
};
