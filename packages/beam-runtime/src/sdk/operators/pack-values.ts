import type { KV, Window } from "apache-beam";
import type { IOperator, ProcessResult } from "apache-beam/worker/operators";
import { PackedValues } from "../coder/packed-values";
import { ValueWriter } from "../coder/value-writer";
import { inTurn } from "../worker/in-turn";
import { Gathering, mayGather, runsDirectly } from "./before-shuffle";
import { type Element, OperatorFn, type Place, withValue } from "./operator-fn";

/** A worker sends its packs on when it holds this much. */
const MAX_BYTES = 16 * 1024 * 1024;
const MAX_GROUPS = 50_000;
/** Runners like no element to be very large. */
const MAX_PACK_BYTES = 256 * 1024;

/** The step before the shuffle of a `groupBy`. */
export class KeyFn extends OperatorFn {
  constructor(readonly keyOf: (element: unknown) => unknown) {
    super();
  }

  process(value: unknown): [KV<unknown, unknown>] {
    return [{ key: this.keyOf(value), value }];
  }

  createOperator(place: Place): IOperator | undefined {
    return mayGather(place) && !runsDirectly(place) ? new PackValues(place, this) : undefined;
  }
}

interface Pack {
  readonly elements: Uint8Array[];
  size: number;
}

const emptyPack = (): Pack => ({ elements: [], size: 0 });

/** A runner pays for each element that it sorts and stores, far more than for each byte. */
class PackValues extends Gathering<Pack> {
  private readonly writer = new ValueWriter(false);
  private bytes = 0;
  private values = 0;
  /** How many more elements go on singly, because the last keys hardly ever came twice. */
  private toPass = 0;

  constructor(
    place: Place,
    private readonly fn: KeyFn,
  ) {
    super(place, emptyPack);
  }

  process(element: Element): ProcessResult {
    const [pair] = this.fn.process(element.value);
    if (this.toPass > 0) {
      this.toPass--;
      return this.receiver.receive(withValue(element, pair));
    }
    const bytes = this.writer.element(pair.value);
    return inTurn(element.windows, (window) => {
      const group = this.table.groupOf(window, pair.key);
      const pack = group.state;
      pack.elements.push(bytes);
      pack.size += bytes.length;
      this.values++;
      this.bytes += bytes.length;
      if (this.bytes >= MAX_BYTES || this.table.size >= MAX_GROUPS) {
        if (this.values < 1.2 * this.table.size) this.toPass = 10 * this.values;
        return this.flush();
      }
      if (pack.size < MAX_PACK_BYTES) return null;
      group.state = emptyPack();
      return this.emit(window, group.key, pack);
    });
  }

  protected override flush(): ProcessResult {
    this.bytes = this.values = 0;
    return super.flush();
  }

  protected override emit(window: Window, key: unknown, pack: Pack): ProcessResult {
    return pack.size === 0 ? null : super.emit(window, key, pack);
  }

  protected toValue({ elements, size }: Pack): PackedValues {
    return new PackedValues(Buffer.concat(elements, size));
  }
}
