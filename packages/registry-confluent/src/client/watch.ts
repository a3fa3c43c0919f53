import { AvroBridgeError } from "@avro-bridge/core-codec";
import { checkOptions, option, type OptionRule } from "@avro-bridge/core-codec/internal/support";
import { loadRxjs, MAX_TIMER_MS } from "@avro-bridge/registry-http";
import type { Observable } from "rxjs";
import { versionOrLatestRule } from "./arguments";
import type { ConfluentSchema } from "./types";

/** How to watch a subject. */
export interface WatchOptions {
  /** The first version to emit. Default `"latest"`: the newest when the registry first answers. */
  readonly from?: number | "latest";
  /** The pause between two looks at the subject. Default 5,000. */
  readonly intervalMs?: number;
  /** Hears of each look that failed and will be tried again. */
  readonly onOutage?: (error: AvroBridgeError) => void;
}

const watchRules = {
  from: versionOrLatestRule,
  intervalMs: option.integer(1, MAX_TIMER_MS),
  onOutage: { expected: "a function", accepts: (value) => typeof value === "function" },
} satisfies Record<keyof WatchOptions, OptionRule>;

/** The calls that a watch makes for its subject. */
interface Watched {
  /** Oldest first; empty if the subject does not exist. */
  list(): Promise<number[]>;
  get(version: number): Promise<ConfluentSchema>;
}

export function watchVersions(
  subject: Watched,
  options: WatchOptions,
): Observable<ConfluentSchema> {
  checkOptions("watch", options, watchRules);
  const { from = "latest", intervalMs = 5_000, onOutage } = options;
  const { catchError, defer, EMPTY, repeat } = loadRxjs();
  return defer(() => {
    const tracker = new VersionTracker(subject, from);
    return defer(() => tracker.newVersions()).pipe(
      catchError((error: unknown) => {
        if (!(error instanceof AvroBridgeError)) throw error;
        // A version that was listed may have been deleted since, or not be on this replica yet.
        if (["SUBJECT_NOT_FOUND", "VERSION_NOT_FOUND"].includes(error.code)) return EMPTY;
        const loginRefused = ["UNAUTHORIZED", "FORBIDDEN"].includes(error.code);
        if (error.family !== "infrastructure" || loginRefused) throw error;
        onOutage?.(error);
        return EMPTY;
      }),
      repeat({ delay: intervalMs }),
    );
  });
}

/** Compares lists, not the highest number, as a number is used again after a permanent delete. */
class VersionTracker {
  /** The listed versions that are dealt with. */
  private done?: Set<number>;
  /** So that a version is not emitted twice when a lagging replica leaves it out for a while. */
  private readonly emittedIds = new Map<number, ConfluentSchema["id"]>();

  constructor(
    private readonly subject: Watched,
    private readonly from: number | "latest",
  ) {}

  async *newVersions(): AsyncGenerator<ConfluentSchema> {
    const listed = await this.subject.list();
    const earlier = this.done ?? new Set(this.from === "latest" ? listed.slice(0, -1) : []);
    const done = (this.done = new Set(listed.filter((version) => earlier.has(version))));
    for (const version of listed) {
      if (done.has(version) || (this.from !== "latest" && version < this.from)) continue;
      const schema = await this.subject.get(version);
      done.add(version);
      if (this.emittedIds.get(version) === schema.id) continue;
      this.emittedIds.set(version, schema.id);
      yield schema;
    }
  }
}
