// Also the subpath `/internal/rounds`, for a source that runs one bounded pipeline after another.

/** One of a series of pipelines whose outputs add up. */
export interface Round {
  /** Letters, digits and hyphens. A round has the same id, and the same input, when it is rerun. */
  readonly id: string;
  /** Whether a sink has named files by the id. */
  used: boolean;
}

const rounds = new WeakMap<object, Round>();

/** Makes a pipeline's file sinks replace only the files that this same round wrote before. */
export function markRound(root: { readonly pipeline: object }, id: string): Readonly<Round> {
  const round = { id, used: false };
  rounds.set(root.pipeline, round);
  return round;
}

/** The id of the round that a pipeline is, if it is one. */
export function useRound(pipeline: object): string | undefined {
  const round = rounds.get(pipeline);
  if (round) round.used = true;
  return round?.id;
}
