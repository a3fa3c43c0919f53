import { record } from "../shapes/shape";

export const JOB_NAMES = ["copy", "totals", "shuffle"] as const;

/** One run of one job. Every contender is given the same. */
export interface Job {
  readonly name: (typeof JOB_NAMES)[number];
  /** A folder of Avro files, whose records each hold one framed order. */
  readonly input: string;
  /** The folder for the job's Avro files. */
  readonly output: string;
  readonly registry: string;
  /** The orders' schema, as text. */
  readonly schema: string;
  /** The five bytes before each order, in hexadecimal. */
  readonly header: string;
}

export interface Message {
  value: Buffer;
}

/** The fields of the nested order that the jobs use. */
export interface Order {
  id: bigint;
  customer: { id: bigint };
  items: { quantity: number }[];
}

export const TOPIC = "orders";
export const MESSAGE = record("bench.Message", { value: "bytes" });
/** The figure is a sum of quantities in the totals, and the largest order id in the shuffle. */
export const SUMMARY = record("bench.Summary", {
  customer: "long",
  orders: "long",
  figure: "long",
});
