import { AvroBridgeError, type ErrorFamily } from "@avro-bridge/core-codec";
import { inlineReferences } from "@avro-bridge/core-codec/internal/schema";
import { amendError } from "@avro-bridge/core-codec/internal/support";
import { RequestCache } from "@avro-bridge/registry-http";
import type { RestApi } from "./rest-api";
import { fetchVersion } from "./schema-calls";
import type { StoredSchema } from "./stored-schema";
import type { SchemaReference } from "./types";

/** Far past any real schema; it ends the walk if a server invents references without end. */
const MAX_REFERENCES = 10_000;

/** A schema that may name types which other subjects define. */
export interface Referrer {
  readonly schema: string;
  readonly references: readonly SchemaReference[];
  readonly subject?: string;
}

/** Turns a schema with references into one that stands alone. */
export class ReferenceResolver {
  /** A version cannot be deleted for good, and so cannot change, while a schema refers to it. */
  readonly #versions = new RequestCache<StoredSchema>();
  readonly #api: RestApi;

  constructor(api: RestApi) {
    this.#api = api;
  }

  /** `blame` is the family for a reference that leads nowhere. */
  async resolve(root: Referrer, blame: ErrorFamily): Promise<string> {
    const seen = new Set<string>();
    const texts: string[] = [];
    const visit = async (referrer: Referrer): Promise<void> => {
      for (const { name, subject: given, version } of referrer.references) {
        // As in Java, the first reference to a name wins. This also ends cycles.
        if (seen.has(name)) continue;
        if (seen.add(name).size > MAX_REFERENCES) {
          const message = `the schema has more than ${MAX_REFERENCES} references`;
          throw new AvroBridgeError(blame, "LIMIT_EXCEEDED", message);
        }
        const subject = inContextOf(referrer.subject, given);
        const stored = await this.#fetch(subject, version).catch((error: unknown) => {
          throw failedReference(name, error, blame);
        });
        if (stored.schemaType !== "AVRO") {
          const message = `the reference ${JSON.stringify(name)} is a ${stored.schemaType} schema, not Avro`;
          throw new AvroBridgeError(blame, "NOT_AVRO", message);
        }
        await visit({ ...stored, subject });
        texts.push(stored.schema);
      }
    };
    await visit(root);
    return inlineReferences(root.schema, texts);
  }

  #fetch(subject: string, version: number): Promise<StoredSchema> {
    if (version === -1) return fetchVersion(this.#api, subject, "latest");
    // A soft-deleted version still serves the schemas that refer to it.
    const load = (): Promise<StoredSchema> => fetchVersion(this.#api, subject, version, true);
    return this.#versions.get(`${version} ${subject}`, load);
  }
}

/** A subject with no context of its own is in the context of the one that refers to it. */
function inContextOf(referrer: string | undefined, subject: string): string {
  const context = /^:\.[^:]*:/.exec(referrer ?? "")?.[0] ?? "";
  return subject.startsWith(":.") ? subject : context + subject;
}

function failedReference(name: string, error: unknown, blame: ErrorFamily): unknown {
  if (!(error instanceof AvroBridgeError)) return error;
  return amendError(error, {
    family: error.family === "infrastructure" ? error.family : blame,
    message: `cannot follow the reference ${JSON.stringify(name)}: ${error.message}`,
  });
}
