import type { Code } from "../../compiler/program";
import { conversionOf } from "../../logical/mapping";
import type { ArrayPlan, MapPlan } from "../../resolution/plan";
import { minSize } from "../../schema/min-size";
import type { ArrayType, MapType } from "../../schema/model";
import { VALUES_BETWEEN_CHECKS } from "../runtime/heap";
import { emitCall, emitDescent, emitValueCount, type ReadContext } from "./context";

/** Nested arrays could each claim all the bytes left, so only a small count is taken on trust. */
const MAX_PRESIZED = 1024;
/** V8 makes a hash table of a much longer `new Array`. */
const MAX_PRESIZED_FLAT = 2 ** 24;

/** These items are read from one view, as the block's header has shown that they are all there. */
const FLOAT_SIZES = new Map([
  ["float", 4],
  ["double", 8],
]);

/** The heap that an item's place takes, as V8 makes room for a new block or outgrows the old. */
const SLOT_BYTES = { newArray: 16, array: 12, map: 72 };

/** Checks the heap now and then inside a long block, leaving room for the collection to grow. */
function emitGrowthCheck(slotBytes: number): Code {
  const mask = VALUES_BETWEEN_CHECKS - 1;
  return `if ((index & ${mask}) === ${mask}) checkHeap(p, index * ${slotBytes});`;
}

export function emitArray(context: ReadContext, plan: ArrayPlan, target: Code): Code {
  const { items } = plan;
  const nests = items.kind !== "scalar";
  const size =
    nests || conversionOf(items.reader, context.mapping)
      ? undefined
      : FLOAT_SIZES.get(items.writer.kind);
  // Without `new`, V8 does not move later arrays to the old generation if the first were kept.
  const create = size === undefined ? "Array" : "arrayForFloats";
  const allocate = `${emitValueCount("count", `count * ${SLOT_BYTES.newArray}`)}
    items ??= ${create}(count <= ${nests ? MAX_PRESIZED : MAX_PRESIZED_FLAT} ? count : 0);`;
  const check = emitGrowthCheck(SLOT_BYTES.array);
  const blocks = emitBlocks(
    context,
    plan.writer,
    size === undefined
      ? {
          beforeBlock: allocate,
          item: `${check} ${context.read(plan.items, "x")} items[index] = x;`,
        }
      : {
          beforeBlock: `${allocate} const view = viewOf(b, p, count * ${size}), first = p;`,
          item: `${check} items[index] = view.getFloat${8 * size}(p - first, true); p += ${size};`,
        },
  );
  const read = context.program.define("b, p, d", `let items; ${blocks} return items ?? Array(0);`);
  return emitCall(`${read}(b, p, d)`, target);
}

export function emitMap(context: ReadContext, plan: MapPlan, target: Code): Code {
  const blocks = emitBlocks(context, plan.writer, {
    beforeBlock: emitValueCount("count"),
    item: `${emitGrowthCheck(SLOT_BYTES.map)}
      ${emitCall("readKey(b, p)", "key")}
      ${context.read(plan.values, "x")}
      if (key === "__proto__") setProperty(entries, key, x); else entries[key] = x;
      key = undefined;`,
    step: "key === undefined ? index : { key }",
  });
  const body = `const entries = {}; let key; ${blocks} return entries;`;
  return emitCall(`${context.program.define("b, p, d", body)}(b, p, d)`, target);
}

interface BlockCode {
  /** Runs once a block's `count` is known. */
  readonly beforeBlock?: Code;
  /** Handles the item at `index`. */
  readonly item: Code;
  /** The item's step in a path. */
  readonly step?: Code;
}

/** The body of a function that goes through the blocks of an array or a map. */
export function emitBlocks(
  context: ReadContext,
  writer: ArrayType | MapType,
  code: BlockCode,
): Code {
  const itemSize = writer.kind === "array" ? minSize(writer.items) : 1 + minSize(writer.values);
  // A record counts itself.
  const uncounted = itemSize === 0 && writer.kind === "array" && writer.items.kind !== "record";
  return `${emitDescent(context)}
    let t, x, index = 0;
    for (;;) {
      if (b[p] === 0) { p++; break; }
      const count = readBlockCount(b, p, ${itemSize}), blockEnd = input.blockEnd;
      p = input.offset;
      if (count === 0) break;
      ${uncounted ? "countZeroWidth(count, p);" : ""}
      const last = index + count;
      if (last > ${MAX_PRESIZED}) checkEntries("${writer.kind}", last, p);
      ${code.beforeBlock ?? ""}
      try {
        for (; index < last; index++) { ${code.item} }
      } catch (thrown) { throw within(thrown, ${code.step ?? "index"}); }
      if (blockEnd !== -1 && blockEnd !== p) throw wrongBlockSize(p);
    }
    input.offset = p;`;
}
