const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const GUID_LENGTH = 16;

export const isGuid = (value: unknown): value is string =>
  typeof value === "string" && GUID.test(value);

/** The bytes are in the order that the text reads: none is swapped, as Microsoft's are. */
export const guidBytes = (guid: string): Buffer => Buffer.from(guid.replaceAll("-", ""), "hex");

// Most messages have the GUID of the one before, and comparing costs far less than printing.
const lastBytes = Buffer.alloc(GUID_LENGTH);
let lastText = "00000000-0000-0000-0000-000000000000";

export function readGuid(bytes: Uint8Array, start: number): string {
  let same = 0;
  while (same < GUID_LENGTH && bytes[start + same] === lastBytes[same]) same++;
  if (same < GUID_LENGTH) {
    lastBytes.set(bytes.subarray(start, start + GUID_LENGTH));
    lastText = lastBytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  }
  return lastText;
}
