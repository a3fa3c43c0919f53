import type { Code, Program } from "../../compiler/program";
import type { ValueMapping } from "../../logical/mapping";
import type { AvroType } from "../../schema/model";

/**
 * What the emitters of one writer share. The statements that they give write the value in `x`,
 * and use `b`, the slab; `p`, the position; `d`, the levels of nesting left; and `t`, a temporary.
 */
export interface WriteContext {
  readonly program: Program;
  readonly mapping: ValueMapping;
  readonly maxDepth: number;
  readonly ignoreExtraFields: boolean;
  write(type: AvroType): Code;
}

/** Restores the slab's headroom, within which small values are written with no check. */
export const KEEP_HEADROOM: Code = "if (p > output.safeEnd) { p = grow(p, 0); b = output.bytes; }";

/** Calls a function that gives the new position, and may have moved the datum to a new slab. */
export function emitCall(call: Code): Code {
  return `p = ${call}; b = output.bytes;`;
}

export function emitDescent({ maxDepth }: WriteContext): Code {
  return `if (--d < 0) throw tooDeep(${maxDepth});`;
}

/** The body of a function that writes, with headroom on the way in and on the way out. */
export function emitBody(statements: Code): Code {
  return `let b = output.bytes, t; ${KEEP_HEADROOM}
    ${statements}
    return p > output.safeEnd ? grow(p, 0) : p;`;
}

/** A function `(x, p, d)` that runs some statements. */
export function writerFunction({ program }: WriteContext, statements: Code): Code {
  return program.define("x, p, d", emitBody(statements));
}

/** Writes a union's or an enum's index. */
export function emitIndex(index: number): Code {
  return index < 64 ? `b[p++] = ${index << 1};` : `p = writeInt(b, p, ${index});`;
}
