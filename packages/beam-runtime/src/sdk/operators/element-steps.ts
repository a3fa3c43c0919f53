// The DoFns of map, filter and flatMap.
import type { IOperator, ProcessResult, Receiver } from "apache-beam/worker/operators";
import {
  after,
  type Element,
  isThenable,
  Operator,
  OperatorFn,
  type Place,
  withValue,
} from "./operator-fn";

export type UserFn = (element: unknown, context?: unknown) => unknown;

/** Functions such as `parseInt` would misread a second argument, even an undefined one. */
const call = (fn: UserFn, element: unknown, context: unknown): unknown =>
  context === undefined ? fn(element) : fn(element, context);

export class MapFn extends OperatorFn {
  constructor(private readonly fn: UserFn) {
    super();
  }

  process(element: unknown, context: unknown): unknown[] {
    return [call(this.fn, element, context)];
  }

  createOperator(place: Place): IOperator {
    return new FusedSteps(place, this.fn, false);
  }
}

export class FilterFn extends OperatorFn {
  constructor(private readonly fn: UserFn) {
    super();
  }

  process(element: unknown, context: unknown): unknown {
    const outputs = (keep: unknown): unknown[] => (keep ? [element] : []);
    const keep = call(this.fn, element, context);
    return isThenable(keep) ? Promise.resolve(keep).then(outputs) : outputs(keep);
  }

  createOperator(place: Place): IOperator {
    return new FusedSteps(place, this.fn, true);
  }
}

export class FlatMapFn {
  constructor(private readonly fn: UserFn) {}

  process(element: unknown, context: unknown): unknown {
    return call(this.fn, element, context);
  }
}

interface Step {
  readonly transformId: string;
  readonly fn: (element: unknown) => unknown;
  readonly isFilter: boolean;
  readonly receiver: Receiver;
}

/** The private fields of the SDK's receiver. */
export interface Fanout {
  readonly operators: IOperator[];
  readonly elementCounter: { update(count: number): void };
  readonly loggingStageInfo: { transformId?: string };
}

const fanoutOf = (receiver: Receiver): Fanout => receiver as unknown as Fanout;

/**
 * Runs a map or filter and, in the same loop, those that follow it without a branch. A step that
 * has to wait leaves the loop, and its result goes on through the next step's own operator.
 */
class FusedSteps extends Operator {
  private readonly steps: readonly Step[];

  constructor(place: Place, fn: UserFn, isFilter: boolean) {
    super(place);
    const { transformId, receiver } = place;
    const [next, ...others] = fanoutOf(receiver).operators;
    const following = next instanceof FusedSteps && others.length === 0 ? next.steps : [];
    this.steps = [{ transformId, fn, isFilter, receiver }, ...following];
  }

  process(element: Element): ProcessResult {
    const { steps } = this;
    let { value } = element;
    for (let index = 0; ;) {
      const step = steps[index]!;
      const { fn, receiver } = step;
      const result = fn(value);
      if (isThenable(result)) return resume(step, withValue(element, value), result);
      if (!step.isFilter) value = result;
      else if (!result) return null;
      if (++index === steps.length) return receiver.receive(withValue(element, value));
      fanoutOf(receiver).elementCounter.update(1);
      fanoutOf(receiver).loggingStageInfo.transformId = steps[index]!.transformId;
    }
  }
}

function resume(
  { isFilter, receiver }: Step,
  input: Element,
  call: PromiseLike<unknown>,
): Promise<void> {
  return after(call, (result) => {
    if (!isFilter) return receiver.receive(withValue(input, result));
    return result ? receiver.receive(input) : null;
  });
}
