import { parDo, SideInputParam } from "apache-beam";
import { ParDoPayload } from "apache-beam/proto/beam_runner_api";
import type { IOperator } from "apache-beam/worker/operators";
import { ParamProviderImpl } from "apache-beam/worker/pardo_context";
import { type BundleProcessor, Worker } from "apache-beam/worker/worker";
import { StateChannel } from "../worker/state-channel";
import { methodOf, type Repair, replaceMethods } from "./repair";

type Param = SideInputParam<unknown, unknown, unknown>;

/** The SDK also feeds a DoFn from its side inputs, if they happen to pass through its bundle. */
function disconnectSideInputs({ descriptor, operators, receivers }: BundleProcessor): void {
  for (const [id, operator] of operators) {
    const { spec, inputs } = descriptor.transforms[id]!;
    if (spec?.urn !== parDo.urn) continue;
    for (const tag of Object.keys(ParDoPayload.fromBinary(spec.payload).sideInputs)) {
      const receiver = receivers.get(inputs[tag]!) as { operators: IOperator[] } | undefined;
      receiver?.operators.splice(receiver.operators.indexOf(operator), 1);
    }
  }
}

export const sideInputs: Repair = {
  name: "side inputs",
  versions: ["2.49.0"],
  apply() {
    // The SDK caches a generator, so only a bundle's first element sees an iterable's contents.
    const prefetch = methodOf(ParamProviderImpl, "prefetchSideInput");
    replaceMethods<ParamProviderImpl>(ParamProviderImpl, {
      prefetchSideInput(param: Param) {
        const toValue = (items: Iterable<unknown>): unknown => param.accessor.toValue([...items]);
        const accessor = { value: { ...param.accessor, toValue } };
        return prefetch.call(this, Object.create(param, { accessor }) as Param);
      },
    });

    // Through this property the SDK ships the whole pipeline inside each DoFn with a side input.
    const collections = new WeakMap<object, unknown>();
    Object.defineProperty(SideInputParam.prototype, "pcoll", {
      get(this: object) {
        return collections.get(this);
      },
      set(this: object, collection: unknown) {
        collections.set(this, collection);
      },
    });

    const acquire = methodOf(Worker, "aquireBundleProcessor");
    replaceMethods<Worker>(Worker, {
      aquireBundleProcessor(descriptorId: string) {
        const reused = Boolean(this.bundleProcessors.get(descriptorId)?.length);
        const processor = acquire.call(this, descriptorId);
        if (!reused) disconnectSideInputs(processor);
        return processor;
      },
    });
    replaceMethods<{ id: string; stateChannels: Map<string, StateChannel> }>(Worker, {
      getStateChannel(url: string) {
        if (!this.stateChannels.has(url))
          this.stateChannels.set(url, new StateChannel(url, this.id));
        return this.stateChannels.get(url);
      },
    });
  },
};
