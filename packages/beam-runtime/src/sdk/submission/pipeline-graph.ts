import { Root } from "apache-beam";
import { Pipeline } from "apache-beam/internal/pipeline";
import type { Pipeline as PipelineGraph } from "apache-beam/proto/beam_runner_api";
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
