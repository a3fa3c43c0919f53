import { loggingLocalStorage } from "apache-beam/worker/logging";
import { BundleProcessor, Worker } from "apache-beam/worker/worker";
import { handleInstruction } from "../worker/instructions";
import { type Repair, replaceMethods } from "./repair";

/** As the SDK's, without the debug line that it prints for each bundle. */
async function runBundle(this: BundleProcessor, bundleId: string): Promise<void> {
  const { loggingStageInfo: stage, topologicallyOrderedOperators: operators } = this;
  this.metricsContainer.reset();
  this.currentBundleId = stage.instructionId = bundleId;
  loggingLocalStorage.enterWith(stage);
  for (const operator of operators.toReversed()) {
    stage.transformId = operator.transformId;
    await operator.startBundle();
  }
  for (const operator of operators) {
    stage.transformId = operator.transformId;
    await operator.finishBundle();
  }
  this.currentBundleId = this.stateProvider = stage.instructionId = stage.transformId = undefined;
}

/** The SDK's worker reports little of a failure, and keeps the input of a failed bundle for ever. */
export const bundleLifecycle: Repair = {
  name: "bundle lifecycle",
  versions: ["2.49.0"],
  apply() {
    replaceMethods<Worker>(Worker, { handleRequest: handleInstruction });
    replaceMethods<BundleProcessor>(BundleProcessor, { process: runBundle });
  },
};
