import {
  type InstructionRequest,
  type InstructionResponse,
  type ProcessBundleDescriptor,
  ProcessBundleProgressResponse,
  ProcessBundleResponse,
  ProcessBundleSplitResponse,
  RemoteGrpcPort,
} from "apache-beam/proto/beam_fn_api";
import type { BundleProcessor, Worker } from "apache-beam/worker/worker";
import { describeFailure } from "../submission/worker-failure";
import { channelLost, identifyAs } from "./connection";
import type { DataChannel } from "./data-channel";

const PORT_URNS = ["beam:runner:source:v1", "beam:runner:sink:v1"];
const WINDOWED_CODER = /^beam:coder:(param_)?windowed_value:v1$/;

/** Answers one request of the runner, exactly once, whatever goes wrong. */
export async function handleInstruction(this: Worker, request: InstructionRequest): Promise<void> {
  const { instructionId } = request;
  const reply = await answer(this, request).then(
    (response) => ({ response, error: "" }),
    (error: unknown) => ({ response: { oneofKind: undefined }, error: describeFailure(error) }),
  );
  if (this.controlChannel.writable) this.controlChannel.write({ instructionId, ...reply });
}

async function answer(
  worker: Worker,
  { instructionId, request }: InstructionRequest,
): Promise<InstructionResponse["response"]> {
  const { oneofKind } = request;
  if (oneofKind === "processBundle") {
    const { processBundleDescriptorId } = request.processBundle;
    const metrics = await processBundle(worker, instructionId, processBundleDescriptorId);
    return { oneofKind, processBundle: { ...ProcessBundleResponse.create(), ...metrics } };
  }
  // A bundle may have ended, or not yet begun, when these two arrive. That is not a failure.
  if (oneofKind === "processBundleProgress") {
    const running = worker.activeBundleProcessors.get(request.processBundleProgress.instructionId);
    const metrics = running ? metricsOf(worker, running) : ProcessBundleProgressResponse.create();
    return { oneofKind, processBundleProgress: metrics };
  }
  if (oneofKind === "processBundleSplit") {
    const running = worker.activeBundleProcessors.get(request.processBundleSplit.instructionId);
    const split = running?.split(request.processBundleSplit);
    return { oneofKind, processBundleSplit: split ?? ProcessBundleSplitResponse.create() };
  }
  // Prism takes a bundle's metrics by their short ids, and then asks what those stand for.
  if (oneofKind === "monitoringInfos") {
    const entries = request.monitoringInfos.monitoringInfoId.map(
      (id) => [id, worker.metricsShortIdCache.asMonitoringInfo(id)] as const,
    );
    return { oneofKind, monitoringInfos: { monitoringInfo: Object.fromEntries(entries) } };
  }
  throw new Error(`Unknown instruction type: ${oneofKind}`);
}

async function processBundle(
  worker: Worker,
  bundleId: string,
  descriptorId: string,
): Promise<ProcessBundleProgressResponse> {
  try {
    const descriptor =
      worker.processBundleDescriptors.get(descriptorId) ??
      (await fetchDescriptor(worker, descriptorId));
    // First, as a runner may not look at a failure until it has been able to send the input.
    openDataChannels(worker, descriptor);
    const processor = worker.aquireBundleProcessor(descriptorId);
    worker.activeBundleProcessors.set(bundleId, processor);
    await processor.process(bundleId);
    const metrics = metricsOf(worker, processor);
    // Only after success: a processor that failed may hold part of its bundle.
    worker.returnBundleProcessor(processor);
    return metrics;
  } finally {
    worker.activeBundleProcessors.delete(bundleId);
    for (const channel of worker.dataChannels.values()) {
      (channel as unknown as DataChannel).incoming.release(bundleId);
    }
  }
}

async function fetchDescriptor(worker: Worker, id: string): Promise<ProcessBundleDescriptor> {
  const descriptor = await new Promise<ProcessBundleDescriptor>((resolve, reject) => {
    worker.controlClient.getProcessBundleDescriptor(
      { processBundleDescriptorId: id },
      // Prism serves all workers at one address.
      identifyAs((worker as unknown as { id: string }).id),
      (error, value) => (value ? resolve(value) : reject(channelLost("control", error))),
    );
  });
  // Dataflow gives a collection the coder of its windowed elements.
  for (const collection of Object.values(descriptor.pcollections)) {
    const coder = descriptor.coders[collection.coderId];
    if (WINDOWED_CODER.test(coder?.spec?.urn ?? ""))
      collection.coderId = coder!.componentCoderIds[0]!;
  }
  worker.processBundleDescriptors.set(id, descriptor);
  return descriptor;
}

function openDataChannels(worker: Worker, { transforms }: ProcessBundleDescriptor): void {
  for (const { spec } of Object.values(transforms)) {
    if (!spec || !PORT_URNS.includes(spec.urn)) continue;
    worker.getDataChannel(RemoteGrpcPort.fromBinary(spec.payload).apiServiceDescriptor!.url);
  }
}

function metricsOf(worker: Worker, processor: BundleProcessor): ProcessBundleProgressResponse {
  const { metricsShortIdCache: ids } = worker;
  const payloads = [...processor.monitoringData(ids)];
  return {
    monitoringInfos: payloads.map(([id, payload]) => ids.asMonitoringInfo(id, payload)),
    monitoringData: Object.fromEntries(payloads),
  };
}
