// Plays a portable runner over loopback gRPC, one message at a time.
const { once, EventEmitter } = require("node:events");
const { createRequire } = require("node:module");
const beam = require("apache-beam");
const { Context } = require("apache-beam/coders/coders");
const coders = require("apache-beam/coders/standard_coders");
const { Pipeline } = require("apache-beam/internal/pipeline");
const fnApi = require("apache-beam/proto/beam_fn_api");
const services = require("apache-beam/proto/beam_fn_api.grpc-server");
const { PTransform } = require("apache-beam/proto/beam_runner_api");
const { Worker } = require("apache-beam/worker/worker");

const fromSdk = createRequire(require.resolve("apache-beam"));
const grpc = fromSdk("@grpc/grpc-js");
const { Reader, Writer } = fromSdk("protobufjs");
const Long = fromSdk("long");

const windowed = (coder) =>
  new coders.FullWindowedValueCoder(coder, new coders.GlobalWindowCoder());

function encodeAll(coder, values) {
  const writer = new Writer();
  for (const value of values) coder.encode(value, writer, Context.needsDelimiters);
  return writer.finish();
}

/** One stage: strings in, `build(input)`, and strings (or `outputCoder`'s values) out. */
class FakeRunner {
  inputCoder = new coders.StrUtf8Coder();
  /** Answers a state request. */
  onState = () => {};
  #events = new EventEmitter();
  #outputs = new Map();
  #calls = {};

  constructor(build, outputCoder = new coders.StrUtf8Coder()) {
    this.build = build;
    this.outputCoder = outputCoder;
  }

  /** Listens, and starts a worker in this process unless `startWorker` does it elsewhere. */
  async start(startWorker = (controlUrl) => new Worker("w", { controlUrl }, {})) {
    const accept = (name, onData) => (call) => {
      this.#calls[name] = call.on("data", onData);
      this.#events.emit(name, call);
    };
    this.server = new grpc.Server({ "grpc.max_receive_message_length": -1 });
    this.server.addService(services.beamFnControlDefinition, {
      control: accept("control", (reply) => this.#events.emit(`re:${reply.instructionId}`, reply)),
      getProcessBundleDescriptor: (_, reply) => reply(null, this.descriptor),
    });
    this.server.addService(services.beamFnDataDefinition, {
      data: accept("data", ({ data }) => data.forEach((piece) => this.#receive(piece))),
    });
    this.server.addService(services.beamFnStateDefinition, {
      state: accept("state", (request) => this.onState(request, this.#calls.state)),
    });
    const port = await new Promise((resolve) =>
      this.server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (_, port) =>
        resolve(port),
      ),
    );
    this.url = `127.0.0.1:${port}`;
    this.descriptor = this.#describe();
    await startWorker(this.url);
    return this;
  }

  /** The worker's "control", "data" or "state" stream, once it has connected. */
  async call(name) {
    return this.#calls[name] ?? (await once(this.#events, name))[0];
  }

  async ask(instructionId, oneofKind, body) {
    const reply = once(this.#events, `re:${instructionId}`);
    (await this.call("control")).write({
      instructionId,
      request: { oneofKind, [oneofKind]: body },
    });
    return (await reply)[0];
  }

  /** Asks for a bundle. Resolves with its error or, once its output has ended, its values. */
  async request(id) {
    const ended = once(this.#events, `end:${id}`);
    const body = fnApi.ProcessBundleRequest.create({ processBundleDescriptorId: "stage" });
    const { error, response } = await this.ask(id, "processBundle", body);
    if (error) return { error };
    await ended;
    return { values: this.#outputs.get(id) ?? [], metrics: response.processBundle.monitoringInfos };
  }

  /** Sends one chunk of input, or with no values its end. Resolves when the connection took it. */
  async send(instructionId, values) {
    const place = {
      windows: [new beam.GlobalWindow()],
      pane: coders.PaneInfoCoder.ONE_AND_ONLY_FIRING,
      timestamp: Long.ZERO,
    };
    const elements = (values ?? []).map((value) => ({ ...place, value }));
    const data = encodeAll(windowed(this.inputCoder), elements);
    const piece = { instructionId, transformId: "source", data, isLast: !values };
    const call = await this.call("data");
    await new Promise((resolve) => call.write({ data: [piece], timers: [] }, resolve));
  }

  async sendAll(id, chunks) {
    for (const chunk of [...chunks, undefined]) await this.send(id, chunk);
  }

  run(id, ...chunks) {
    const result = this.request(id);
    void this.sendAll(id, chunks);
    return result;
  }

  #receive({ instructionId: id, data, isLast }) {
    if (isLast) return this.#events.emit(`end:${id}`);
    const values = this.#outputs.get(id) ?? this.#outputs.set(id, []).get(id);
    const coder = windowed(this.outputCoder);
    for (const reader = new Reader(data); reader.pos < reader.len;) {
      values.push(coder.decode(reader, Context.needsDelimiters).value);
    }
  }

  #describe() {
    const pipeline = new Pipeline();
    const input = new beam.Root(pipeline).apply(beam.impulse());
    const side = pipeline.createPCollectionInternal(this.inputCoder, pipeline.globalWindowing, 2);
    const output = this.build(input, side);
    const port = (urn, coder, links) => {
      const coderId = pipeline.context.getCoderId(windowed(coder));
      const address = { apiServiceDescriptor: { url: this.url }, coderId };
      return PTransform.create({
        spec: { urn, payload: fnApi.RemoteGrpcPort.toBinary(address) },
        ...links,
      });
    };
    const source = port("beam:runner:source:v1", this.inputCoder, {
      outputs: { o: input.getId() },
    });
    const sink = port("beam:runner:sink:v1", this.outputCoder, { inputs: { i: output.getId() } });
    const { components } = pipeline.getProto();
    const steps = Object.entries(components.transforms).filter(([, step]) =>
      [beam.parDo.urn, beam.flatten.urn].includes(step.spec?.urn),
    );
    return fnApi.ProcessBundleDescriptor.create({
      ...components,
      id: "stage",
      transforms: { ...Object.fromEntries(steps), source, sink },
      stateApiServiceDescriptor: { url: this.url },
    });
  }
}

module.exports = { FakeRunner, encodeAll, grpc, Long, Reader, Writer };
