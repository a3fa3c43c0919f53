/** Where a value was met on the way from a step, which decides how it is treated. */
export interface Place {
  /** As the user would write it, such as `config.rates`. */
  readonly name: string;
  /** The captured function whose variable that is, if it is not the step's own. */
  readonly via?: string;
  /**
   * - `given`: part of the step itself, such as a DoFn's field. The step may change its copy.
   * - `captured`: a variable of the user's code, which is read-only.
   * - `setup`: as that, for a function of `perWorker`, which may hand it to a library to keep.
   * - `library`: inside a library's object, whose state is the library's affair.
   */
  readonly mode: "given" | "captured" | "setup" | "library";
  /** The export of the user's that this lies in, which a worker could load instead. */
  readonly inExport?: unknown;
}

/** A library's own names would mean nothing to the user. */
export function inside(place: Place, key: PropertyKey): Place {
  if (place.mode === "library") return place;
  const name =
    typeof key === "string"
      ? `${place.name}${place.name && "."}${key}`
      : `${place.name}[${String(key)}]`;
  return { ...place, name };
}

/** A value cannot travel. `shipValue` makes the error, or finds another way. */
export class Unshippable extends Error {
  constructor(
    readonly place: Place,
    /** Words the problem, given the place's name. */
    readonly describe: (name: string) => string,
  ) {
    super();
  }
}

const OPEN_ON_WORKER =
  "Make it on each worker instead: const get = perWorker(() => ...), and call get() in the step";

export const cannotCopy = (place: Place, what: string): Unshippable =>
  new Unshippable(place, (name) => {
    const verb = place.mode === "library" ? "holds" : "is";
    return `uses ${name}, which cannot be copied to a worker: it ${verb} ${what}. ${OPEN_ON_WORKER}`;
  });

export const changesCaptured = (place: Place): Unshippable =>
  new Unshippable(
    place,
    (name) =>
      `changes ${name}, which it captures. Each worker has only a copy, so the change would be ` +
      "lost. Return the value from the step, count with a Beam counter, or keep a cache in perWorker(() => ...)",
  );

export const notDefinedYet = (place: Place): Unshippable =>
  new Unshippable(
    place,
    (name) => `uses ${name}, which has no value yet. Define it before the step is added`,
  );
