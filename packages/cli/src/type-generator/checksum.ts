import { createHash } from "node:crypto";

const LINE =
  /^\/\/ Checksum, by which `avro-bridge schema` knows that this file is unchanged: (\w+)\s*$/m;

/** Leaves out what a formatter or a checkout on Windows changes. */
function checksumOf(source: string): string {
  const essence = source.replace(/[\s'"\\;,|()]/g, "");
  return createHash("sha256").update(essence).digest("hex").slice(0, 12);
}

export const withChecksum = (source: string): string =>
  `${source}\n// Checksum, by which \`avro-bridge schema\` knows that this file is unchanged: ${checksumOf(source)}\n`;

/** Whether this is a generated module whose types still say what its schemas do. */
export const isUnchanged = (source: string): boolean =>
  LINE.exec(source)?.[1] === checksumOf(source.replace(LINE, ""));
