import {
  counter,
  type Counter,
  GlobalWindow,
  type PaneInfo,
  paneInfoParam,
  parDo,
  type ParDoLookupParam,
  type PCollection,
  singletonSideInput,
  type Window,
  type WindowedValue,
  windowParam,
  withName,
} from "apache-beam";
import { PaneInfoCoder } from "apache-beam/coders/standard_coders";
import { requireForSerialization } from "apache-beam/serialization";
import { applyTyped } from "./transform";

/** What a DoFn can use while one bundle runs. */
export interface Bundle {
  /** A Beam counter. Add to its `count`, which is reported when the bundle finishes. */
  counter(name: string): { count: number };
  /** The one text in the side input given to `applyDoFn`, or `""`. Only while processing. */
  sideInput(): string;
  /** The element's window. One that is in several is processed once in each. */
  window(): Window;
  /** Which firing of its window the element comes from. Only while processing. */
  pane(): PaneInfo;
  /**
   * Only while processing. Gives a function that takes an output until `finish` has returned, to
   * be emitted at the bundle's end with this element's timestamp and windows.
   */
  deferred(): (output: unknown) => void;
}

/** Handles the elements of one bundle. */
export interface BundleHandler<In, Out> {
  /** Its outputs keep the element's timestamp and windows. */
  process(element: In): Iterable<Out> | void;
  /** Its outputs go to the global window, so only a globally windowed input may have any. */
  finish?(): Iterable<Out> | void;
  /** Its outputs go to windows that `Bundle.window` gave, with each window's last moment. */
  finishInWindows?(): Iterable<readonly [Out, Window]>;
}

interface Context {
  readonly counter: Counter;
  readonly window: ParDoLookupParam<Window>;
  readonly pane: ParDoLookupParam<PaneInfo>;
  readonly side?: ParDoLookupParam<string>;
}

/**
 * A DoFn that reaches its worker as a class name and one JSON text. The SDK would otherwise ship
 * functions as source, without what they import, and turn some strings into bigints.
 * Subclasses have no fields, and are passed to `registerDoFns`.
 */
export abstract class PlainDoFn<In, Out, Config> {
  private readonly shipped: string;
  // Declared only, so that they do not exist on the driver, where the DoFn is serialised.
  declare private handler: BundleHandler<In, Out>;
  declare private counts: Map<string, { count: number }>;
  declare private held: WindowedValue<Out>[];

  constructor(config: Config) {
    this.shipped = JSON.stringify({ config });
  }

  /** Called on the worker when a bundle starts. */
  protected abstract open(config: Config, bundle: Bundle): BundleHandler<In, Out>;

  startBundle(context: Context): void {
    const counts = (this.counts = new Map<string, { count: number }>());
    const held: WindowedValue<unknown>[] = (this.held = []);
    this.handler = this.open((JSON.parse(this.shipped) as { config: Config }).config, {
      counter: (name) => counts.get(name) ?? counts.set(name, { count: 0 }).get(name)!,
      sideInput: () => context.side?.lookup() ?? "",
      window: () => context.window.lookup(),
      pane: () => context.pane.lookup(),
      deferred() {
        // Each parameter of a context is tied to the SDK's record of the present element.
        const { provider } = context.counter as unknown as {
          provider: { wvalue: WindowedValue<In> };
        };
        const { windows, pane, timestamp } = provider.wvalue;
        return (value) => void held.push({ value, windows, pane, timestamp });
      },
    });
  }

  process(element: In): Iterable<Out> | void {
    return this.handler.process(element);
  }

  *finishBundle(context: Context): Iterable<WindowedValue<Out>> {
    const window = new GlobalWindow();
    const pane = PaneInfoCoder.ONE_AND_ONLY_FIRING;
    for (const value of this.handler.finish?.() ?? []) {
      yield { value, windows: [window], pane, timestamp: window.maxTimestamp() };
    }
    for (const [value, own] of this.handler.finishInWindows?.() ?? []) {
      yield { value, windows: [own], pane, timestamp: own.maxTimestamp() };
    }
    yield* this.held.splice(0);
    // Once a bundle, as the SDK builds a key for each increment, which costs more than decoding.
    for (const [name, { count }] of this.counts) {
      (Object.create(context.counter, { name: { value: name } }) as Counter).increment(count);
    }
  }
}

/** Lets workers find DoFn classes. Loading `moduleName` must make this same call. */
export function registerDoFns(moduleName: string, classes: Record<string, unknown>): void {
  requireForSerialization(moduleName, classes);
}

/** Runs a DoFn over a collection. `sideInput` is globally windowed, and has at most one text. */
export function applyDoFn<In, Out, Config>(
  input: PCollection<In>,
  name: string,
  doFn: PlainDoFn<In, Out, Config>,
  sideInput?: PCollection<string>,
): PCollection<Out> {
  const context: Context = {
    counter: counter(name),
    window: windowParam(),
    pane: paneInfoParam(),
    ...(sideInput && { side: singletonSideInput(sideInput, "") }),
  };
  return applyTyped(input, withName(name, parDo(withName(name, doFn), context)));
}
