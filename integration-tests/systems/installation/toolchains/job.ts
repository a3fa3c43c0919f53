// A user's job, which the tests run through each toolchain. Each step counts its right answers.
import { createHash } from "node:crypto";
import * as path from "node:path";
import { isDeepStrictEqual } from "node:util";
import {
  counter,
  CreateValues,
  groupBy,
  parDo,
  type PCollection,
  perWorker,
  runPipeline,
} from "avro-bridge";
import { Decimal } from "decimal.js";
import { z } from "zod";
import { CURRENCY, inCents, Invoice, setVat, withVat } from "./money.ts";

const LIMITS = new Map([["small", 10n]]);
const fee = new Decimal("0.05");
const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
const Line = z.object({ n: z.number().int().transform(factorial) });
const seen = perWorker(() => new Set<number>());

class Label {
  text: string;
  constructor(n: number) {
    this.text = `${n} ${CURRENCY}`;
  }
}

class Repeat {
  times = 2;
  *process(n: number) {
    for (let i = 0; i < this.times; i++) yield factorial(n + i);
  }
}

class Pricing {
  rate = 7;
  apply(numbers: PCollection<number>) {
    return numbers.map((n) => n * this.rate);
  }
}

function check(name: string, results: PCollection<unknown>, ...expected: unknown[]): void {
  const driver = process.pid;
  results.map(
    (result, { right, remote }) => {
      if (!expected.some((one) => isDeepStrictEqual(one, result)))
        throw new Error(`${name}: ${result}`);
      right.increment();
      if (process.pid !== driver) remote.increment();
    },
    { right: counter("right"), remote: counter("remote") },
  );
}

export async function runJob(flags: string[]): Promise<string> {
  setVat("0.23");
  const { counters } = await runPipeline((root) => {
    const three = root.apply(new CreateValues([3]));
    check(
      "constant",
      three.filter((n) => n < LIMITS.get("small")!),
      3,
    );
    check(
      "recursion",
      three.flatMap((n) => [factorial(n)]),
      6,
    );
    check(
      "class",
      three.map((n) => new Label(n)).map((label) => label instanceof Label && label.text),
      "3 EUR",
    );
    check(
      "Node",
      three.map((n) => path.join("a", createHash("md5").update(`${n}`).digest("hex").slice(0, 4))),
      "a/eccb",
    );
    check(
      "package",
      three.map((n) => fee.plus(new Decimal(n)).toString()),
      "3.05",
    );
    check(
      "module",
      three.map((n) => `${withVat(new Decimal(n))} ${new Invoice(`${n}`).gross}`),
      "3.69 3.69",
    );
    check("export", three.map(String).map(inCents), 300);
    check(
      "async",
      three.map(async (n) => (await Promise.resolve(n)) + factorial(n)),
      9,
    );
    check(
      "perWorker",
      three.map((n) => seen().add(n).size),
      1,
    );
    check(
      "schema",
      three.map((n) => Line.parse({ n })),
      { n: 6 },
    );
    check("this", new Pricing().apply(three), 21);
    check("DoFn", three.apply(parDo(new Repeat())), 6, 24);
    const totals = three
      .flatMap((n) => [n, n])
      .apply(
        groupBy((n: number) => factorial(n), "key").combining(
          (n) => n,
          (a: number, b: number) => a + factorial(b),
          "total",
        ),
      );
    check(
      "key and combiner",
      totals.map(({ key, total }) => `${key} ${total}`),
      "6 9",
    );
  }, flags);
  return `${counters.right} right, ${counters.remote ?? 0} on a worker`;
}
