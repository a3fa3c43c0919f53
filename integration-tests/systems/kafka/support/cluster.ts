import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { fetchMavenArtifacts, freePort } from "@avro-bridge/beam-runtime/internal/tools";
import { KAFKA_ARTIFACTS, startBrokerProcess } from "@avro-bridge/kafka-io/internal";
import { SETUP_MS, until } from "./broker";
import { type Peer, peerOf } from "./peer";

type Id = 1 | 2 | 3;

/**
 * Three brokers for the tests of a file. Broker 1 is also the controller, and keeps the groups'
 * offsets, so the other two can fail in any way. The fields are set once the tests start.
 */
export function useCluster() {
  const folder = mkdtempSync(path.join(tmpdir(), "avro-bridge-test-"));
  const running = new Map<Id, Awaited<ReturnType<typeof startBrokerProcess>>>();
  const ports = new Map<Id, number>();
  let controller: string;

  const cluster = {
    address: "",
    peer: undefined as unknown as Peer,
    async start(id: Id) {
      if (running.has(id)) return;
      const port = ports.get(id) ?? ports.set(id, await freePort()).get(id)!;
      const settings = {
        "node.id": `${id}`,
        "process.roles": id === 1 ? "broker,controller" : "broker",
        "controller.quorum.voters": `1@${controller}`,
        listeners: `PLAINTEXT://127.0.0.1:${port}${id === 1 ? `,CONTROLLER://${controller}` : ""}`,
        "unclean.leader.election.interval.ms": "500",
      };
      const directory = path.join(folder, `${id}`);
      running.set(id, await startBrokerProcess({ port, settings, directory }));
    },
    /** Lets it hand its partitions over first. */
    async stop(id: Id) {
      await running.get(id)?.close();
      running.delete(id);
    },
    async kill(id: Id) {
      process.kill(running.get(id)!.pid, "SIGKILL");
      await cluster.stop(id);
    },
    /** What Java's consumer reads of partition 0, for each of some groups. */
    async resumeInJava(topic: string, then: "commit" | "look", ...groups: string[]) {
      const { classPath } = await fetchMavenArtifacts(KAFKA_ARTIFACTS);
      const java = [
        "-XX:TieredStopAtLevel=1",
        "-cp",
        classPath,
        path.join(__dirname, "Resume.java"),
      ];
      const args = [...java, cluster.address, topic, then, ...groups];
      const { stdout } = await promisify(execFile)("java", args);
      return stdout
        .trim()
        .split("\n")
        .map((line) => line.trim().split(" "));
    },
    /** Waits until partition 0 has exactly these replicas in sync, and one of them leads it. */
    untilInSync: (topic: string, ...ids: Id[]) =>
      until(async () => {
        const { leader, inSync } = await cluster.peer.call("replicas", { topic });
        return `${inSync}` === `${ids}` && ids.includes(leader);
      }, 120_000),
  };

  beforeAll(async () => {
    controller = `127.0.0.1:${await freePort()}`;
    await cluster.start(1);
    cluster.address = running.get(1)!.address;
    cluster.peer = await peerOf(cluster.address);
    await cluster.peer.createTopics("first");
    await cluster.peer.committed("first", "first"); // makes the offsets' topic, on broker 1
    await Promise.all([cluster.start(2), cluster.start(3)]);
  }, SETUP_MS);
  afterAll(async () => {
    await Promise.all([...running.keys()].map(cluster.kill));
    rmSync(folder, { recursive: true });
  });
  return cluster;
}
