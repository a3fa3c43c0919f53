import { isDeepStrictEqual } from "node:util";
import { extractName, parDo, PCollection, PTransformClass } from "apache-beam";
import { Pipeline, PipelineContext } from "apache-beam/internal/pipeline";
import type { PTransform } from "apache-beam/proto/beam_runner_api";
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

let latestStep = "";

/** The step that is being added to a pipeline. */
export const currentStep = (): string => latestStep;

/** The SDK names an anonymous function by its source, and throws if that is as long as this. */
const TOO_LONG = 60;

/** A name from its first parameter, which outlasts edits of its body and shows no literal. */
function nameOfLongFunction(this: unknown): string | undefined {
  if (typeof this !== "function" || (this.name && this.name !== "anonymous")) return undefined;
  const source = Function.prototype.toString.call(this).replace(/\s+/g, " ");
  if (source.length < TOO_LONG) return undefined;
  const parameter = /^(?:async\b ?)?(?:function\b[ *]*)?\(? ?([\w$]+)/.exec(source)?.[1];
  return `${parameter && !/^(async|function)$/.test(parameter) ? parameter : "(...)"} => ...`;
}

/**
 * Each of the SDK's modules holds its own reference to the function that finds a name. All that they
 * share is that it first asks for `beamName`, which `withName` sets.
 */
function nameEveryFunction(): void {
  Object.defineProperty(Function.prototype, "beamName", {
    get: nameOfLongFunction,
    set(this: object, value: unknown) {
      Object.defineProperty(this, "beamName", {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    },
    configurable: true,
  });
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
    nameEveryFunction();
    const preApply = methodOf(Pipeline, "preApplyTransform");
    const postApply = methodOf(Pipeline, "postApplyTransform");
    replaceMethods<Pipeline>(Pipeline, {
      // One transform or function is often applied twice: to a message's key, and to its value.
      preApplyTransform(transform: AnyTransform, input: never) {
        const named = new PTransformClass(freeName(this, extractName(transform)));
        const step = preApply.call(this, named, input);
        latestStep = step.proto.uniqueName;
        return step;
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
