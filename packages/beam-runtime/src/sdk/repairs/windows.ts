import { type Instant, IntervalWindow, parDo, Timing, type WindowedValue } from "apache-beam";
import { PaneInfoCoder } from "apache-beam/coders/required_coders";
import { PipelineContext } from "apache-beam/internal/pipeline";
import type { WindowingStrategy } from "apache-beam/proto/beam_runner_api";
import type { ProcessResult, Receiver } from "apache-beam/worker/operators";
import { privateOperator } from "./private-operators";
import { methodOf, type Repair, replaceMethods } from "./repair";

interface AssignWindows {
  receiver: Receiver;
  windowFn: { beamName?: unknown; assignWindows(timestamp: Instant): IntervalWindow[] };
}

/** The SDK rounds towards zero, so before 1970 (or the offset) it picks a window too late. */
function windowsOf({ windowFn }: AssignWindows, timestamp: Instant): IntervalWindow[] {
  const assigned = windowFn.assignWindows(timestamp);
  const first = assigned[0];
  if (!(first instanceof IntervalWindow) || first.start.lte(timestamp)) return assigned;
  const name = String(windowFn.beamName);
  if (name.startsWith("slidingWindows(")) return assigned.slice(1);
  if (!name.startsWith("fixedWindows(")) return assigned;
  return [new IntervalWindow(first.start.sub(first.end.sub(first.start)), first.start)];
}

export const windows: Repair = {
  name: "windows",
  versions: ["2.49.0"],
  apply() {
    replaceMethods<AssignWindows>(privateOperator(parDo.urn, "AssignWindowsParDoOperator"), {
      process({ value, windows, timestamp, pane }: WindowedValue<unknown>): ProcessResult {
        const assigned = windowsOf(this, timestamp);
        if (assigned.length === 0) return null;
        // An element in several windows is that many elements.
        const all = windows.length === 1 ? assigned : windows.flatMap(() => assigned);
        return this.receiver.receive({ value, windows: all, timestamp, pane });
      },
    });

    // The SDK tells runners that sliding windows put each element in one window.
    const idOf = methodOf(PipelineContext, "getWindowingStrategyId");
    replaceMethods<PipelineContext>(PipelineContext, {
      getWindowingStrategyId(strategy: WindowingStrategy) {
        const sliding = strategy.windowFn?.urn === "beam:window_fn:sliding_windows:v1";
        return idOf.call(this, sliding ? { ...strategy, assignsToOneWindow: false } : strategy);
      },
    });

    // The SDK's "only firing" is late, and not the last.
    Object.assign(PaneInfoCoder.ONE_AND_ONLY_FIRING, { isLast: true, timing: Timing.ON_TIME });
  },
};
