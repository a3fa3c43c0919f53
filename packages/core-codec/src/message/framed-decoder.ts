import { LRUCache } from "lru-cache";
import { resolveLimits } from "../codec/limits";
import type { DecoderOptions } from "../codec/options";
import { compileDecoder } from "../decode/compile-decoder";
import { amendError, AvroBridgeError } from "../errors/avro-bridge-error";
import type { AvroType } from "../schema/model";
import { parseSchema } from "../schema/parse-schema";
import type { Envelope, Frame, Framing, SchemaId } from "./framing";
import { otherFraming } from "./known-framings";
import { NO_SCHEMA_ID } from "./plain-framing";
import type { Rewrite, WriterSchema } from "./session";

const MAX_READERS = 1_000;
const MAX_CACHED_SCHEMA_CHARACTERS = 32 * 2 ** 20;
const MAX_UNKNOWN_IDS = 10_000;
/** Short, as the id may be about to reach this registry replica. */
const UNKNOWN_ID_MEMORY_MS = 1_000;

interface Reader<T> {
  readonly read: (bytes: Uint8Array, start: number) => T;
  /** The type of what `read` gives. */
  readonly type: AvroType | undefined;
  readonly schemaLength: number;
  /** Set if the registry's rules must rewrite each body before it is read. */
  readonly ticket?: string;
}

function readerCache<Key extends SchemaId, T>(): LRUCache<Key, Reader<T>> {
  return new LRUCache({
    max: MAX_READERS,
    maxSize: MAX_CACHED_SCHEMA_CHARACTERS,
    sizeCalculation: ({ schemaLength }) => Math.min(schemaLength + 1, MAX_CACHED_SCHEMA_CHARACTERS),
  });
}

/**
 * The one way from a payload to a value: its framing gives a schema id, the id a writer schema,
 * and that a compiled reader. The caller says how to fetch a schema, and handles tombstones.
 */
export class FramedDecoder<T> {
  private readonly byId = readerCache<SchemaId, T>();
  /** Where many ids share one schema, it is compiled once. */
  private readonly bySchema = readerCache<string, T>();
  private readonly refusedIds = new LRUCache<SchemaId, AvroBridgeError>({
    max: MAX_UNKNOWN_IDS,
    ttl: UNKNOWN_ID_MEMORY_MS,
    // By default the clock is refreshed by a timer, which never fires while a bundle runs.
    ttlResolution: 0,
  });
  // Most messages have the id of the one before.
  private lastId: SchemaId | undefined;
  private lastReader: Reader<T> | undefined;

  constructor(
    private readonly framing: Framing,
    private readonly options: DecoderOptions = {},
  ) {}

  /** The type of the value just decoded: the reader schema's if there is one, else the writer's. */
  get lastType(): AvroType | undefined {
    return this.lastReader?.type;
  }

  decode(
    payload: Uint8Array,
    envelope: Envelope | undefined,
    fetchSchema: (id: SchemaId) => string | WriterSchema,
    rewrite?: Rewrite<Uint8Array>,
  ): T {
    let id: SchemaId = NO_SCHEMA_ID;
    try {
      const frame = this.framing.read(payload, envelope);
      id = frame.schemaId;
      let reader = this.knownReader(id);
      try {
        reader ??= this.addReader(id, fetchSchema(id));
      } catch (error) {
        throw this.fetchFailed(id, error);
      }
      if (reader.ticket === undefined) return this.read(reader, payload, frame);
      const body = rewrite!(reader.ticket, this.bodyOf(payload, frame));
      return this.read(reader, body, { schemaId: id, bodyStart: 0 });
    } catch (error) {
      throw this.explained(error, id, payload, envelope);
    }
  }

  async decodeAsync(
    payload: Uint8Array,
    envelope: Envelope | undefined,
    fetchSchema: (id: SchemaId) => Promise<string | WriterSchema>,
    rewrite?: Rewrite<Promise<Uint8Array>>,
  ): Promise<T> {
    let id: SchemaId = NO_SCHEMA_ID;
    try {
      const frame = this.framing.read(payload, envelope);
      id = frame.schemaId;
      let reader = this.knownReader(id);
      try {
        reader ??= this.addReader(id, await fetchSchema(id));
      } catch (error) {
        throw this.fetchFailed(id, error);
      }
      if (reader.ticket === undefined) return this.read(reader, payload, frame);
      const body = await rewrite!(reader.ticket, this.bodyOf(payload, frame));
      return this.read(reader, body, { schemaId: id, bodyStart: 0 });
    } catch (error) {
      throw this.explained(error, id, payload, envelope);
    }
  }

  private knownReader(id: SchemaId): Reader<T> | undefined {
    const reader = id === this.lastId ? this.lastReader : this.byId.get(id);
    const refusal = reader ? undefined : this.refusedIds.get(id);
    if (refusal) throw refusal;
    return reader;
  }

  private addReader(id: SchemaId, writer: string | WriterSchema): Reader<T> {
    const { schema, rewrite: ticket } = typeof writer === "string" ? { schema: writer } : writer;
    const shared = this.bySchema.get(schema) ?? this.compile(schema);
    this.bySchema.set(schema, shared);
    const reader = ticket === undefined ? shared : { ...shared, ticket };
    this.byId.set(id, reader);
    return reader;
  }

  private compile(writerSchema: string): Reader<T> {
    const { framing, options } = this;
    const schemaLength = writerSchema.length;
    try {
      const read = compileDecoder<T>(writerSchema, options, { rawRootBytes: framing.rawRootBytes });
      return {
        read,
        type: parseSchema(options.readerSchema ?? writerSchema, options.limits).root,
        schemaLength,
      };
    } catch (error) {
      if (!(error instanceof AvroBridgeError)) throw error;
      // The message chose this writer schema, so the fault is in the data, not the configuration.
      const refusal = amendError(error, { family: "data" });
      const read = (): never => {
        throw refusal;
      };
      return { read, type: undefined, schemaLength };
    }
  }

  private fetchFailed(schemaId: SchemaId, error: unknown): unknown {
    if (!(error instanceof AvroBridgeError)) return error;
    const failure = amendError(error, { schemaId });
    if (failure.family === "data") this.refusedIds.set(schemaId, failure);
    return failure;
  }

  private bodyOf(payload: Uint8Array, { bodyStart, decompress }: Frame): Uint8Array {
    const body = payload.subarray(bodyStart);
    return decompress ? decompress(body, resolveLimits(this.options.limits).maxBytes) : body;
  }

  private read(reader: Reader<T>, payload: Uint8Array, frame: Frame): T {
    const { schemaId } = frame;
    this.lastId = schemaId;
    this.lastReader = reader;
    try {
      return frame.decompress === undefined
        ? reader.read(payload, frame.bodyStart)
        : reader.read(this.bodyOf(payload, frame), 0);
    } catch (error) {
      if (!(error instanceof AvroBridgeError) || schemaId === NO_SCHEMA_ID) throw error;
      throw amendError(error, { message: `${error.message} (writer schema id ${schemaId})` });
    }
  }

  /** A payload in another framing fails in any of many ways, none of which names the cause. */
  private explained(
    error: unknown,
    schemaId: SchemaId,
    payload: Uint8Array,
    envelope: Envelope | undefined,
  ): unknown {
    if (!(error instanceof AvroBridgeError)) return error;
    const other = error.family === "data" && otherFraming(this.framing, payload, envelope);
    return amendError(error, {
      ...(schemaId !== NO_SCHEMA_ID && { schemaId }),
      ...(other && { message: `${error.message}; ${other}` }),
    });
  }
}
