import {
  checkOptions,
  invalidOption,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import { type Secret, secretRule } from "@avro-bridge/registry-http";

/** How to reach `s3://` paths. Without keys, the AWS SDK's default credentials are used. */
export interface S3Options {
  /** The URL of a compatible server, such as MinIO. */
  readonly endpoint?: string;
  /** Default: the SDK's own setting, such as `AWS_REGION`, or else the bucket's region. */
  readonly region?: string;
  /** Goes with `secretAccessKey`. */
  readonly accessKeyId?: Secret;
  /** Goes with `accessKeyId`. */
  readonly secretAccessKey?: Secret;
  /** The third part of temporary keys. */
  readonly sessionToken?: Secret;
  /** Whether the bucket is named in the path, not in the host. Default: `true` with `endpoint`. */
  readonly forcePathStyle?: boolean;
}

/** How to reach `gs://` paths. Without `credentials`, Application Default Credentials are used. */
export interface GcsOptions {
  /** The URL of a private endpoint, or of an emulator, which gets no default credentials. */
  readonly endpoint?: string;
  /** Default: that of the credentials. */
  readonly projectId?: string;
  /** The JSON text of a service account's key. */
  readonly credentials?: Secret;
}

/** How to reach Azure's blobs. With no secret, `DefaultAzureCredential` is used. */
export interface AzureBlobOptions {
  /** The URL of the account's blob service, if it is not the usual one. */
  readonly endpoint?: string;
  /** The storage account, where neither the path nor the endpoint names it. */
  readonly accountName?: string;
  /** One of the account's access keys. */
  readonly accountKey?: Secret;
  /** A shared access signature. */
  readonly sasToken?: Secret;
  /** The account, its endpoint and a key or signature in one, as the portal gives them. */
  readonly connectionString?: Secret;
}

/** How to reach object stores. A path's scheme chooses which entry applies. */
export interface StorageOptions {
  /** For `s3://` paths. */
  readonly s3?: S3Options;
  /** For `gs://` paths. */
  readonly gcs?: GcsOptions;
  /** For `https://<account>.blob.core.windows.net/`, `abfss://`, `wasbs://` and `az://` paths. */
  readonly azure?: AzureBlobOptions;
}

const endpoint: OptionRule = {
  expected: "an http:// or https:// URL with no user, password or query",
  accepts: (value) =>
    typeof value === "string" && /^https?:\/\/[^@?#]+$/i.test(value) && URL.canParse(value),
};

const rules = {
  s3: {
    endpoint,
    region: option.text,
    accessKeyId: secretRule,
    secretAccessKey: secretRule,
    sessionToken: secretRule,
    forcePathStyle: option.boolean,
  },
  gcs: { endpoint, projectId: option.text, credentials: secretRule },
  azure: {
    endpoint,
    accountName: {
      expected: "lower-case letters and digits",
      accepts: (value: unknown) => typeof value === "string" && /^[a-z\d]+$/.test(value),
    },
    accountKey: secretRule,
    sasToken: secretRule,
    connectionString: secretRule,
  },
} satisfies {
  [Vendor in keyof StorageOptions]-?: Record<keyof NonNullable<StorageOptions[Vendor]>, OptionRule>;
};

export function checkStorage(owner: string, storage: StorageOptions): void {
  const { object } = option;
  checkOptions(`${owner}: storage`, storage, { s3: object, gcs: object, azure: object });
  const { s3 = {}, gcs = {}, azure = {} } = storage;
  checkOptions(`${owner}: storage.s3`, s3, rules.s3);
  checkOptions(`${owner}: storage.gcs`, gcs, rules.gcs);
  checkOptions(`${owner}: storage.azure`, azure, rules.azure);
  const hasAnyKey = s3.accessKeyId ?? s3.secretAccessKey ?? s3.sessionToken;
  if (hasAnyKey && !(s3.accessKeyId && s3.secretAccessKey)) {
    throw invalidOption(owner, 'storage.s3 needs both "accessKeyId" and "secretAccessKey"');
  }
  if ([azure.accountKey, azure.sasToken, azure.connectionString].filter(Boolean).length > 1) {
    const names = '"accountKey", "sasToken" and "connectionString"';
    throw invalidOption(owner, `storage.azure takes only one of ${names}`);
  }
  if (azure.connectionString && azure.endpoint) {
    const problem = 'storage.azure takes "connectionString" or "endpoint", not both';
    throw invalidOption(owner, `${problem}; the string may hold a BlobEndpoint`);
  }
}
