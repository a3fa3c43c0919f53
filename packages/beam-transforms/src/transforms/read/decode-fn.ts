import {
  type Bundle,
  type BundleHandler,
  PlainDoFn,
  registerDoFns,
  cachedByJson,
} from "@avro-bridge/beam-runtime/internal";
import type { DecoderOptions, Envelope, SchemaId } from "@avro-bridge/core-codec";
import { FramedDecoder, type WriterSchema } from "@avro-bridge/core-codec/internal/codec";
import * as support from "@avro-bridge/core-codec/internal/support";
import { COUNTERS } from "../counters";
import { type ElementShape, propertyOf, withProperty } from "../element-shape";
import { type FailureMode, orNull, OUTPUT_TAG, recover } from "../failure-mode";
import { receiveOptions, type Shipped } from "../options/shipped-options";
import { readPlainKey } from "../plain-key";
import { type BlockingRegistry, blockingRegistry } from "../registry/blocking-registry";
import type { FormatSpec } from "../registry/format-spec";
import { type FramingSpec, framingOf } from "../setup";
import { recordOf, recordTag } from "./record-routing";
import { writerSchemaSource, type WriterSchemas } from "./writer-schemas";

// Each use of a re-export is a call, and `isBytes` runs for every element.
const { dataError, isBytes, kindOf } = support;

interface DecoderPlan {
  readonly framing: FramingSpec;
  readonly registry?: FormatSpec;
  readonly writers: WriterSchemas;
  /** Its reader schema is text. */
  readonly codec: Shipped<DecoderOptions>;
}

/** Everything that a worker needs to decode. */
export interface DecodePlan extends DecoderPlan {
  readonly shape: ElementShape;
  readonly failure: FailureMode;
  readonly dropTombstones?: boolean;
  /** Set if outputs are tagged: the records that have an output of their own. */
  readonly recordNames?: readonly string[];
}

// The registry is in the key because an id means another schema in another registry.
const decoderFor = cachedByJson((plan: DecoderPlan) => {
  const codec = receiveOptions(plan.codec);
  return { decoder: new FramedDecoder<unknown>(framingOf(plan.framing), codec), codec };
});

/** Decodes the payloads of any format. */
export class DecodeFn extends PlainDoFn<unknown, unknown, DecodePlan> {
  protected open(plan: DecodePlan, bundle: Bundle): BundleHandler<unknown, unknown> {
    return new Decoding(plan, bundle);
  }
}
registerDoFns("@avro-bridge/beam-transforms", { DecodeFn });

class Decoding implements BundleHandler<unknown, unknown> {
  private readonly decoder: FramedDecoder<unknown>;
  private readonly fetchSchema: (id: SchemaId) => WriterSchema;
  private readonly rewrite: BlockingRegistry["rewrite"] | undefined;
  private readonly codec: DecoderOptions;
  private readonly decoded: { count: number };
  private readonly failures: { count: number };
  private readonly dropped: { count: number } | undefined;

  constructor(
    private readonly plan: DecodePlan,
    bundle: Bundle,
  ) {
    const { framing, writers } = plan;
    const registry = plan.registry && blockingRegistry(plan.registry);
    const { decoder, codec } = decoderFor({
      framing,
      registry: plan.registry,
      writers,
      codec: plan.codec,
    });
    this.decoder = decoder;
    this.codec = codec;
    this.rewrite = registry?.rewrite;
    const registryCalls = bundle.counter(COUNTERS.registryCalls);
    this.fetchSchema = writerSchemaSource(writers, registry, registryCalls);
    this.decoded = bundle.counter(COUNTERS.decoded);
    this.failures = bundle.counter(COUNTERS.decodeFailures);
    this.dropped = plan.dropTombstones ? bundle.counter(COUNTERS.tombstonesDropped) : undefined;
  }

  process(element: unknown): unknown[] {
    try {
      if (this.dropped && this.isTombstone(element)) {
        this.dropped.count++;
        return [];
      }
      const output = this.convert(element);
      this.decoded.count++;
      return [output];
    } catch (error) {
      const output = recover(this.plan.failure, element, error, (substitute) =>
        this.tagged(OUTPUT_TAG, this.place(element, substitute, orNull(readPlainKey))),
      );
      this.failures.count++;
      return [output];
    }
  }

  private isTombstone(element: unknown): boolean {
    if (element === null || element === undefined) return true;
    return !isBytes(element) && propertyOf(element, this.plan.shape.field ?? "value") === null;
  }

  private convert(element: unknown): unknown {
    if (element === null || element === undefined) return this.tagged(OUTPUT_TAG, null);
    const value = this.decode(element);
    const { recordNames } = this.plan;
    if (recordNames?.length && value !== null) {
      const record = recordOf(value, this.decoder.lastType, this.codec);
      const index = record ? recordNames.indexOf(record.name) : -1;
      if (index >= 0)
        return this.tagged(recordTag(index), this.place(element, record?.value, readPlainKey));
    }
    return this.tagged(OUTPUT_TAG, this.place(element, value, readPlainKey));
  }

  private decode(element: unknown): unknown {
    const { field } = this.plan.shape;
    if (field === undefined && isBytes(element))
      return this.decoder.decode(element, undefined, this.fetchSchema, this.rewrite);
    const name = field ?? "value";
    const payload = propertyOf(element, name);
    if (payload === null) return null;
    if (isBytes(payload))
      return this.decoder.decode(payload, element as Envelope, this.fetchSchema, this.rewrite);
    throw dataError(
      "INVALID_VALUE",
      `expected bytes or null in "${name}", found ${kindOf(payload)}`,
    );
  }

  private place(element: unknown, value: unknown, readKey: (key: unknown) => unknown): unknown {
    const { retainOriginal, plainKey, field = "value" } = this.plan.shape;
    if (!retainOriginal) return value;
    const message = withProperty(element, field, value);
    if (plainKey) message.key = readKey(message.key ?? null);
    return message;
  }

  private tagged(tag: string, output: unknown): unknown {
    return this.plan.recordNames ? { [tag]: output } : output;
  }
}
