import { isObject, option } from "@avro-bridge/core-codec/internal/support";
import { type Contract, readContract } from "../../contracts/rule-set";
import { invalidSchema, Refusal } from "../refusal";
import type { Submission } from "../store/prepare-schema";
import type { Registry } from "../store/registry";
import type { Reference } from "../store/stored-schema";
import { parseSubject, type Subject } from "../store/subject";
import type { VersionChoice } from "../store/version-store";

/** Gives the reply: a string is sent as it is, anything else as JSON. */
export type Handler = (call: Call, registry: Registry) => unknown;

/** Handlers by `METHOD /path/{parameter}`. */
export type Routes = Readonly<Record<string, Handler>>;

const positiveInt = option.integer(1, 2 ** 31 - 1);

/** One request, with readers for its parameters. */
export class Call {
  constructor(
    /** The context that the base URL names. */
    private readonly context: string,
    readonly path: Readonly<Record<string, string>>,
    readonly query: URLSearchParams,
    private readonly bodyText: string,
  ) {}

  /** From the path or else the query; without either, the whole context. */
  get subject(): Subject {
    return parseSubject(this.path.subject ?? this.query.get("subject") ?? "", this.context);
  }

  get subjectPrefix(): Subject | undefined {
    const prefix = this.query.get("subjectPrefix");
    if (prefix === null && this.path.context === undefined) return undefined;
    return parseSubject(prefix ?? "", this.context);
  }

  get version(): VersionChoice {
    const text = this.path.version ?? "";
    if (text.toLowerCase() === "latest" || text === "-1") return "latest";
    if (/^\d+$/.test(text) && positiveInt.accepts(Number(text))) return Number(text);
    throw new Refusal(42202, `The version '${text}' is not "latest" or from 1 to 2^31-1.`);
  }

  get body(): Record<string, unknown> {
    let body: unknown;
    try {
      body = JSON.parse(this.bodyText || "null");
    } catch {
      throw new Refusal(400, "The request body is not JSON.");
    }
    if (!isObject(body)) throw new Refusal(422, "The request body must be a JSON object.");
    return body;
  }

  get submission(): Submission {
    const { schema, schemaType, references, metadata, ruleSet } = this.body;
    if (typeof schema !== "string") throw invalidSchema('"schema" must be the text, as a string');
    const content = {
      schema,
      schemaType: typeof schemaType === "string" && schemaType !== "" ? schemaType : "AVRO",
      references: readReferences(references ?? []),
      ...checkedContract({ metadata, ruleSet }),
    };
    return { subject: this.subject, content, normalize: this.flag("normalize") };
  }

  /** Clients send 0, -1 or null for a number that they leave to the server. */
  chosenNumber(property: string): number | undefined {
    const value = this.body[property];
    return positiveInt.accepts(value) ? (value as number) : undefined;
  }

  flag(name: string): boolean {
    return this.query.get(name)?.toLowerCase() === "true";
  }

  page<T>(items: readonly T[], defaultLimit = Infinity): T[] {
    const offset = Math.max(0, Number(this.query.get("offset")) || 0);
    const limit = Number(this.query.get("limit"));
    return items.slice(offset, offset + (limit > 0 ? limit : defaultLimit));
  }
}

export function checkedContract(given: Record<keyof Contract, unknown>): Contract {
  const contract = readContract(given);
  if (contract) return contract;
  throw new Refusal(42210, "The metadata or the rule set is malformed.");
}

function readReferences(given: unknown): Reference[] {
  const isReference = (each: unknown): each is Reference =>
    isObject(each) &&
    typeof each.name === "string" &&
    typeof each.subject === "string" &&
    Number.isInteger(each.version);
  if (!Array.isArray(given) || !given.every(isReference)) {
    throw invalidSchema('"references" must be a list of { name, subject, version }');
  }
  return given.map(({ name, subject, version }) => ({ name, subject, version }));
}
