import { BatchBuilder, contentSize } from "../records/batch-builder";
import { AT } from "../records/batch-layout";
import type { OutgoingRecord } from "../records/kafka-message";
import { readBatch } from "../records/read-records";

/** The records that go to a partition in one request. */
export interface Piece {
  readonly batch: Buffer;
  readonly count: number;
  /** As it was last sent: numbered, compressed and with its checksum. */
  sealed?: Buffer;
  /** How often a broker has closed the connection on it. */
  hangUps: number;
}

/** One partition's share of a load. It is sent whole, unless a broker takes only less. */
export class PartitionLoad {
  private readonly count: number;
  private records?: OutgoingRecord[];
  /** Narrows while a refused record is sought, and widens again after it. */
  private window = Infinity;
  /** How many records have been written or refused. */
  done = 0;
  /** The piece that is on its way, or is to be sent again as it is. */
  piece?: Piece;

  constructor(
    readonly partition: number,
    private readonly batch: Buffer,
  ) {
    this.count = batch.readInt32BE(AT.count);
  }

  get isDone(): boolean {
    return this.done === this.count;
  }

  /** The next records within the limits, or else the next one alone. */
  cut(maxRecords: number, maxBytes: number): Piece {
    const most = Math.min(maxRecords, this.window);
    if (this.done === 0 && this.count <= most && this.batch.length <= maxBytes) {
      return { batch: this.batch, count: this.count, hangUps: 0 };
    }
    this.records ??= readBatch(this.batch, {
      topic: "",
      partition: 0,
      start: 0,
      end: Infinity,
    }).map((record) => ({ ...record, time: record.timestamp!.getTime() }));
    const builder = new BatchBuilder();
    let [count, bytes] = [0, AT.records as number];
    for (; count < most && this.done + count < this.count; count++) {
      const record = this.records[this.done + count]!;
      if (count > 0 && bytes + contentSize(record) > maxBytes) break;
      bytes += builder.add(record);
    }
    return { batch: builder.finish(), count, hangUps: 0 };
  }

  accept(): void {
    this.done += this.piece!.count;
    this.window *= 2;
    this.piece = undefined;
  }

  /** Halves a piece that was refused. If it was one record, gives that one's index. */
  refuse(): number | undefined {
    const { count } = this.piece!;
    this.window = Math.ceil(count / 2);
    this.piece = undefined;
    return count === 1 ? this.done++ : undefined;
  }
}
