import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { FromConfluentAvro, runPipeline, ToConfluentAvro } from "@avro-bridge/beam-transforms";
import { KafkaAvroWriter, ReadFromKafka, WriteToKafka } from "@avro-bridge/kafka-io";
import {
  condition,
  encrypt,
  person,
  SECRET,
  SSN,
  useContracts,
} from "../../confluent/contracts/rules";
import { temporaryFile } from "../../confluent/fixtures";
import { numbers, SETUP_MS, useBroker } from "../kafka/support/broker";
import { startRunner } from "../support/runner";

const broker = useBroker();
const the = useContracts();
const ruleSet = { domainRules: [condition("message.name != ''"), encrypt()] };
const people = numbers(50).map((n) => ({ name: `person ${n}`, ssn: SSN }));

test(
  "the Kafka writer encrypts, a portable job moves the records to another key, and the command reads them",
  async () => {
    const [source, target, kafka, registry] = [the.topic, "archive", broker.address, the.url];
    await broker.peer.createTopics(source, target);
    await the.register(person, ruleSet);
    const common = { registry, encryption: { secret: { file: temporaryFile(SECRET) } } };
    const writer = new KafkaAvroWriter<object>({ ...common, kafka, topic: source, schema: person });
    await writer.writeAll(people);
    await expect(writer.write({ name: "", ssn: SSN })).rejects.toMatchObject({
      code: "RULE_FAILED",
    });

    const runner = await startRunner("universal");
    await runPipeline((root) => {
      root
        .apply(new ReadFromKafka({ kafka, topic: source }))
        .apply(new FromConfluentAvro({ ...common, topic: source }))
        .apply(
          new ToConfluentAvro({
            ...common,
            topic: target,
            schema: person,
            autoRegister: true,
            ruleSet,
          }),
        )
        .apply(new WriteToKafka({ kafka, topic: target }));
    }, runner.options).finally(runner.close);

    const command = async (...args: string[]) => {
      const env = { ...process.env, LOCAL_SECRET: SECRET };
      const bin = join(__dirname, "../../../bin/avro-bridge.js");
      const { stdout } = await promisify(execFile)(
        process.execPath,
        [bin, "decode", "--brokers", kafka, "--registry", registry, ...args],
        { env },
      );
      return stdout;
    };
    for (const topic of [source, target]) {
      expect((await command("--topic", topic)).split(SSN)).toHaveLength(people.length + 1);
      const stored = await command("--topic", topic, "--rules", "ignore");
      expect(stored).toContain("person 49");
      expect(stored).not.toContain(SSN);
    }
  },
  SETUP_MS,
);
