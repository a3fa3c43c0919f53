import { Root } from "apache-beam";
import { Pipeline } from "apache-beam/internal/pipeline";
import { IsBounded_Enum, type Pipeline as PipelineGraph } from "apache-beam/proto/beam_runner_api";
import { noteTarget, type Target } from "../cross-language/java-placement";

export type { PipelineGraph };

export async function buildGraph(
  build: (root: Root) => unknown,
  target?: Target,
): Promise<PipelineGraph> {
  const pipeline = new Pipeline();
  noteTarget(pipeline.getProto(), target);
  await build(new Root(pipeline));
  return pipeline.getProto();
}

/** Whether a pipeline reads a source that has no end. */
export const isUnbounded = (graph: PipelineGraph): boolean =>
  Object.values(graph.components!.pcollections).some(
    ({ isBounded }) => isBounded === IsBounded_Enum.UNBOUNDED,
  );
