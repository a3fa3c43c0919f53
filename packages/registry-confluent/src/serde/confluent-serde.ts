import { types } from "node:util";
import {
  AvroBridgeError,
  type Envelope,
  type Header,
  type SchemaId,
} from "@avro-bridge/core-codec";
import {
  createFramedEncoder,
  decoderOptionRules,
  encodeFramedAsync,
  encoderOptionRules,
  FramedDecoder,
} from "@avro-bridge/core-codec/internal/codec";
import { dataError, invalidOption, kindOf } from "@avro-bridge/core-codec/internal/support";
import { once } from "../client/once";
import { confluentFraming } from "../framing/confluent-framing";
import { chooseSchema } from "./chosen-schema";
import { type ConfluentSerdeOptions, planSerde, SERDE, type SerdePlan } from "./serde-options";

/** A payload with the Kafka headers that must travel with it. */
export interface EncodedMessage {
  /** The payload, which with `isKey` is the message's key. `null` for a tombstone. */
  readonly value: Buffer | null;
  /** The schema's id with `framing: "header"`; else empty. */
  readonly headers: Header[];
}

/** A Kafka message, as a client library gives it. */
export interface FramedMessage extends Envelope {
  /** What is decoded with `isKey`. */
  readonly key?: unknown;
  /** What is decoded otherwise. */
  readonly value?: unknown;
}

interface Encoder<T> {
  /** Gives a promise only if rules apply. */
  readonly encode: (value: T) => Buffer | Promise<Buffer>;
  readonly header: Header | undefined;
}

type Decode<T> = (payload: Uint8Array, envelope: Envelope | undefined) => Promise<T>;

/**
 * Encodes and decodes Confluent-framed Avro, for services outside Beam. Each schema is fetched
 * and compiled once, on first use. `null` is a tombstone both ways, and never calls the registry.
 */
export class ConfluentSerde<T = unknown> {
  readonly #field: "key" | "value";
  readonly #writesHeader: boolean;
  readonly #openDecoder: () => Promise<Decode<T>>;
  readonly #openEncoder: () => Promise<Encoder<T>>;
  // Kept outside their promises, so that a message costs one promise and no wait.
  #decoder?: Decode<T>;
  #encoder?: Encoder<T>;

  /** Checks the options and reads `schemaFile` at once, but calls no server. */
  constructor(options: ConfluentSerdeOptions<T>) {
    const plans = planSerde(options);
    const chosen = chooseSchema(plans);
    const { isKey, framing: form } = (
      plans.writer instanceof AvroBridgeError ? plans.reader : plans.writer
    ) as SerdePlan;
    const framing = confluentFraming({ isKey, form });
    this.#field = isKey ? "key" : "value";
    this.#writesHeader = form === "header";
    this.#openDecoder = once(async () => {
      const { plan, client, schema: reader } = await chosen.forReading();
      const settings = { ...picked(plan, decoderOptionRules), readerSchema: reader?.schema };
      const decoder = new FramedDecoder<T>(framing, settings);
      const fetchWriter = (id: SchemaId): ReturnType<typeof client.getWriter> =>
        client.getWriter(id, reader);
      const rewrite = client.rewrite.bind(client);
      return (this.#decoder = (payload, envelope) =>
        decoder.decodeAsync(payload, envelope, fetchWriter, rewrite));
    });
    this.#openEncoder = once(async () => {
      const { plan, client, schema } = await chosen.forWriting();
      // Confluent's own writers put the GUID in a header, and the number in a prefix.
      const registered = { ...schema, id: (this.#writesHeader && schema.guid) || schema.id };
      const encoder = createFramedEncoder<T>(framing, registered, picked(plan, encoderOptionRules));
      const rewrite = client.rewrite.bind(client);
      const encode: Encoder<T>["encode"] = encoder.rewritten
        ? (value) => encodeFramedAsync(encoder, value, rewrite)
        : encoder.encode;
      return (this.#encoder = { encode, header: encoder.header });
    });
  }

  /** Decodes a payload. Give the message's `{ headers }` too, if the id may be in one of them. */
  decode(payload: Uint8Array, envelope?: Envelope): Promise<T>;
  /** Decodes a payload, or gives `null` for a tombstone. */
  decode(payload: Uint8Array | null | undefined, envelope?: Envelope): Promise<T | null>;
  decode(payload: Uint8Array | null | undefined, envelope?: Envelope): Promise<T | null> {
    return this.#decode(payload, envelope);
  }

  /** Decodes a message's value, or with `isKey` its key, whichever framing it has. */
  decodeMessage(message: FramedMessage): Promise<T | null> {
    // Else any object would pass for a tombstone.
    if (
      typeof message !== "object" ||
      message === null ||
      !("value" in message || "key" in message)
    ) {
      const problem = `expected a message with a key or a value, found ${kindOf(message)} without`;
      return Promise.reject(dataError("INVALID_VALUE", problem));
    }
    return this.#decode(message[this.#field], message);
  }

  /** Encodes a value behind its schema's id. For `framing: "header"`, use `encodeMessage`. */
  encode(value: NonNullable<T>): Promise<Buffer>;
  /** Encodes a value, or gives `null` for a tombstone. */
  encode(value: T | null): Promise<Buffer | null>;
  async encode(value: T | null): Promise<Buffer | null> {
    if (this.#writesHeader) {
      throw invalidOption(SERDE, 'with framing: "header" call encodeMessage, or the id is lost');
    }
    if (isTombstone(value)) return null;
    return (this.#encoder ?? (await this.#openEncoder())).encode(value);
  }

  /** Encodes a value in either framing. */
  async encodeMessage(value: T | null): Promise<EncodedMessage> {
    if (isTombstone(value)) return { value: null, headers: [] };
    const { encode, header } = this.#encoder ?? (await this.#openEncoder());
    const bytes = encode(value);
    return { value: "then" in bytes ? await bytes : bytes, headers: header ? [{ ...header }] : [] };
  }

  // Not async: handing on the decoder's promise saves wrapping it in another.
  #decode(payload: unknown, envelope: Envelope | undefined): Promise<T | null> {
    if (!(payload instanceof Uint8Array || types.isUint8Array(payload))) {
      if (payload === null || payload === undefined) return Promise.resolve(null);
      const problem = `expected a payload as bytes or null, found ${kindOf(payload)}`;
      return Promise.reject(dataError("INVALID_VALUE", problem));
    }
    return (
      this.#decoder?.(payload, envelope) ??
      this.#openDecoder().then(() => this.#decode(payload, envelope))
    );
  }
}

/** The options that the decoder, or the encoder, has a rule for. */
const picked = (plan: SerdePlan, rules: object): object =>
  Object.fromEntries(Object.entries(plan).filter(([name]) => Object.hasOwn(rules, name)));

/** A tombstone deletes its key from a compacted topic, so only an explicit `null` asks for one. */
function isTombstone(value: unknown): value is null {
  if (value !== undefined) return value === null;
  throw dataError("INVALID_VALUE", "expected a value, or null for a tombstone, found undefined");
}
