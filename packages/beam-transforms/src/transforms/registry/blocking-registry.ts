import { ioModule } from "@avro-bridge/beam-runtime/internal";
import type { SchemaId, SchemaSources } from "@avro-bridge/core-codec";
import { amendError } from "@avro-bridge/core-codec/internal/support";
import { worstCaseMs as azureWorstCaseMs } from "@avro-bridge/registry-azure/internal";
import { worstCaseMs as confluentWorstCaseMs } from "@avro-bridge/registry-confluent/internal";
import { isDataError } from "../failure-mode";
import type * as Calls from "./registry-calls";
import type { RegistrySpec } from "./registry-spec";

const calls = ioModule<typeof Calls>(require.resolve("./registry-calls"));

/** One call may make several requests: a login, a version list, references. */
const REQUESTS_PER_CALL = 8;
const THREAD_START_MS = 30_000;

/** Each request has its own time-out, with a better message; this is for a thread that hangs. */
function deadlineMs(spec: RegistrySpec): number {
  const perRequest =
    spec.kind === "azure" ? azureWorstCaseMs(spec.config) : confluentWorstCaseMs(spec.config);
  return THREAD_START_MS + REQUESTS_PER_CALL * perRequest;
}

export function fetchWriterSchema(spec: RegistrySpec, id: SchemaId): string {
  return calls.call("getById", [spec, id], deadlineMs(spec)).schema;
}

/** The schema that `schemaId` or `version` names. */
export function fetchChosenSchema(
  spec: RegistrySpec,
  { schemaId, version = "latest" }: SchemaSources,
): Calls.FoundSchema {
  try {
    return schemaId === undefined
      ? calls.call("getVersion", [spec, version], deadlineMs(spec))
      : calls.call("getById", [spec, schemaId], deadlineMs(spec));
  } catch (error) {
    // An unknown id is a fault of the data only where a message holds it.
    throw isDataError(error) ? amendError(error, { family: "configuration" }) : error;
  }
}

/** Finds the id of a schema, which is registered first if `autoRegister` says so. */
export function identifySchema(
  spec: RegistrySpec,
  schema: string,
  autoRegister: boolean,
): Calls.FoundSchema {
  return calls.call(
    "identify",
    [spec, schema, autoRegister ? "register" : "lookUp"],
    deadlineMs(spec),
  );
}
