import {
  type DecoderOptions,
  decoderOptionRules,
  type EncoderOptions,
  encoderOptionRules,
} from "../codec/options";
import { amendError, AvroBridgeError, dataError } from "../errors/avro-bridge-error";
import { kindOf } from "../errors/kind-of";
import { checkOptions, invalidOption, isObject, option } from "../options/check-options";
import {
  chosenSource,
  localSchema,
  schemaSourceRules,
  type SchemaSources,
} from "../options/schema-sources";
import { parseSchema, schemaText } from "../schema/parse-schema";
import { isBytes } from "../values/objects";
import {
  configureFormat,
  descriptorOf,
  type FormatDescriptor,
  type FormatSettings,
  type Role,
  type SharedSettings,
} from "./descriptor";
import type { Format, FormatOptions } from "./format";
import { FramedDecoder } from "./framed-decoder";
import { createFramedEncoder, encodeFramedAsync } from "./framed-encoder";
import type { Envelope, Header } from "./framing";
import type { SchemaRegistry } from "./schema-registry";
import type { FoundSchema, RegistrySession, Rewrite } from "./session";

/** The options of an {@link AvroSerde}. The chosen schema is the one written, and the reader schema. */
export interface AvroSerdeOptions<T = unknown>
  extends FormatOptions, SchemaSources<T>, Omit<DecoderOptions, "readerSchema">, EncoderOptions {
  /** The framing and the kind of registry. */
  readonly format: Format;
  /** Registers `schema` or `schemaFile` if the registry lacks it. Default `false`. */
  readonly autoRegister?: boolean;
  /** The format's own options, as its transforms take them. They are checked at run time. */
  readonly [option: string]: unknown;
}

type Encode<T> = (value: T) => Promise<{ value: Buffer; headers: Header[] }>;
type Decode<T> = (payload: Uint8Array, envelope: Envelope) => Promise<T>;

interface Side {
  readonly settings: FormatSettings;
  readonly options: DecoderOptions & EncoderOptions & SharedSettings;
}

const OWNER = "AvroSerde";

/**
 * Encodes and decodes the messages of any {@link Format}, for services outside Beam. Each schema is
 * fetched and compiled once, on first use. `null` is a tombstone both ways.
 */
export class AvroSerde<T = unknown> {
  readonly #owner: string;
  readonly #format: FormatDescriptor;
  readonly #sides: Record<Role, () => Side>;
  readonly #schema: string | undefined;
  #client: SchemaRegistry<unknown> | undefined;
  #pinned: Promise<FoundSchema> | undefined;
  #encode: Promise<Encode<T>> | undefined;
  #decode: Promise<Decode<T>> | undefined;

  /** Checks the options and reads `schemaFile` at once, but calls no server. */
  constructor(options: AvroSerdeOptions<T>);
  /** @internal */
  constructor(options: AvroSerdeOptions<T>, owner: string, only: Role);
  constructor(options: AvroSerdeOptions<T>, owner = OWNER, only?: Role) {
    const format = descriptorOf(owner, isObject(options) ? options.format : undefined);
    const writerRules =
      only === "writer" ? format.optionRules(only) : attempt(() => format.optionRules("writer"));
    checkOptions(owner, options, {
      format: option.any,
      ...schemaSourceRules,
      ...decoderOptionRules,
      ...encoderOptionRules,
      readerSchema: { expected: 'left out: "schema" is the reader schema', accepts: () => false },
      autoRegister: option.boolean,
      ...format.optionRules("reader"),
      ...(writerRules instanceof AvroBridgeError ? {} : writerRules),
    });
    chosenSource(owner, options);
    // A key shares its message's headers with a value.
    const given = { ...options, besideValue: options.isKey === true };
    const side = (role: Role): (() => Side) => {
      const configured = attempt(() => configureFormat(owner, format, given, role));
      const result =
        role === "writer" && writerRules instanceof AvroBridgeError ? writerRules : configured;
      return () => {
        if (result instanceof AvroBridgeError) throw result;
        return result;
      };
    };
    this.#owner = owner;
    this.#format = format;
    // A property map may stop one direction only, so the other's error waits until it is used.
    this.#sides = { reader: side("reader"), writer: side("writer") };
    const { settings } =
      this.#sides[
        only ?? (attempt(this.#sides.reader) instanceof AvroBridgeError ? "writer" : "reader")
      ]();
    const schema = localSchema(options);
    this.#schema = schema === undefined ? undefined : schemaText(schema, options.limits);
    if (this.#schema !== undefined && !settings.references?.length)
      parseSchema(this.#schema, options.limits);
  }

  /** Decodes a message's value, or with `isKey` its key. Gives `null` for a tombstone. */
  async decodeMessage(
    message: Envelope & { readonly key?: unknown; readonly value?: unknown },
  ): Promise<T | null> {
    // Else any object would pass for a tombstone.
    if (!isObject(message) || !("value" in message || "key" in message)) {
      const problem = `expected a message with a key or a value, found ${kindOf(message)} without`;
      throw dataError("INVALID_VALUE", problem);
    }
    const payload = this.#sides.reader().settings.isKey ? message.key : message.value;
    if (payload === null || payload === undefined) return null;
    if (!isBytes(payload)) {
      throw dataError(
        "INVALID_VALUE",
        `expected a payload as bytes or null, found ${kindOf(payload)}`,
      );
    }
    this.#decode ??= this.#openDecoder().catch((error: unknown) => {
      this.#decode = undefined;
      throw error;
    });
    return (await this.#decode)(payload, message);
  }

  /** Encodes a value, and gives any header that must travel with it. `null` gives a tombstone. */
  async encodeMessage(value: T | null): Promise<{ value: Buffer | null; headers: Header[] }> {
    if (value === null) return { value: null, headers: [] };
    if (value === undefined) {
      throw dataError(
        "INVALID_VALUE",
        "expected a value, or null for a tombstone, found undefined",
      );
    }
    this.#encode ??= this.#openEncoder().catch((error: unknown) => {
      this.#encode = undefined;
      throw error;
    });
    return (await this.#encode)(value);
  }

  async #openDecoder(): Promise<Decode<T>> {
    const { settings, options } = this.#sides.reader();
    const session = this.#session(settings);
    const reader =
      this.#schema === undefined ? await this.#fetched(session, options) : { schema: this.#schema };
    const codec = { ...options, readerSchema: reader?.schema };
    const decoder = new FramedDecoder<T>(this.#format.framing(settings), codec);
    const rewrite = rewriteOf(session);
    return (payload, envelope) =>
      decoder.decodeAsync(payload, envelope, (id) => session.getWriter(id, reader), rewrite);
  }

  async #openEncoder(): Promise<Encode<T>> {
    const { settings, options } = this.#sides.writer();
    const session = this.#session(settings);
    const found = await (this.#schema === undefined
      ? this.#fetched(session, options)
      : session.identify(this.#schema, options.autoRegister ? "register" : "lookUp"));
    if (found === undefined) {
      throw invalidOption(
        this.#owner,
        'to encode, give "schema", "schemaFile", "schemaId" or "version"',
      );
    }
    const id = this.#format.wireId(found, settings);
    const encoder = createFramedEncoder<T>(
      this.#format.framing(settings),
      { ...found, id },
      options,
    );
    const rewrite = rewriteOf(session);
    return async (value) => ({
      value: await encodeFramedAsync(encoder, value, rewrite),
      headers: encoder.header ? [{ ...encoder.header }] : [],
    });
  }

  #session(settings: FormatSettings): RegistrySession {
    this.#client ??= this.#format.client(settings.registry);
    return this.#format.session(this.#client, settings);
  }

  /** Both directions get the same version, even if "latest" moves between their first uses. */
  async #fetched(
    session: RegistrySession,
    { schemaId, version }: SchemaSources,
  ): Promise<FoundSchema | undefined> {
    if (version === undefined) {
      return schemaId === undefined ? undefined : session.getById(schemaId).catch(blameOptions);
    }
    const pinned = await this.#pinned?.catch(() => undefined);
    return (this.#pinned = session.getVersion(pinned?.version ?? version));
  }
}

/** A serde that only writes, and whose errors name its user. */
export const writingSerde = (owner: string, options: AvroSerdeOptions): AvroSerde =>
  new AvroSerde(options, owner, "writer");

export const rewriteOf =
  (session: RegistrySession): Rewrite<Promise<Uint8Array>> =>
  (ticket, body) =>
    session.rewrite!(ticket, body);

/** An unknown id is a fault of the data only where a message holds it. */
export function blameOptions(error: unknown): never {
  const misfiled = error instanceof AvroBridgeError && error.family === "data";
  throw misfiled ? amendError(error, { family: "configuration" }) : error;
}

function attempt<Result>(run: () => Result): Result | AvroBridgeError {
  try {
    return run();
  } catch (error) {
    if (error instanceof AvroBridgeError) return error;
    throw error;
  }
}
