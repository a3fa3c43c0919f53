import type { Framing } from "./framing";
import type { SchemaRegistry } from "./schema-registry";

/**
 * What a subject's name can be made from. To read `topic` or `recordName` where the options and
 * the schema do not give it is an error, so no name ever has "undefined" in it.
 */
export interface SubjectNaming {
  /** The option `topic`. */
  readonly topic: string;
  /** The option `recordName`, or else the full name of the schema. */
  readonly recordName: string;
  /** Whether the schema is that of a message's key. */
  readonly isKey: boolean;
  /** The schema's JSON text, when one is being looked up or registered. */
  readonly schema: string | undefined;
}

/** The options that go with a {@link Format}. */
export interface FormatOptions<Config = unknown> {
  /** Where the registry is, in the form that the format's `client` takes. */
  readonly registry?: Config;
  /** The subject's whole name. */
  readonly subject?: string;
  /** The Kafka topic, from which a subject is named. */
  readonly topic?: string;
  /** The record's full name. Default: the schema's. */
  readonly recordName?: string;
  /** Whether the payload is the message's key. Default `false`. */
  readonly isKey?: boolean;
}

/**
 * One way to keep schemas in a registry and name them in messages. Give it as the option `format`.
 * To change a part of one that exists, spread it: `{ ...confluentFormat, subject }`.
 */
export interface Format<Config = unknown, Subject = unknown> {
  /** Names the format in errors. */
  readonly name: string;
  /** Says where a payload has its schema's id. */
  framing(options: FormatOptions<Config>): Framing;
  /** Opens a client. In a pipeline, each process calls it once, on its I/O thread. */
  client(registry: Config): SchemaRegistry<Subject>;
  /** Names a subject, unless the option `subject` does. Default: `<topic>-value` or `<topic>-key`. */
  subject?(naming: SubjectNaming, options: FormatOptions<Config>): Subject;
}
