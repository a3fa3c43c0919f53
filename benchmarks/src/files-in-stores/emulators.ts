// Stand-ins for the three stores, on loopback and with dummy keys. The systems tests use them too.
import { join } from "node:path";
import {
  cachedFolder,
  freePort,
  pythonWith,
  runProcess,
  startServer,
} from "@avro-bridge/beam-runtime/internal/tools";
import type { StorageOptions } from "@avro-bridge/beam-transforms";
import { BlobServiceClient, StorageSharedKeyCredential } from "@azure/storage-blob";

export const VENDORS = ["s3", "gcs", "azure"] as const;
export type Vendor = (typeof VENDORS)[number];

export const BUCKET = "archive";
export const ROOTS = { s3: `s3://${BUCKET}/`, gcs: `gs://${BUCKET}/`, azure: `az://${BUCKET}/` };
export const ACCOUNT = "shop";
export const SECRET = btoa("a dummy key for an emulator");

const HOST = "127.0.0.1";
const PYTHON_PACKAGES = [
  "moto[s3]==5.2.5",
  "flask",
  "flask-cors",
  "gcp-storage-emulator==2026.7.19",
];
/** The last release for Node 20. It is large, so only those who run it fetch it. */
const AZURITE = "azurite@3.35.0";

export interface Emulator {
  readonly url: string;
  close(): Promise<void>;
}

/** The `storage` option for an emulator at `url`. It never starts a default credential chain. */
export function storageAt(vendor: Vendor, url: string): StorageOptions {
  return {
    s3: {
      s3: { endpoint: url, region: "us-east-1", accessKeyId: "dummy", secretAccessKey: SECRET },
    },
    gcs: { gcs: { endpoint: url, projectId: "dummy" } },
    azure: { azure: { endpoint: `${url}/${ACCOUNT}`, accountKey: SECRET } },
  }[vendor];
}

export function azureService(url: string): BlobServiceClient {
  return new BlobServiceClient(
    `${url}/${ACCOUNT}`,
    new StorageSharedKeyCredential(ACCOUNT, SECRET),
  );
}

/** Starts an emulator with one empty bucket. The first start on a machine fetches it. */
export async function startEmulator(vendor: Vendor, env?: NodeJS.ProcessEnv): Promise<Emulator> {
  const program = vendor === "azure" ? process.execPath : await pythonWith(PYTHON_PACKAGES);
  const script = vendor === "azure" ? await fetchAzurite() : "";
  const port = await freePort();
  const url = `http://${HOST}:${port}`;
  const flags = {
    s3: `-m moto.server -H ${HOST} -p ${port}`,
    gcs: `-m gcp_storage_emulator start -H ${HOST} --port ${port} -q -M --default-bucket ${BUCKET}`,
    azure: `--blobHost ${HOST} --blobPort ${port} --inMemoryPersistence --silent --disableTelemetry --skipApiVersionCheck`,
  }[vendor].split(" ");
  const server = await startServer(program, script ? [script, ...flags] : flags, {
    name: `the ${vendor} emulator`,
    port,
    env: { AZURITE_ACCOUNTS: `${ACCOUNT}:${SECRET}`, AWS_EC2_METADATA_DISABLED: "true", ...env },
  });
  if (vendor === "s3") await fetch(`${url}/${BUCKET}`, { method: "PUT" });
  if (vendor === "azure") await azureService(url).createContainer(BUCKET);
  return { url, close: () => server.stop() };
}

async function fetchAzurite(): Promise<string> {
  const folder = await cachedFolder("npm", [AZURITE], async (draft) => {
    const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
    await runProcess("npm", ["install", "--prefix", draft, ...flags, AZURITE]);
  });
  return join(folder, "node_modules/azurite/dist/src/blob/main.js");
}
