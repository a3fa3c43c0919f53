/** One change to the SDK, made in memory. `docs/sdk-repairs.md` describes each. */
export interface Repair {
  readonly name: string;
  /** The releases of `apache-beam` whose source the repair was written against. */
  readonly versions: readonly string[];
  apply(): void;
}

/**
 * Replaces methods of an SDK class, whose modules hold on to the class itself.
 * `Self` describes the instance, with the private fields that the new methods use.
 */
export function replaceMethods<Self>(
  target: { prototype: object },
  methods: Record<string, (this: Self, ...args: never[]) => unknown>,
): void {
  for (const [name, value] of Object.entries(methods)) {
    Object.defineProperty(target.prototype, name, { value, writable: true, configurable: true });
  }
}

/** A method as it is now, for its replacement to call. */
export function methodOf<
  Class extends { prototype: object },
  Name extends keyof Class["prototype"],
>(target: Class, name: Name): Class["prototype"][Name] {
  return (target.prototype as Class["prototype"])[name];
}
