import {
  ReadFromAvroFiles,
  type StorageOptions,
  WriteToAvroFiles,
} from "@avro-bridge/beam-transforms";
import { locate, openStore } from "@avro-bridge/beam-transforms/internal/storage";
import { runTransform } from "@avro-bridge/beam-transforms/testing";
import { createAvroFileEncoder, type FileEncoderOptions } from "@avro-bridge/core-codec/container";
import { Root } from "apache-beam";
import {
  type Emulator,
  ROOTS,
  startEmulator,
  storageAt,
  type Vendor,
} from "../../../benchmarks/src/files-in-stores/emulators";
import { byId, schema } from "../../../packages/beam-transforms/test/files/support";
import { type FaultyProxy, startFaultyProxy } from "../../support/faulty-proxy";

export function fileOf(records: unknown[], type: any = schema, options?: FileEncoderOptions) {
  const encoder = createAvroFileEncoder(type, options);
  return Buffer.concat([
    ...records.flatMap((record) => encoder.write(record) ?? []),
    encoder.end(),
  ]);
}

export const runSource = (source: any): Promise<any> =>
  runTransform(({ pipeline }) => new Root(pipeline).apply(source), []);

/** An emulator behind a faulty proxy, with a new folder for each test. Fields are set once they start. */
export function useStore(vendor: Vendor) {
  let emulator: Emulator;
  let folder = "";
  let tests = 0;
  const direct = () =>
    openStore(locate("test", ROOTS[vendor], storageAt(vendor, emulator.url)).store);
  const store = {
    proxy: undefined as unknown as FaultyProxy,
    storage: undefined as unknown as StorageOptions,
    key: (name = "") => folder + name,
    at: (name = "") => ROOTS[vendor] + folder + name,
    /** These three pass the proxy by. */
    put(name: string, bytes: Buffer) {
      const file = direct().create(folder + name);
      file.append(bytes);
      file.commit();
    },
    get(name: string) {
      const file = direct().stat(folder + name)!;
      const source = direct().open(file, { start: 0, end: file.size });
      let bytes = Buffer.alloc(0);
      while (bytes.length < file.size) bytes = Buffer.concat([bytes, source.chunkAt(bytes.length)]);
      return bytes;
    },
    names: () =>
      [...direct().listTree!(folder).values()]
        .flat()
        .flatMap(({ file }) => file?.key.slice(folder.length) ?? [])
        .sort(),
    source: (name = "", options = {}) =>
      new ReadFromAvroFiles({ path: store.at(name), storage: store.storage, ...options }),
    read: async (name = "", options = {}) => byId(await runSource(store.source(name, options))),
    write: (name: string, records: unknown[], options = {}) =>
      runTransform(
        new WriteToAvroFiles({ path: store.at(name), storage: store.storage, schema, ...options }),
        records,
      ),
  };
  beforeAll(async () => {
    // So that moto's listings have several pages.
    emulator = await startEmulator(vendor, { MOTO_S3_DEFAULT_MAX_KEYS: "4" });
    store.proxy = await startFaultyProxy(emulator.url);
    store.storage = storageAt(vendor, store.proxy.url);
  }, 900_000);
  beforeEach(async () => {
    folder = `test-${++tests}/`;
    await store.proxy.heal();
    await store.proxy.clearRequests();
  });
  afterAll(() => Promise.all([store.proxy?.close(), emulator?.close()]));
  return store;
}
