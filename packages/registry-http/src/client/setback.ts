import type { AvroBridgeError } from "@avro-bridge/core-codec";
import { infrastructureError } from "@avro-bridge/core-codec/internal/support";

/** A failed try that another server, or a later try, may get past. It never reaches users. */
export class Setback extends Error {
  constructor(
    readonly code: AvroBridgeError["code"],
    message: string,
    /** Whether the same server may do better later. */
    readonly transient = true,
    /** How long the server asked to be left alone. */
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }

  /** One setback for a round in which every server failed. */
  static combine(setbacks: readonly Setback[]): Setback {
    // A server that answered tells more than one that could not be reached.
    const { code } = setbacks.find(({ code }) => code !== "REGISTRY_UNAVAILABLE") ?? setbacks[0]!;
    return new Setback(
      code,
      setbacks.map(({ message }) => message).join("; "),
      setbacks.some(({ transient }) => transient),
      Math.max(...setbacks.map(({ retryAfterMs }) => retryAfterMs)),
    );
  }

  toError(ending = ""): AvroBridgeError {
    return infrastructureError(this.code, this.message + ending);
  }
}
