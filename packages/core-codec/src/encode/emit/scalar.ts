import type { Code } from "../../compiler/program";
import { logicalTypeOf, type ValueMapping } from "../../logical/mapping";
import { LOGICAL_TYPES } from "../../logical/table";
import type { ScalarType } from "../../schema/model";
import { emitCall } from "./context";

export function emitScalar(type: ScalarType, mapping: ValueMapping): Code {
  const logical = logicalTypeOf(type, mapping);
  const call = logical && LOGICAL_TYPES[logical.name].write?.(logical, type);
  if (call === undefined) return emitUnderlying(type);
  // A number fits in the headroom, so the slab stays.
  return type.kind === "int" || type.kind === "long" ? `p = ${call};` : emitCall(call);
}

function emitUnderlying(type: ScalarType): Code {
  switch (type.kind) {
    case "null":
      return 'if (x !== null && x !== undefined) throw expected("null", x);';
    case "boolean":
      return `if (x === true) b[p++] = 1; else if (x === false) b[p++] = 0;
        else throw expected("a boolean", x);`;
    case "int":
      return `if (typeof x !== "number" || (x | 0) !== x) throw badInt(x);
        if (x >= 0 && x < 64) b[p++] = x << 1; else p = writeInt(b, p, x);`;
    case "long":
      return "p = writeLong(b, p, x);";
    case "float":
      return `if (typeof x !== "number") throw expected("a float (a number)", x);
        if (Math.fround(x) !== x) noteRounding(x);
        output.view.setFloat32(p, x, true); p += 4;`;
    case "double":
      return `if (typeof x !== "number") throw expected("a double (a number)", x);
        output.view.setFloat64(p, x, true); p += 8;`;
    case "string":
      return emitCall("writeString(p, x)");
    case "bytes":
      return emitCall("writeBytes(p, x)");
    case "fixed":
      return emitCall(`writeFixed(p, x, ${type.size})`);
  }
}
