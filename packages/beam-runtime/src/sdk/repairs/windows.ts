import { types } from "node:util";
import { dataError, kindOf } from "@avro-bridge/core-codec/internal/support";
import { type Instant, IntervalWindow, parDo, Timing, type WindowedValue } from "apache-beam";
import { PaneInfoCoder } from "apache-beam/coders/required_coders";
import { PipelineContext } from "apache-beam/internal/pipeline";
import type { WindowingStrategy } from "apache-beam/proto/beam_runner_api";
import type { ProcessResult, Receiver } from "apache-beam/worker/operators";
import { Long } from "../libraries";
import { after, isThenable } from "../operators/operator-fn";
import { privateOperator } from "./private-operators";
import { methodOf, type Repair, replaceMethods } from "./repair";

interface AssignWindows {
  receiver: Receiver;
  windowFn: { beamName?: unknown; assignWindows(timestamp: Instant): IntervalWindow[] };
  /** The last fixed window. The next element's is often the same, and `Long` divides slowly. */
  last?: IntervalWindow[];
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

interface AssignTimestamps {
  receiver: Receiver;
  func: (value: unknown, previous: Instant) => unknown;
}

/** Beam's range of timestamps, in milliseconds, up to the end of the global window. */
const [EARLIEST, LATEST] = [-9223372036854775n, 9223371950454775n];

function toInstant(time: unknown): Instant {
  if (Long.isLong(time)) return time;
  const millis = types.isDate(time) ? time.getTime() : time;
  if (typeof millis !== "bigint" && !Number.isFinite(millis)) {
    const invalid = types.isDate(time) ? "an invalid Date" : String(time);
    throw dataError(
      "INVALID_VALUE",
      "assignTimestamps needs a Date, or milliseconds since 1970 as a number or a bigint, found " +
        (typeof millis === "number" ? invalid : kindOf(time)),
    );
  }
  if (Number.isSafeInteger(millis)) return Long.fromNumber(millis as number);
  const whole = typeof millis === "bigint" ? millis : BigInt(Math.floor(millis as number));
  if (whole >= EARLIEST && whole <= LATEST) {
    return new Long(Number(BigInt.asIntN(32, whole)), Number(whole >> 32n));
  }
  throw dataError(
    "OUT_OF_RANGE",
    "assignTimestamps got a time beyond Beam's range; it takes milliseconds, so divide nanoseconds",
  );
}

function assignTimestamp(this: AssignTimestamps, element: WindowedValue<unknown>): ProcessResult {
  const { value, windows, pane } = element;
  const emit = (time: unknown): ProcessResult =>
    this.receiver.receive({ value, windows, pane, timestamp: toInstant(time) });
  const time = this.func(value, element.timestamp);
  return isThenable(time) ? after(time, emit) : emit(time);
}

export const windows: Repair = {
  name: "windows",
  versions: ["2.49.0"],
  apply() {
    // The SDK's takes only a Long of its own copy of that package.
    replaceMethods<AssignTimestamps>(privateOperator(parDo.urn, "AssignTimestampsParDoOperator"), {
      process: assignTimestamp,
    });

    replaceMethods<AssignWindows>(privateOperator(parDo.urn, "AssignWindowsParDoOperator"), {
      process({ value, windows, timestamp, pane }: WindowedValue<unknown>): ProcessResult {
        const last = this.last?.[0];
        const fits = last !== undefined && last.start.lte(timestamp) && last.end.gt(timestamp);
        const assigned = fits ? this.last! : windowsOf(this, timestamp);
        if (!fits && String(this.windowFn.beamName).startsWith("fixedWindows("))
          this.last = assigned;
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
