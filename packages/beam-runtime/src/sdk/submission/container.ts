import { createHash } from "node:crypto";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import {
  ArtifactFilePayload,
  type ArtifactInformation,
  DockerPayload,
  type Environment,
} from "apache-beam/proto/beam_runner_api";
import { stagePackages, type Staging, type Tarball } from "../../runners/staging/stage-packages";

const STOCK_IMAGE = "docker.io/apache/beam_typescript_sdk:2.49.0";

export interface WorkerSetup {
  /** What changes in the SDK's default environment. */
  readonly environment: Partial<Environment>;
  /** What a worker loads, by the names that it can find them under. */
  readonly modules: readonly string[];
  readonly close?: () => Promise<void>;
}

export interface ContainerOptions {
  readonly image?: string;
  readonly staging: Staging;
}

async function artifactOf({ name, file }: Tarball, roleUrn: string): Promise<ArtifactInformation> {
  const sha256 = createHash("sha256")
    .update(await readFile(file))
    .digest("hex");
  return {
    typeUrn: "beam:artifact:type:file:v1",
    typePayload: ArtifactFilePayload.toBinary({ path: file, sha256 }),
    roleUrn,
    rolePayload: new TextEncoder().encode(name),
  };
}

/**
 * Workers in Beam's container. Its boot program makes each `npm_dep` artifact an npm override,
 * installs the `npm` artifact, and starts `apache-beam-worker`.
 */
export async function containerWorkers({ image, staging }: ContainerOptions): Promise<WorkerSetup> {
  if (image === undefined) {
    process.emitWarning(
      `${STOCK_IMAGE} is built on Node 16, and Avro Bridge needs Node 20 or later: ` +
        "name an image that has it with --sdk_container_image",
    );
  }
  const folder = await mkdtemp(path.join(tmpdir(), "avro-bridge-staging-"));
  const close = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const { project, overrides, modules } = await stagePackages(folder, staging);
    const dependencies = await Promise.all([
      artifactOf(project, "beam:artifact:type:npm:v1"),
      ...overrides.map((tarball) => artifactOf(tarball, "beam:artifact:type:npm_dep:v1")),
    ]);
    const payload = DockerPayload.toBinary({ containerImage: image ?? STOCK_IMAGE });
    return { environment: { urn: "beam:env:docker:v1", payload, dependencies }, modules, close };
  } catch (error) {
    await close();
    throw error;
  }
}
