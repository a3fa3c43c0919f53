import { Fault, fault } from "../../errors/fault";
import type { ErrorCode } from "../../errors/error-code";
import type { AvroType } from "../../schema/model";
import { branchName, describeType, listSome, quote } from "../../schema/names";
import { isPlainObject } from "../../values/objects";
import { losesProperty } from "./lost-properties";
import { output } from "./output";
import { expected } from "./refusals";
import type { UnionBranches } from "./union-branches";
import { type Form, formOf, soleKey } from "./value-forms";

/** Writes one value and gives its end. */
export type Writer = (value: unknown, offset: number, depthLeft: number) => number;

/** A branch, and the value to write with it: no longer wrapped. */
export interface Choice {
  readonly index: number;
  readonly value: unknown;
}

/** Among the candidates that fit, the lowest rank wins. */
interface Candidate extends Choice {
  readonly rank: number;
  /** Whether `value` was taken out of a wrapper. */
  readonly unwrapped?: boolean;
}

type Verdict = Choice | { readonly code: ErrorCode; readonly problem: string };

/** It would be read back as a bigint, unless longs are decoded as numbers. */
const WIDENED = 1;
/** It would be read back as another kind of value, as a number is from a decimal. */
const CONVERTED = 2;
/** It would be read back rounded, or with properties dropped. */
const LOSSY = 4;
/** It is bare where the decoder gives wrapped values, or the reverse. */
const OTHER_SHAPE = 8;

/** Handles the values of a union that generated code cannot place by their kind alone. */
export class UnionWriter {
  /** Each writer writes its branch's index, then the value. */
  constructor(
    private readonly branches: UnionBranches,
    private readonly writers: readonly Writer[],
  ) {}

  write(value: unknown, offset: number, depthLeft: number): number {
    // A trial may move the datum to a new slab.
    const written = offset - output.start;
    const choice = this.choose(value, written, depthLeft);
    return this.writers[choice.index]!(choice.value, output.start + written, depthLeft);
  }

  choose(value: unknown, written: number, depthLeft: number): Choice {
    const candidates = this.candidatesFor(value);
    if (candidates.length === 0)
      throw expected(`a value of ${describeType(this.branches.type)}`, value);
    if (candidates.length === 1) return candidates[0]!;
    // Without a memory, unions inside unions would be tried exponentially often.
    const verdicts = typeof value === "object" ? this.verdicts() : undefined;
    let verdict = verdicts?.get(value as object) as Verdict | undefined;
    if (verdict === undefined) {
      verdict = this.judge(value, candidates, written, depthLeft);
      verdicts?.set(value as object, verdict);
    }
    if ("code" in verdict) throw fault(verdict.code, verdict.problem);
    return verdict;
  }

  private candidatesFor(value: unknown): Candidate[] {
    const { branches } = this;
    const form = formOf(value);
    const [converted] = branches.converted;
    if (converted !== undefined && !branches.wrapped && form !== "null") {
      return [{ index: converted, value, rank: 0 }];
    }
    const key = form === "object" ? soleKey(value as object) : undefined;
    const named = key === undefined ? undefined : branches.indexByName.get(key);
    if (key === undefined || named === undefined) return this.bareCandidates(value, form);
    const [wrappedRank, bareRank] = branches.wrapped ? [0, OTHER_SHAPE] : [OTHER_SHAPE, 0];
    return [
      {
        index: named,
        value: (value as Record<string, unknown>)[key],
        rank: wrappedRank,
        unwrapped: true,
      },
      ...branches.takingKey(key).map((index) => ({ index, value, rank: bareRank })),
    ];
  }

  private bareCandidates(value: unknown, form: Form | undefined): Candidate[] {
    const { branches } = this;
    const indexes =
      form === "object" ? branches.takingObject(value as object) : branches.taking(form);
    const candidates = indexes.map((index) => {
      const own = branches.ownForms[index];
      const widened = own === "bigint" && form === "number";
      return { index, value, rank: own === form ? 0 : widened ? WIDENED : CONVERTED };
    });
    // A converter may accept anything, so it never gets what could be another branch's bad value.
    const isInstance = form === "object" && !isPlainObject(value);
    if (form === "null" || (branches.taking(form).length > 0 && !isInstance)) return candidates;
    return [...candidates, ...branches.converted.map((index) => ({ index, value, rank: 0 }))];
  }

  private judge(
    given: unknown,
    candidates: readonly Candidate[],
    written: number,
    depthLeft: number,
  ): Verdict {
    const fits: Candidate[] = [];
    const reasons: (() => string)[] = [];
    /** Candidates that fit, but for a property that they would lose to another. */
    const losers: Candidate[] = [];
    for (const candidate of candidates.toSorted(byRank)) {
      // The decoder's own shape wins, so a doubt about another shape must not be raised.
      if (candidate.rank >= OTHER_SHAPE && fits.some(({ rank }) => rank < OTHER_SHAPE)) break;
      const trial = this.attempt(candidate, written, depthLeft);
      const as = (): string => `as ${this.nameOf(candidate)}`;
      if (trial instanceof Fault) {
        reasons.push(() => `${as()}, ${summary(trial)}`);
        continue;
      }
      const rival = trial.partial ? this.claimant(given, candidate, candidates) : undefined;
      if (rival) {
        losers.push(candidate);
        reasons.push(() => `${as()}, it would lose a property that ${this.nameOf(rival)} has`);
      } else fits.push({ ...candidate, rank: candidate.rank + (trial.lossy ? LOSSY : 0) });
    }
    const [best] = fits.sort(byRank);
    if (best === undefined && losers.length < candidates.length) {
      const why = reasons.slice(0, 3).map((reason) => reason());
      const problem = `the value fits no branch of ${describeType(this.branches.type)}`;
      return { code: "INVALID_VALUE", problem: `${problem}: ${why.join("; ")}` };
    }
    const tied = best ? fits.filter(({ rank }) => rank === best.rank) : losers;
    if (tied.length === 1) return tied[0]!;
    const names = tied.map((candidate) => this.nameOf(candidate));
    return {
      code: "AMBIGUOUS_UNION",
      problem: `the value fits the branches ${listSome(names)}; name one, as in { ${names[0]}: value }`,
    };
  }

  private nameOf({ index }: Choice): string {
    return quote(branchName(this.branches.type.branches[index]!));
  }

  /** Another candidate, of no worse shape, that has a place for a property which this one lacks. */
  private claimant(
    given: unknown,
    chosen: Candidate,
    candidates: readonly Candidate[],
  ): Candidate | undefined {
    const { type, mapping } = this.branches;
    const typeOf = ({ index, unwrapped }: Candidate): AvroType =>
      unwrapped ? { kind: "union", branches: [type.branches[index]!] } : type.branches[index]!;
    return candidates.find(
      (rival) =>
        rival !== chosen &&
        rival.rank - chosen.rank < OTHER_SHAPE &&
        losesProperty(given, typeOf(chosen), typeOf(rival), mapping),
    );
  }

  /** Writes a candidate only to see whether that works, and what it loses. */
  private attempt(
    { index, value }: Choice,
    written: number,
    depthLeft: number,
  ): { lossy: boolean; partial: boolean } | Fault {
    const { trying, lossy, partial, mayBeMap, zeroWidthItems } = output;
    output.trying = true;
    output.partial = false;
    output.mayBeMap ||= this.branches.holdsMap;
    output.lossy =
      Object.is(value, -0) && !/float|double/.test(this.branches.type.branches[index]!.kind);
    try {
      this.writers[index]!(value, output.start + written, depthLeft);
      return { lossy: output.lossy, partial: output.partial };
    } catch (thrown) {
      if (thrown instanceof Fault && isMisfit(thrown)) return thrown;
      throw thrown;
    } finally {
      output.trying = trying;
      output.lossy = lossy;
      output.partial = partial;
      output.mayBeMap = mayBeMap;
      output.zeroWidthItems = zeroWidthItems;
    }
  }

  private verdicts(): WeakMap<object, unknown> {
    const byUnion = (output.verdicts ??= new Map<object, WeakMap<object, unknown>>());
    if (!byUnion.has(this)) byUnion.set(this, new WeakMap());
    return byUnion.get(this)!;
  }
}

const byRank = (one: Candidate, other: Candidate): number => one.rank - other.rank;

/** A limit, a getter that throws and a doubt further in are no reason to take another branch. */
function isMisfit(failure: Fault): boolean {
  return (
    failure.code !== "LIMIT_EXCEEDED" &&
    failure.code !== "AMBIGUOUS_UNION" &&
    (failure.cause === undefined || failure.code === "CONVERTER_FAILED")
  );
}

function summary(failure: Fault): string {
  const place = failure.code === "UNKNOWN_FIELD" ? "" : failure.path("hide");
  const text = place === "" ? failure.problem : `at ${place}, ${failure.problem}`;
  return text.length > 200 ? `${text.slice(0, 200)}...` : text;
}
