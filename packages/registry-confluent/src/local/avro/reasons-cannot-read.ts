import { checkCompatibility } from "@avro-bridge/core-codec";
import { parseJson, stringifyJson } from "@avro-bridge/core-codec/internal/support";
import { inJavaLayout } from "./java-layout";

type Kind = ReturnType<typeof checkCompatibility>[number]["kind"];

/** Confluent's names for the findings that it refuses. */
const errorTypes: Partial<Record<Kind, string>> = {
  "missing-default": "READER_FIELD_MISSING_DEFAULT_VALUE",
  "type-mismatch": "TYPE_MISMATCH",
  "name-mismatch": "NAME_MISMATCH",
  // A decoder reads a record of another name, but the server does not allow one.
  "type-renamed": "NAME_MISMATCH",
  "size-mismatch": "FIXED_SIZE_MISMATCH",
  "missing-symbol": "MISSING_ENUM_SYMBOLS",
  "missing-branch": "MISSING_UNION_BRANCH",
};

/** Every way in which some record of the writer could fail. `readerIs` words the reasons. */
export function reasonsCannotRead(
  writer: string,
  reader: string,
  readerIs: "new" | "old",
): string[] {
  const direction = `The ${readerIs} schema cannot read the ${readerIs === "new" ? "old" : "new"} one`;
  return checkCompatibility(withoutProperties(writer), withoutProperties(reader)).flatMap(
    ({ kind, path, message }) => {
      const errorType = errorTypes[kind];
      if (errorType === undefined) return [];
      return `{errorType:'${errorType}', description:'${direction}: ${message}', additionalInfo:'${path}'}`;
    },
  );
}

/** The server compares the underlying types only, so logical types must not be seen. */
const withoutProperties = (text: string): string =>
  stringifyJson(inJavaLayout(parseJson(text), { names: new Set(), properties: () => ({}) }));
