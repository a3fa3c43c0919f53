import { join } from "node:path";
import { pythonWith, runProcess } from "@avro-bridge/beam-runtime/internal/tools";

export const schema = JSON.stringify({
  type: "record",
  name: "Reading",
  fields: [
    { name: "id", type: "long" },
    { name: "place", type: "string" },
    { name: "level", type: "double" },
    { name: "price", type: { type: "bytes", logicalType: "decimal", precision: 9, scale: 2 } },
    { name: "day", type: { type: "int", logicalType: "date" } },
    { name: "at", type: { type: "long", logicalType: "timestamp-millis" } },
    { name: "raw", type: "bytes" },
    { name: "tags", type: { type: "map", values: { type: "array", items: "int" } } },
    { name: "note", type: ["null", "string"] },
  ],
});

/** The same records as `reading` in fastavro_peer.py. */
export const reading = (n: number) => ({
  id: 2n ** 62n + BigInt(n),
  place: "Łódź 🚀 ".repeat(n % 4),
  level: n / 8,
  price: ((n - 500) / 100).toFixed(2),
  day: "2024-02-29",
  at: new Date((1_700_000_000 + n) * 1000),
  raw: Buffer.of(n % 256, 0, 255),
  tags: { n: [n, 0 - n] },
  note: n % 2 ? null : "even",
});

export async function installFastavro() {
  const zstandard = 'backports.zstd==1.8.0; python_version < "3.14"';
  const python = await pythonWith(["fastavro==1.13.1", "cramjam==2.14.0", zstandard]);
  const run = (...args: string[]) =>
    runProcess(python, [join(__dirname, "fastavro_peer.py"), ...args]);
  return {
    /** Writes `<folder>/<codec>.avro`, each with the first `count` readings. */
    write: (folder: string, count: number, codecs: readonly string[]) =>
      run("write", folder, String(count), schema, ...codecs),
    /** Rejects unless the files together hold the first `count` readings, each once. */
    check: (paths: string[], count: number, codec: string) =>
      run("check", String(count), codec, ...paths),
    /** Archived Kafka messages, in the form and order that the Python Kafka client gives. */
    async messages(paths: string[]) {
      const found: any[] = [];
      const onLine = (line: string) => found.push(JSON.parse(line));
      await runProcess(python, [join(__dirname, "fastavro_peer.py"), "messages", ...paths], {
        onLine,
      });
      return found
        .map(({ key, value, headers, partition, offset, timestamp }) => ({
          key,
          value,
          headers,
          partition,
          offset,
          time: timestamp,
        }))
        .sort((a, b) => a.partition - b.partition || a.offset - b.offset);
    },
  };
}

export type Fastavro = Awaited<ReturnType<typeof installFastavro>>;
