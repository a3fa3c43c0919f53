import { type Code, Program } from "../../compiler/program";
import { bindConversion } from "../../logical/converters";
import { conversionOf, logicalTypeOf } from "../../logical/mapping";
import type { AvroType, UnionType } from "../../schema/model";
import { runtime } from "../runtime";
import type { UnionWriter, Writer } from "../runtime/union-writer";
import { emitArray, emitMap } from "./collection";
import { type WriteContext, writerFunction } from "./context";
import { emitEnum } from "./enum";
import { emitRecord } from "./record";
import { emitScalar } from "./scalar";
import { emitUnion, prepareUnion } from "./union";

export type WriterSettings = Pick<WriteContext, "mapping" | "maxDepth" | "ignoreExtraFields">;

export function generateWriter(root: AvroType, settings: WriterSettings): Writer {
  const context = newContext(settings);
  return context.program.link(runtime, writerFunction(context, context.write(root)));
}

export function generateUnionWriter(root: UnionType, settings: WriterSettings): UnionWriter {
  const context = newContext(settings);
  return context.program.link(runtime, prepareUnion(context, root).writer);
}

function newContext(settings: WriterSettings): WriteContext {
  const context: WriteContext = {
    ...settings,
    program: new Program(),
    write: (type) => emitConversions(context, type) + emitWrite(context, type),
  };
  return context;
}

/** Statements that turn `x` into what the type's own writer takes. Most types need none. */
function emitConversions({ program, mapping }: WriteContext, type: AvroType): Code {
  const convert = bindConversion(conversionOf(type, mapping), "encode");
  const converted = convert ? `if (x !== undefined) x = ${program.constant(convert)}(x);` : "";
  const isNumber = type.kind === "record" && logicalTypeOf(type, mapping);
  return isNumber ? `${converted} x = partsOfDecimal(x);` : converted;
}

function emitWrite(context: WriteContext, type: AvroType): Code {
  switch (type.kind) {
    case "enum":
      return emitEnum(context, type);
    case "array":
      return emitArray(context, type);
    case "map":
      return emitMap(context, type);
    case "record":
      return emitRecord(context, type);
    case "union":
      return emitUnion(context, type);
    default:
      return emitScalar(type, context.mapping);
  }
}
