import {
  type AvroType,
  branchName,
  isWrappedUnion,
  logicalTypeOf,
  type RecordType,
  type UnionType,
  valueKind,
} from "@avro-bridge/core-codec/internal/schema";
import { type JsonMapping, namesBranch } from "./json-form";

/** Gives one line of JSON for a value that the decoder gave. */
export type JsonPrinter = (value: unknown) => string;

type Entries = Record<string, unknown>;

export function createJsonPrinter(root: AvroType, options: JsonMapping): JsonPrinter {
  const records = new Map<RecordType, JsonPrinter>();

  function printerOf(type: AvroType): JsonPrinter {
    if (logicalTypeOf(type, options)) return scalar(valueKind(type, options), options);
    switch (type.kind) {
      case "record":
        return records.get(type) ?? record(type);
      case "union":
        return union(type);
      case "array": {
        const item = printerOf(type.items);
        return (value) => `[${(value as unknown[]).map(item).join(",")}]`;
      }
      case "map": {
        const print = printerOf(type.values);
        const entry = ([key, value]: [string, unknown]): string =>
          `${JSON.stringify(key)}:${print(value)}`;
        return (value) =>
          `{${Object.entries(value as Entries)
            .map(entry)
            .join(",")}}`;
      }
      case "float":
        return (value) => printNumber(shortestFloat(value as number));
      case "double":
        return (value) => printNumber(value as number);
      default:
        return scalar(valueKind(type, options), options);
    }
  }

  function record(type: RecordType): JsonPrinter {
    const fields: { name: string; label: string; print: JsonPrinter }[] = [];
    const printer: JsonPrinter = (value) => {
      let text = "{";
      for (const { name, label, print } of fields) text += label + print((value as Entries)[name]);
      return `${text}}`;
    };
    // Known before its fields are, so that a record can hold itself.
    records.set(type, printer);
    for (const { name, type: fieldType } of type.fields) {
      const label = `${fields.length > 0 ? "," : ""}${JSON.stringify(name)}:`;
      fields.push({ name, label, print: printerOf(fieldType) });
    }
    return printer;
  }

  function union(type: UnionType): JsonPrinter {
    const isWrapped = isWrappedUnion(type, options);
    const isNamed = namesBranch(type, options);
    const printers = new Map<string, JsonPrinter>();
    for (const branch of type.branches) {
      const print = printerOf(branch);
      const label = JSON.stringify(branchName(branch));
      const key = isWrapped ? branchName(branch) : valueKind(branch, options);
      printers.set(key, isNamed ? (value) => `{${label}:${print(value)}}` : print);
    }
    return (value) => {
      if (value === null) return "null";
      if (!isWrapped) return printers.get(kindOfDecoded(value))!(value);
      const [name, inner] = Object.entries(value as Entries)[0]!;
      return printers.get(name)!(inner);
    };
  }

  return printerOf(root);
}

function scalar(kind: ReturnType<typeof valueKind>, { json }: JsonMapping): JsonPrinter {
  if (kind === "bigint") return String;
  if (kind === "bytes" && json === "avro") {
    return (value) => JSON.stringify((value as Buffer).toString("latin1"));
  }
  if (kind === "bytes") return (value) => `"${(value as Buffer).toString("base64")}"`;
  return (value) => JSON.stringify(value);
}

function kindOfDecoded(value: unknown): string {
  if (typeof value !== "object") return typeof value;
  if (Array.isArray(value)) return "array";
  if (value instanceof Date) return "date";
  return value instanceof Uint8Array ? "bytes" : "object";
}

function printNumber(value: number): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  // Many parsers read -0 as the integer 0.
  return Object.is(value, -0) ? "-0.0" : String(value);
}

/** 0.1 for the float that is 0.10000000149011612 as a double. */
function shortestFloat(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
