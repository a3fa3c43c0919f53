import {
  AvroBridgeError,
  type Framing,
  type SchemaId,
  type SchemaRegistry,
} from "@avro-bridge/core-codec";
import {
  configureFormat,
  type FormatDescriptor,
  type FormatSettings,
  type FoundSchema,
  type RegistrySession,
  type Role,
  subjectOf,
} from "@avro-bridge/core-codec/internal/codec";
import { isObject } from "@avro-bridge/core-codec/internal/support";
import { ConfluentRegistry } from "@avro-bridge/registry-confluent";
import { SubjectClient } from "@avro-bridge/registry-confluent/internal";
import { locate, usageError } from "../terminal/failure";
import {
  type ConnectionOptions,
  hasKey,
  propertiesOf,
  type SubjectChoice,
} from "./connection-options";
import { type CommandFormat, type FormatName, FORMATS, loadFormat } from "./formats";

export type { SubjectChoice };
export type StoredSchema = FoundSchema;

/** For calls that only look at schemas, and touch no record. */
const NO_RULES = { rules: "ignore" };

/** Any kind of registry, as the flags describe it. A subject is named by text in each. */
export class Registry {
  readonly format: FormatDescriptor;
  /** For the calls that only Confluent's API has. */
  readonly confluent?: ConfluentRegistry;
  readonly #client: SchemaRegistry<unknown>;
  readonly #optionsFor: (choice: SubjectChoice) => object;

  constructor(
    readonly kind: FormatName,
    chosen: CommandFormat,
    flags: ConnectionOptions,
    properties: ReturnType<typeof propertiesOf>,
  ) {
    this.format = chosen.format;
    this.#optionsFor = (choice) => chosen.options(flags, properties, choice);
    this.#client = this.format.client(this.settings({ subject: "any" }, "reader").registry);
    if (this.#client instanceof ConfluentRegistry) this.confluent = this.#client;
  }

  /** What `normalize.schemas` says. */
  get normalizes(): boolean | undefined {
    return (this.settings({ subject: "any" }, "writer") as { normalize?: boolean }).normalize;
  }

  settings(choice: SubjectChoice, role: Role, more: object = {}): FormatSettings {
    // These come from flags, never from a properties file.
    const fixed = { schema: "given", framing: "prefix", autoRegister: false, onError: "fail" };
    const options = {
      ...fixed,
      ...this.#optionsFor(choice),
      isKey: choice.isKey ?? false,
      ...more,
    };
    return configureFormat("avro-bridge", this.format, options, role).settings;
  }

  session(settings: FormatSettings): RegistrySession {
    return this.format.session(this.#client, settings);
  }

  framing(choice: SubjectChoice): Framing {
    return this.format.framing(this.settings(choice, "reader"));
  }

  /** The subject's name, which a Confluent registry may know from the topic. */
  async subjectOf(choice: SubjectChoice, schema?: string): Promise<string> {
    const session = this.session(this.settings(choice, "reader", NO_RULES));
    const known = session instanceof SubjectClient ? await session.knownSubject() : undefined;
    const subject = known ?? this.#subject(choice, schema);
    return String(isObject(subject) ? subject.name : subject);
  }

  getById(id: SchemaId, choice: SubjectChoice): Promise<StoredSchema> {
    return this.session(this.settings(choice, "reader", NO_RULES)).getById(id);
  }

  getVersion(subject: string, version?: number): Promise<StoredSchema> {
    const place = this.#subject({ subject });
    return version === undefined
      ? this.#client.getLatest(place)
      : this.#client.getByVersion(place, version);
  }

  listVersions(subject: string): Promise<number[]> {
    const client = this.#client as { listVersions?(subject: unknown): Promise<number[]> };
    if (client.listVersions) return client.listVersions(this.#subject({ subject }));
    throw usageError(`the client of ${this.format.name} cannot list versions`);
  }

  register(subject: string, schema: string): Promise<StoredSchema> {
    return this.#client.register(this.#subject({ subject }), schema);
  }

  #subject(choice: SubjectChoice, schema?: string): unknown {
    const settings = this.settings(choice, "reader");
    try {
      return subjectOf(this.format, settings, schema);
    } catch (error) {
      // The format's words are of options, where the user has flags.
      const missing = error instanceof AvroBridgeError && error.code === "INVALID_OPTION";
      if (missing && /"group"/.test(error.message)) {
        throw usageError("name the Azure schema group with --group");
      }
      if (missing && /"(name|subject|topic)"/.test(error.message) && !choice.strategy) {
        throw usageError("name the registry's subject with --subject");
      }
      throw error;
    }
  }
}

/** The registry that the options name, if they name one. Nothing is sent to it yet. */
export function openRegistry(options: ConnectionOptions): Registry | undefined {
  const properties = propertiesOf(options);
  if (options.registry?.includes("@")) {
    const places = "AVRO_BRIDGE_REGISTRY_USER_INFO or a --config file";
    throw usageError(`--registry takes no login, as others can see arguments; use ${places}`);
  }
  if (options.formatModule !== undefined) {
    return new Registry("own", loadFormat(options.formatModule), options, properties);
  }
  if (options.registry !== undefined) properties["schema.registry.url"] = options.registry;
  const formats = Object.entries(FORMATS) as [FormatName, CommandFormat][];
  const [name, format] = formats.find(([, each]) => each.isChosen(options, properties))!;
  if (options.useId !== undefined && name !== "apicurio") {
    throw usageError(
      "--use-id needs a --registry that ends in /apis/registry/v2 or /apis/registry/v3",
    );
  }
  // A misspelt key goes on to the client, which suggests the right one.
  if (name !== "glue" && !hasKey(properties, /^schema.?reg/i)) return undefined;
  try {
    return new Registry(name, format, options, properties);
  } catch (error) {
    throw options.config === undefined ? error : locate(error, options.config);
  }
}

/** `needer` completes "... needs a registry". */
export function required(registry: Registry | undefined, needer: string): Registry {
  if (registry !== undefined) return registry;
  throw usageError(
    `${needer} needs a registry: give --registry, or --config with schema.registry.url`,
  );
}

export function confluentOnly(registry: Registry | undefined, flag: string): ConfluentRegistry {
  const { confluent, format } = required(registry, flag);
  if (confluent !== undefined) return confluent;
  throw usageError(`${flag} needs a Confluent registry: ${format.name}'s has no such feature`);
}
