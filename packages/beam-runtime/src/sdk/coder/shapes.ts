// Most objects in a pipeline are records of a few shapes. Code made for one shape has its names as
// constants and touches one hidden class, which halves the work. The bytes are the same.
import type { ByteInput } from "./byte-input";
import { ByteOutput } from "./byte-output";

/** Compiling costs as much as a few hundred objects do. */
const SEEN_BEFORE_COMPILING = 256;
const MAX_PROPERTIES = 128;
const MAX_NAME_LENGTH = 128;
/** Objects that are keyed by data bring new names without end. */
const MAX_SHAPES = 2_000;
/** Compiled code has larger frames, which deep values have no stack for. */
export const MAX_COMPILED_DEPTH = 32;

export interface Shape<Code> {
  seen: number;
  names?: readonly string[];
  code?: Code;
}

/** Keeps at most one shape for each first name and number of properties. */
export class Shapes<Code> {
  private readonly byFirstName = new Map<string, Shape<Code>[]>();
  private size = 0;

  constructor(private readonly compile: (names: readonly string[]) => Code) {}

  find(firstName: string, count: number): Shape<Code> | undefined {
    if (count > MAX_PROPERTIES || firstName.length > MAX_NAME_LENGTH) return undefined;
    const known = this.byFirstName.get(firstName)?.[count];
    if (known) return known;
    if (++this.size > MAX_SHAPES) {
      this.byFirstName.clear();
      this.size = 1;
    }
    const shapes = this.byFirstName.get(firstName) ?? [];
    this.byFirstName.set(firstName, shapes);
    return (shapes[count] = { seen: 0 });
  }

  /** Counts an object that took the general path, and compiles its shape once that is worth it. */
  note(shape: Shape<Code>, names: readonly string[]): void {
    if (++shape.seen !== SEEN_BEFORE_COMPILING) return;
    // In a literal, `__proto__` would set the prototype.
    if (names.some((name) => name === "__proto__" || name.length > MAX_NAME_LENGTH)) return;
    Object.assign(shape, { names, code: this.compile(names) });
  }
}

const scratch = new ByteOutput();

function bytesOf(name: string): number[] {
  scratch.begin();
  scratch.text(name);
  return [...scratch.end()];
}

/** Names are data, and enter the code only as JSON strings or as numbers. */
function build<Code>(parameters: string, lines: readonly string[]): Code {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return new Function(parameters, lines.join("\n")) as Code;
}

/** Writes each name and value. `blame` adds the name to what a value throws. */
export type ShapeWriter = (
  writer: { value(value: unknown, depth: number): void },
  output: ByteOutput,
  object: object,
  depth: number,
  blame: (thrown: unknown, name: string) => unknown,
) => void;

export function compileWriter(names: readonly string[]): ShapeWriter {
  const properties = names.map((name) => {
    const bytes = bytesOf(name);
    const stores = bytes.map((byte, i) => `bytes[at + ${i}] = ${byte};`).join(" ");
    return `at = output.claim(${bytes.length}); bytes = output.bytes; ${stores}
      name = ${JSON.stringify(name)}; writer.value(object[${JSON.stringify(name)}], depth);`;
  });
  return build("writer, output, object, depth, blame", [
    "let at, bytes, name;",
    "try {",
    ...properties,
    "} catch (thrown) { throw blame(thrown, name); }",
  ]);
}

/**
 * Reads an object from after its first name. At a name that is not the shape's, it gives the values
 * so far to `giveUp`.
 */
export type ShapeReader = (
  input: ByteInput,
  depth: number,
  read: (input: ByteInput, depth: number) => unknown,
  giveUp: (input: ByteInput, depth: number, names: string[], values: unknown[]) => object,
) => object;

export function compileReader(names: readonly string[]): ShapeReader {
  const values = names.map((_, i) => `v${i}`);
  const properties = names.slice(1).map((name, before) => {
    const bytes = bytesOf(name);
    const differs = bytes.map((byte, i) => `bytes[at + ${i}] !== ${byte}`).join(" || ");
    return `at = input.position; if (${differs}) break shape;
      input.position = at + ${bytes.length}; v${before + 1} = read(input, depth); done++;`;
  });
  return build("input, depth, read, giveUp", [
    `const { bytes } = input; let at, done = 1, ${values.join()};`,
    "shape: { v0 = read(input, depth);",
    ...properties,
    `return { ${names.map((name, i) => `${JSON.stringify(name)}: v${i}`).join()} }; }`,
    `return giveUp(input, depth, ${JSON.stringify(names)}, [${values.join()}].slice(0, done));`,
  ]);
}
