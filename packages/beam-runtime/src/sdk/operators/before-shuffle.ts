import { GlobalWindow, type Window } from "apache-beam";
import { MergeStatus_Enum, OutputTime_Enum } from "apache-beam/proto/beam_runner_api";
import type { WindowingStrategy } from "apache-beam/proto/beam_runner_api";
import type { ProcessResult } from "apache-beam/worker/operators";
import { PaneInfoCoder } from "apache-beam/coders/required_coders";
import { keyCoder } from "../coder/shuffle-coder";
import { inTurn } from "../worker/in-turn";
import { GroupTable } from "./group-table";
import { type Element, Operator, type Place } from "./operator-fn";

function windowingAt({ transform, context: { descriptor } }: Place): WindowingStrategy {
  const input = descriptor.pcollections[Object.values(transform.inputs)[0]!]!;
  return descriptor.windowingStrategies[input.windowingStrategyId]!;
}

/** The DirectRunner has no shuffle: it hands elements on as they are. */
export const runsDirectly = ({ context }: Place): boolean => !context.getDataChannel;

/** Whether a grouping gives the same panes when values of one key and window arrive as one. */
export function mayGather(place: Place): boolean {
  const { mergeStatus, outputTime, trigger } = windowingAt(place);
  return (
    mergeStatus === MergeStatus_Enum.NON_MERGING &&
    outputTime === OutputTime_Enum.END_OF_WINDOW &&
    trigger?.trigger.oneofKind === "default"
  );
}

/**
 * Gathers a bundle's values by key and window, and emits one `{ key, value }` for each. A runner
 * neither moves a watermark past a running bundle nor takes a checkpoint inside it.
 */
export abstract class Gathering<State> extends Operator {
  protected readonly table: GroupTable<State>;

  constructor(place: Place, createState: () => State) {
    super(place);
    const window = place.context.pipelineContext.getCoder<Window>(windowingAt(place).windowCoderId);
    this.table = new GroupTable({ key: keyCoder, window }, createState);
  }

  /** What crosses the shuffle for a group. */
  protected abstract toValue(state: State): unknown;

  override async finishBundle(): Promise<void> {
    await this.flush();
  }

  override abandonBundle(): Promise<void> {
    this.table.clear();
    return super.abandonBundle();
  }

  protected flush(): ProcessResult {
    return inTurn(this.table.drain(), ({ window, key, state }) => this.emit(window, key, state));
  }

  protected emit(window: Window, key: unknown, state: State): ProcessResult {
    return this.receiver.receive(groupElement(window, key, this.toValue(state)));
  }
}

/** The SDK parses this from text each time that it is asked. */
const END_OF_GLOBAL_WINDOW = new GlobalWindow().maxTimestamp();

export function groupElement(window: Window, key: unknown, value: unknown): Element {
  return {
    value: { key, value },
    windows: [window],
    pane: PaneInfoCoder.ONE_AND_ONLY_FIRING,
    timestamp: window instanceof GlobalWindow ? END_OF_GLOBAL_WINDOW : window.maxTimestamp(),
  };
}
