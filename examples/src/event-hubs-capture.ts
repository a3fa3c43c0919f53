// Reads the files that Event Hubs Capture writes, and decodes each event's body. Give it a folder,
// such as https://<account>.blob.core.windows.net/<container>/<namespace>/<hub>/, and the schema of
// the bodies. For bodies that name their schema in a registry, use FromAzureAvro in FromAvro's place.
import {
  FromAvro,
  ReadFromAvroFiles,
  runPipeline,
  type StorageOptions,
} from "@avro-bridge/beam-transforms";

/** The part of Capture's `EventData` that is used here. */
interface CapturedEvent {
  SequenceNumber: bigint;
  Body: Buffer | null;
}

function print({ SequenceNumber, Body }: Omit<CapturedEvent, "Body"> & { Body: unknown }): void {
  console.log(`event ${SequenceNumber}:`, Body);
}

async function main(path: string, schemaFile: string): Promise<void> {
  // With no settings, DefaultAzureCredential logs in.
  const storage = JSON.parse(process.env.STORAGE ?? "{}") as StorageOptions;
  const { counters } = await runPipeline((root) => {
    const { output, deadLetters } = root
      .apply(new ReadFromAvroFiles<CapturedEvent>({ path, storage, emptyFiles: "skip" }))
      .apply(new FromAvro({ schemaFile, field: "Body", retain: "original" }).withDeadLetters());
    output.map(print);
    deadLetters.map(({ code }) => console.log(`a body is not valid: ${code}`));
  });
  console.log(`empty files: ${counters["avro.emptyFiles"] ?? 0}`);
}

const [path, schemaFile] = process.argv.slice(2);
if (path && schemaFile) void main(path, schemaFile);
else console.error("usage: event-hubs-capture FOLDER_OR_URL BODY_SCHEMA_FILE");
