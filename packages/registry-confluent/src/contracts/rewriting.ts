/* eslint-disable @typescript-eslint/no-require-imports -- each language is loaded at first use */
import { AvroBridgeError, type DecoderOptions } from "@avro-bridge/core-codec";
import { compileDecoder, compileEncoder } from "@avro-bridge/core-codec/internal/codec";
import { parseSchema } from "@avro-bridge/core-codec/internal/schema";
import { amendError } from "@avro-bridge/core-codec/internal/support";
import type { RestApi } from "../client/rest-api";
import type { ConfluentSchema } from "../client/types";
import { type ActiveRule, activeRules, isEncryption, unsupportedRule } from "./active-rules";
import type * as Cel from "./cel";
import type { ContractSettings } from "./contract-options";
import { encryptionStep, keySpecOf } from "./encryption/encryption-step";
import { KeyRing } from "./encryption/key-ring";
import type * as Jsonata from "./jsonata";
import { fromPlain, Origins, toPlain } from "./plain-values";
import { fitted, inTurn, type Step, withActions } from "./steps";
import { STORED } from "./unions";

export type RuleCodecOptions = Pick<
  DecoderOptions,
  "evolution" | "allowTrailingBytes" | "limits" | "logicalTypes" | "connectTypes"
>;

/** The rules for one kind of message, as a function from one Avro body to another. */
export interface Rewrite {
  /** The schema of the bodies that `run` gives. */
  readonly schema: string;
  run(body: Uint8Array): Promise<Uint8Array>;
}

const TYPES = {
  domainRules: ["ENCRYPT", "CEL", "CEL_FIELD", "JSONATA"],
  migrationRules: ["JSONATA"],
  encodingRules: ["ENCRYPT_PAYLOAD"],
};
const LAYOUT = { rawRootBytes: true };

const loadCel = (): typeof Cel => require("./cel") as typeof Cel;
const loadJsonata = (): typeof Jsonata => require("./jsonata") as typeof Jsonata;

/**
 * Runs rules in the order of Confluent's clients. It goes from bytes to bytes, on the outside of
 * the user's own encoder or decoder, so that no option of theirs changes what a rule sees.
 */
export class RuleEngine {
  readonly #settings: ContractSettings;
  readonly #codec: RuleCodecOptions;
  readonly #api: RestApi;
  /** Versions of a subject mostly share their keys. */
  readonly #keyRings = new Map<string, KeyRing>();

  constructor(api: RestApi, settings: ContractSettings, codec: RuleCodecOptions) {
    const { evolution, allowTrailingBytes, limits, logicalTypes, connectTypes } = codec;
    this.#settings = settings;
    this.#codec = { evolution, allowTrailingBytes, limits, logicalTypes, connectTypes };
    this.#api = api;
  }

  /** Throws if a rule cannot run. It needs no subject, and calls no server. */
  check(rules: readonly ActiveRule[]): void {
    for (const rule of rules) this.#stepOf(rule, "");
  }

  async writing(writer: ConfluentSchema, subject: string | undefined): Promise<Rewrite> {
    const onRecord = this.#rules(writer, "domainRules", "WRITE");
    const onBytes = this.#rules(writer, "encodingRules", "WRITE");
    const steps = [
      ...this.#decoded(writer, this.#steps(onRecord, subject)),
      ...this.#steps(onBytes, subject),
    ];
    for (const rule of [...onRecord, ...onBytes].filter(isEncryption)) {
      await this.#keysOf(rule, subject).checkWritable();
    }
    return rewriteOf(writer, steps);
  }

  /** `reader` is the schema whose domain rules apply. `undefined` if there is nothing to run. */
  reading(
    writer: ConfluentSchema,
    migrations: readonly ActiveRule[],
    reader: ConfluentSchema,
    subject: string | undefined,
  ): Rewrite | undefined {
    const { early, late } = this.#domainRules(writer, reader);
    const onBytes = this.#steps(this.#rules(writer, "encodingRules", "READ"), subject);
    const [first, last] = [this.#steps(early, subject), this.#steps(late, subject)];
    const migrate = migrations.length > 0 && this.#throughJson(migrations, writer, reader);
    return blamingWriter(() => {
      if (!migrate && last.length === 0) {
        const steps = [...onBytes, ...this.#decoded(writer, first)];
        return steps.length > 0 ? rewriteOf(writer, steps) : undefined;
      }
      const toReader = migrate
        ? this.#decoded(writer, [...first, migrate], reader)
        : [...this.#decoded(writer, first), ...this.#resolved(writer, reader)];
      return rewriteOf(reader, [...onBytes, ...toReader, ...this.#decoded(reader, last)]);
    });
  }

  /** The rules that run on the writer's record, and those that run on the reader's. */
  #domainRules(
    writer: ConfluentSchema,
    reader: ConfluentSchema,
  ): { early: ActiveRule[]; late: ActiveRule[] } {
    const own = this.#rules(writer, "domainRules", "READ");
    if (reader.id === writer.id) return { early: own, late: [] };
    const late = this.#rules(reader, "domainRules", "READ");
    const early = own.filter(isEncryption);
    const names = (rules: ActiveRule[]): string => rules.map(({ name }) => name).join();
    const expectsCiphertext = late
      .slice(0, late.findLastIndex(isEncryption) + 1)
      .some((rule) => !isEncryption(rule));
    if (expectsCiphertext && names(early) === names(late.filter(isEncryption)))
      return { early: [], late };
    // Only the writer's rules say what is encrypted, and how. Confluent's clients go by the
    // reader's, and so give ciphertext, or fail on clear text, once the two differ.
    return { early, late: late.filter((rule) => !isEncryption(rule)) };
  }

  #rules(
    holder: ConfluentSchema,
    list: ActiveRule["list"],
    direction: "WRITE" | "READ",
  ): ActiveRule[] {
    return activeRules(holder, list, direction, this.#settings.java);
  }

  #steps(rules: readonly ActiveRule[], subject: string | undefined): Step[] {
    return rules.map((rule) => withActions(rule, this.#stepOf(rule, subject)));
  }

  #stepOf(rule: ActiveRule, subject: string | undefined): Step {
    const { type, list, holder } = rule;
    if (!TYPES[list].includes(type)) {
      throw unsupportedRule(rule, `among ${list}, only ${TYPES[list].join(", ")} can run`);
    }
    if (isEncryption(rule)) return encryptionStep(rule, this.#keysOf(rule, subject));
    if (type === "CEL") return loadCel().celStep(rule);
    if (type === "CEL_FIELD") return loadCel().celFieldStep(rule);
    if (list === "migrationRules") return loadJsonata().jsonataStep(rule);
    const step = loadJsonata().jsonataStep(rule);
    if (rule.kind !== "CONDITION") return this.#asJson(step, rule, holder, holder, false);
    const { root } = parseSchema(holder.schema);
    return async (record) => {
      await step(toPlain(root, record, loadJsonata().JSONATA));
      return record;
    };
  }

  #keysOf(rule: ActiveRule, subject: string | undefined): KeyRing {
    const spec = keySpecOf(rule, subject);
    const name = JSON.stringify(spec);
    const keys =
      this.#keyRings.get(name) ?? new KeyRing(this.#api, spec, this.#settings.encryption ?? {});
    this.#keyRings.set(name, keys);
    return keys;
  }

  /** Migrations hand JSON from one to the next, and only the last result must fit a schema. */
  #throughJson(rules: readonly ActiveRule[], from: ConfluentSchema, to: ConfluentSchema): Step {
    const dropsExtras = (this.#codec.evolution ?? "resolve") === "resolve";
    return this.#asJson(
      inTurn(this.#steps(rules, undefined)),
      rules.at(-1)!,
      from,
      to,
      dropsExtras,
    );
  }

  #asJson(
    step: Step,
    rule: ActiveRule,
    from: ConfluentSchema,
    to: ConfluentSchema,
    dropsExtras: boolean,
  ): Step {
    const { JSONATA, fromJsonata } = loadJsonata();
    const { logicalTypes, connectTypes, limits } = this.#codec;
    const mapping = { logicalTypes, connectTypes };
    return async (record) => {
      const origins = new Origins();
      const result = await step(
        toPlain(parseSchema(from.schema, limits).root, record, JSONATA, origins),
      );
      const { root } = parseSchema(to.schema, limits);
      return fitted(rule, () =>
        fromPlain(root, fromJsonata(result, origins), { origins, dropsExtras, mapping }),
      );
    };
  }

  /** Steps on records, as steps on bodies. */
  #decoded(from: ConfluentSchema, steps: readonly Step[], to = from): Step[] {
    if (steps.length === 0) return [];
    const { allowTrailingBytes, limits } = this.#codec;
    const decode = compileDecoder(from.schema, { ...STORED, allowTrailingBytes, limits }, LAYOUT);
    const encode = compileEncoder(to.schema, { ...STORED, limits }, LAYOUT);
    return [(body) => decode(body as Uint8Array, 0), ...steps, encode];
  }

  /** From a body of the writer's schema to one of the reader's. */
  #resolved(writer: ConfluentSchema, { schema: readerSchema }: ConfluentSchema): Step[] {
    // For its checks: which defaults are valid depends on the user's logical types.
    compileDecoder(writer.schema, { ...this.#codec, readerSchema }, LAYOUT);
    const options = { ...this.#codec, ...STORED, connectTypes: false, readerSchema };
    const decode = compileDecoder(writer.schema, options, LAYOUT);
    const encode = compileEncoder(readerSchema, { ...STORED, limits: options.limits }, LAYOUT);
    return [(body) => encode(decode(body as Uint8Array, 0))];
  }
}

function rewriteOf({ schema }: ConfluentSchema, steps: readonly Step[]): Rewrite {
  return { schema, run: inTurn(steps) as Rewrite["run"] };
}

/** A message chose its writer schema, so if that cannot be read, the fault is in the data. */
function blamingWriter<T>(compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    throw error instanceof AvroBridgeError ? amendError(error, { family: "data" }) : error;
  }
}
