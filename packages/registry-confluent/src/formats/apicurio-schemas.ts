import type { RegisteredSchema, SchemaId } from "@avro-bridge/core-codec";
import { inlineReferences } from "@avro-bridge/core-codec/internal/schema";
import { dataError, infrastructureError, isObject } from "@avro-bridge/core-codec/internal/support";
import { HttpClient, type HttpReply, pathSegment, RequestCache } from "@avro-bridge/registry-http";
import { loginFor } from "../config/auth";
import type { CheckedConfig } from "../config/read-input";

const PATHS: Record<string, string> = {
  globalId: "globalIds",
  contentId: "contentIds",
  contentHash: "contentHashes",
};
const MAX_REFERENCES = 1_000;

/** A gateway or a wrong path gives a 404 too, which must not be taken for an unknown id. */
function isMissing(reply: HttpReply): boolean {
  const body = reply.json();
  const missing = /^(Artifact|Content|Version)NotFoundException$/;
  return reply.status === 404 && isObject(body) && missing.test(String(body.name));
}

/** Fetches schemas through Apicurio's own API, which alone knows both kinds of id. */
export class ApicurioSchemas {
  readonly #http: HttpClient;
  readonly #isV2: boolean;
  readonly #cache = new RequestCache<RegisteredSchema>();

  constructor(config: CheckedConfig) {
    this.#http = new HttpClient({ ...config, urls: config.url, login: loginFor(config) });
    this.#isV2 = config.url[0]!.endsWith("/v2");
  }

  /** `id` names its kind, as in `globalId 7`. */
  getById(id: SchemaId): Promise<RegisteredSchema> {
    const [kind = "", number = ""] = String(id).split(" ");
    const path = `/ids/${PATHS[kind]}/${pathSegment(number)}`;
    return this.#cache.get(path, async () => {
      const schema = await this.#text(path, id);
      if (schema === undefined) {
        const help = '; if the prefix holds the other kind of id, set "useId"';
        throw dataError("UNKNOWN_SCHEMA_ID", `Apicurio has no schema with the ${id}${help}`, {
          schemaId: id,
        });
      }
      return { id, schema: inlineReferences(schema, await this.#referenced(path, id)) };
    });
  }

  #text(path: string, schemaId: SchemaId): Promise<string | undefined> {
    return this.#http.request({ method: "GET", path }, (reply) => {
      if (isMissing(reply)) return undefined;
      const type = reply.header("x-registry-artifacttype") ?? "AVRO";
      if (reply.ok && type.toUpperCase() !== "AVRO") {
        const problem = `the schema with the ${schemaId} is of the type ${reply.quote(type)}, not Avro`;
        throw dataError("NOT_AVRO", problem, { schemaId });
      }
      if (!reply.ok || /^\s*(<|$)/.test(reply.text)) throw reply.unexpected("a schema");
      return reply.text;
    });
  }

  /** The texts of all that a schema refers to, at any depth. */
  async #referenced(root: string, schemaId: SchemaId): Promise<string[]> {
    const texts: string[] = [];
    const paths = new Set([root]);
    for (const path of paths) {
      if (path !== root) {
        const text = await this.#text(this.#isV2 ? path : `${path}/content`, schemaId);
        // The id is known, so the registry is at fault and not the message.
        if (text === undefined || paths.size > MAX_REFERENCES) {
          const problem = text === undefined ? `${path}, which is missing` : "too many others";
          throw infrastructureError(
            "BAD_REPLY",
            `the schema with the ${schemaId} refers to ${problem}`,
          );
        }
        texts.push(text);
      }
      for (const reference of await this.#references(path)) paths.add(reference);
    }
    return texts;
  }

  #references(path: string): Promise<string[]> {
    return this.#http.request({ method: "GET", path: `${path}/references` }, (reply) => {
      // Servers before 2.2 have no references, and no such route.
      if (reply.status === 404) return [];
      const list = reply.json();
      if (!reply.ok || !Array.isArray(list) || !list.every(isObject)) {
        throw reply.unexpected("a list of references");
      }
      return list.map(({ groupId, artifactId, version }) => {
        const [group, artifact, number] = [groupId ?? "default", artifactId, version].map((part) =>
          pathSegment(String(part)),
        );
        return `/groups/${group}/artifacts/${artifact}/versions/${number}`;
      });
    });
  }
}
