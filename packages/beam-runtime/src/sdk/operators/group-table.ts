import { GlobalWindow, IntervalWindow, type Window } from "apache-beam";
import type { Coder } from "apache-beam/coders/coders";
import { decodeFromBase64, encodeToBase64 } from "apache-beam/worker/operators";
import { keyCoder } from "../coder/shuffle-coder";

/** What is kept for one key in one window. */
export interface Group<State> {
  readonly window: Window;
  readonly key: unknown;
  state: State;
}

/** Equal exactly when their bytes are, as keys of a `Map`, which takes -0 for 0. */
function isOwnIdentity(key: unknown): boolean {
  if (typeof key === "number") return key !== 0 || 1 / key > 0;
  return typeof key === "string" || typeof key === "bigint" || typeof key === "boolean" || !key;
}

class WindowGroups<State> {
  readonly byValue = new Map<unknown, Group<State>>();
  /** Avro's longs are bigints, and a `Map` finds a number much sooner. */
  readonly bySmallBigInt = new Map<number, Group<State>>();
  readonly byBytes = new Map<string, Group<State>>();

  constructor(readonly window: Window) {}
}

/** Finds groups as a runner would by their bytes, but encodes only the keys and windows it must. */
export class GroupTable<State> {
  private groups: Group<State>[] = [];
  private readonly windows = new Map<unknown, WindowGroups<State>>();
  private last: WindowGroups<State> | undefined;

  constructor(
    private readonly coders: { readonly key: Coder<unknown>; readonly window: Coder<Window> },
    private readonly createState: () => State,
  ) {}

  get size(): number {
    return this.groups.length;
  }

  groupOf(window: Window, key: unknown): Group<State> {
    const groups = window === this.last?.window ? this.last : this.groupsIn(window);
    const coder = this.coders.key;
    const isOurs = coder === keyCoder;
    if (isOurs && typeof key === "bigint") {
      const id = Number(key);
      if (Number.isSafeInteger(id)) {
        return groups.bySmallBigInt.get(id) ?? this.add(groups.bySmallBigInt, id, window, key);
      }
    }
    if (isOurs && isOwnIdentity(key)) {
      return groups.byValue.get(key) ?? this.add(groups.byValue, key, window, key);
    }
    const id = isOurs ? keyCoder.toText(key) : encodeToBase64(key, coder);
    const known = groups.byBytes.get(id);
    if (known) return known;
    // A copy, in the form that the key would have after a shuffle.
    const copy = isOurs ? keyCoder.fromText(id) : decodeFromBase64(id, coder);
    return this.add(groups.byBytes, id, window, copy);
  }

  /** Empties the table, and gives its groups from the oldest on. */
  *drain(): Iterable<Group<State>> {
    const groups = this.groups.reverse();
    this.clear();
    // Popped, so that each is free to be collected once it has been handled.
    for (let group; (group = groups.pop());) yield group;
  }

  clear(): void {
    this.groups = [];
    this.windows.clear();
    this.last = undefined;
  }

  private add<Id>(map: Map<Id, Group<State>>, id: Id, window: Window, key: unknown): Group<State> {
    const group = { window, key, state: this.createState() };
    map.set(id, group);
    this.groups.push(group);
    return group;
  }

  private groupsIn(window: Window): WindowGroups<State> {
    let id: unknown = null;
    if (window instanceof IntervalWindow) {
      // Windows rarely share the low half of their start, and then the bytes tell them apart.
      const known = this.windows.get((id = window.start.low))?.window as IntervalWindow | undefined;
      if (known && !(known.start.eq(window.start) && known.end.eq(window.end))) id = null;
    }
    id ??= window instanceof GlobalWindow || encodeToBase64(window, this.coders.window);
    let groups = this.windows.get(id);
    if (!groups) this.windows.set(id, (groups = new WindowGroups(window)));
    return (this.last = groups);
  }
}
