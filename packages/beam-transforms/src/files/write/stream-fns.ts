// The steps of an unbounded write. A window's records wait in the runner's state, not in drafts: a
// job that goes back to a checkpoint could need a draft that was removed when it was published.
import {
  type Bundle,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
} from "@avro-bridge/beam-runtime/internal";
import type { AvroFileEncoder } from "@avro-bridge/core-codec/container";
import { type KV, Timing } from "apache-beam";
import { COUNTERS } from "../../transforms/counters";
import { openStore } from "../storage/open-store";
import { writeFile } from "../storage/store";
import { shardLabel, splitKey } from "./output-names";
import { type FileSet, RecordDealer } from "./record-dealer";
import { encodersOf, type WritePlan } from "./write-plan";

/** What one bundle adds to one shard. Checkpoints and savepoints hold these: keep them readable. */
export interface Piece {
  readonly key: { readonly set: string; readonly index: number };
  /** Tells jobs apart. All pieces of one run have the same header, and the same `shards`. */
  readonly run: string;
  readonly shards: number;
  readonly records: number;
  /** An Avro file's header, so that a job with a newer schema can still publish the blocks. */
  readonly header: Uint8Array;
  readonly blocks: Uint8Array;
}

const runOf = ({ runId }: WritePlan): string => runId.slice(0, 12);

interface OpenPiece {
  readonly encoder: AvroFileEncoder<unknown>;
  readonly chunks: Buffer[];
  records: number;
}

export class EncodePiecesFn extends PlainDoFn<unknown, unknown, WritePlan> {
  protected open(plan: WritePlan, bundle: Bundle): BundleHandler<unknown, unknown> {
    const { shards = 1 } = plan;
    const newEncoder = encodersOf(plan);
    const header = newEncoder().end();
    const bySet = new Map<FileSet, (OpenPiece | undefined)[]>();
    const dealer = new RecordDealer(plan, bundle, (set, index, record) => {
      const piece = bySet.get(set)?.[index] ?? { encoder: newEncoder(), chunks: [], records: 0 };
      const block = piece.encoder.write(record);
      if (block) piece.chunks.push(block);
      if (piece.records++ === 0) (bySet.get(set) ?? bySet.set(set, []).get(set)!)[index] = piece;
    });
    return {
      process: (record) => dealer.process(record),
      *finishInWindows() {
        for (const [{ name, window }, pieces] of bySet) {
          // Every shard gets a piece: a replay may deal differently, and must reach all old files.
          for (let index = 0; index < shards; index++) {
            const { chunks = [], encoder, records = 0 } = pieces[index] ?? {};
            const blocks = Buffer.concat([...chunks, encoder?.end() ?? header]).subarray(
              header.length,
            );
            const piece: Piece = {
              key: { set: name, index },
              run: runOf(plan),
              shards,
              records,
              header,
              blocks,
            };
            yield [dealer.tagged(piece), window];
          }
        }
      },
    };
  }
}

type Pane = KV<Piece["key"], Iterable<Piece>>;

export class PublishPaneFn extends PlainDoFn<Pane, string, WritePlan> {
  protected open(plan: WritePlan, bundle: Bundle): BundleHandler<Pane, string> {
    const late = bundle.counter(COUNTERS.late);
    return {
      process({ key, value }) {
        const { index, timing } = bundle.pane();
        const pieces = [...value];
        const paths = publishPane(plan, key, index, pieces);
        if (timing === Timing.LATE) late.count += recordsIn(pieces);
        return paths;
      },
    };
  }
}

const recordsIn = (pieces: readonly Piece[]): number =>
  pieces.reduce((sum, { records }) => sum + records, 0);

/**
 * Writes what one firing of a window holds for one shard, and gives the paths. The firing's number
 * comes from the runner's state, so after a return to a checkpoint it replaces the file that this
 * number had, and removes those of later numbers, whose records are all to come again.
 */
export function publishPane(
  plan: WritePlan,
  { set, index }: Piece["key"],
  firing: number,
  pieces: readonly Piece[],
): string[] {
  const store = openStore(plan.path.store);
  const { folder, name: stem } = splitKey(plan.path.folder + set);
  // Names hold the run, so that a new job's late record cannot replace an old job's whole window.
  const runs = new Map([
    [runOf(plan), plan.shards ?? 1],
    ...pieces.map(({ run, shards }) => [run, shards] as const),
  ]);
  return [...runs].flatMap(([run, shards]) => {
    const start = `${stem}-${run}${shardLabel(index, shards)}`;
    const own = pieces.filter((piece) => piece.run === run);
    const isNeeded = firing === 0 ? own.length > 0 : recordsIn(own) > 0;
    const name = `${start}${firing === 0 ? "" : `-late-${firing}`}.avro`;
    const stale = store.list(folder, start).filter((entry) => {
      const found = /^(?:-late-(\d+))?\.avro$/.exec(entry.name.slice(start.length));
      return found && Number(found[1] ?? 0) >= firing && !(isNeeded && entry.name === name);
    });
    store.remove(stale.map((entry) => folder + entry.name));
    if (!isNeeded) return [];
    writeFile(store, folder + name, [own[0]!.header, ...own.map(({ blocks }) => blocks)]);
    return store.nameOf(folder + name);
  });
}

registerDoFns("@avro-bridge/beam-transforms", { EncodePiecesFn, PublishPaneFn });
