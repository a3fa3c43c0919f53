import type { Code } from "../../compiler/program";
import { logicalEntryOf, logicalTypeOf, type ValueMapping } from "../../logical/mapping";
import { LOGICAL_TYPES } from "../../logical/table";
import type { ScalarPlan } from "../../resolution/plan";
import { emitCall } from "./context";

export function emitScalar(plan: ScalarPlan, target: Code, mapping: ValueMapping): Code {
  const { writer, reader } = plan;
  switch (writer.kind) {
    case "null":
      return `${target} = null;`;
    case "boolean":
      return `t = b[p]; if (!(t < 2)) throw badBoolean(b, p); p++; ${target} = t === 1;`;
    case "float":
      return `loadFloat(b, p); p += 4; ${target} = scratch.getFloat32(0, true);`;
    case "double":
      return `loadDouble(b, p); p += 8; ${target} = scratch.getFloat64(0, true);`;
    case "int":
      return emitFromInt(plan, target, mapping);
    case "long":
      return emitFromLong(plan, target, mapping);
    case "fixed":
      return `t = endOf(b, p, ${writer.size}); ${target} = ${binaryValue(plan, mapping)}; p = t;`;
    case "bytes":
    case "string":
      if (reader.kind === "string") return emitCall("readString(b, p)", target);
      return `t = readExtent(b, p); p = input.offset; ${target} = ${binaryValue(plan, mapping)}; p = t;`;
  }
}

/** Most ints take one byte, which is read in place. */
export function emitInt(target: Code): Code {
  return `t = b[p];
    if (t < 0x80) { p++; ${target} = (t >>> 1) ^ -(t & 1); }
    else { ${emitCall("readInt(b, p)", target)} }`;
}

function emitFromInt({ reader }: ScalarPlan, target: Code, mapping: ValueMapping): Code {
  const converted = (value: Code): Code => `${emitInt("t")} ${target} = ${value};`;
  const logical = logicalEntryOf(reader, mapping)?.fromInt;
  if (logical) return converted(logical);
  if (reader.kind === "float") return converted("Math.fround(t)");
  if (reader.kind === "long" && mapping.longs !== "number") return converted("bigintOf(t)");
  return emitInt(target);
}

function emitFromLong({ reader }: ScalarPlan, target: Code, mapping: ValueMapping): Code {
  const logical = logicalEntryOf(reader, mapping)?.fromLong;
  if (logical) return emitCall(logical, target);
  if (reader.kind === "float") return emitCall("readLongAsFloat(b, p)", target);
  if (reader.kind === "double") return emitCall("readLongRounded(b, p)", target);
  return emitCall(`${mapping.longs === "number" ? "readLongAsNumber" : "readLong"}(b, p)`, target);
}

/** The value of the bytes from `p` to `t`. */
function binaryValue({ reader }: ScalarPlan, mapping: ValueMapping): Code {
  const logical = logicalTypeOf(reader, mapping);
  return (logical && LOGICAL_TYPES[logical.name].fromBytes?.(logical)) ?? "copyBytes(b, p, t)";
}
