/** A registry's name for one schema: a number, or a GUID as text. */
export type SchemaId = number | string;

/** A Kafka header. */
export interface Header {
  /** The header's name. */
  readonly key: string;
  /** Kafka carries bytes; a string stands for its UTF-8. */
  readonly value: Uint8Array | string | null;
}

/** What travels beside a payload, and may hold its schema id. */
export interface Envelope {
  /** Kafka headers, as a list or as an object. */
  readonly headers?: readonly Header[] | Readonly<Record<string, unknown>> | null;
  /** The content type of an Event Hubs event. */
  readonly contentType?: string | null;
}

/** What a framing found out about one payload. */
export interface Frame {
  /** The id of the writer schema. */
  readonly schemaId: SchemaId;
  /** Where the Avro body starts in the payload. */
  readonly bodyStart: number;
  /** Set if the body is compressed: gives the Avro bytes, or throws if they pass `maxBytes`. */
  readonly decompress?: (body: Uint8Array, maxBytes: number) => Uint8Array;
}

/** What marks a payload as written with one schema. */
export interface Stamp {
  /** Goes before the Avro body; may be empty. */
  readonly prefix: Uint8Array;
  /** Travels beside the payload, in the forms that use one. */
  readonly header?: Header;
  /** Set if the body is to be compressed. */
  readonly compress?: (body: Uint8Array) => Uint8Array;
}

/** A way to send a schema's id with each payload. */
export interface Framing {
  /** Finds the id in any form that the format has, or throws `BAD_FRAMING`. */
  read(payload: Uint8Array, envelope?: Envelope): Frame;
  /** Gives the mark for an id, in the one form that this framing writes. */
  stamp(schemaId: SchemaId): Stamp;
  /** Whether a top-level `bytes` value is written with no length before it. */
  readonly rawRootBytes: boolean;
}
