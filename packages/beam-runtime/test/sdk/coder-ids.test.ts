import "@avro-bridge/beam-transforms";
import { BytesCoder, KVCoder } from "apache-beam/coders/required_coders";
import { Pipeline } from "apache-beam/internal/pipeline";

// This has to run inside Jest, whose Uint8Array belongs to another realm than its Object.
test("equal coders get one id, and different ones do not", () => {
  const pipeline = new Pipeline();
  const pair = () => new KVCoder(new BytesCoder(), new BytesCoder());
  const ids = [pair(), pair(), new BytesCoder()].map((coder) => pipeline.getCoderId(coder));
  expect([ids[0] === ids[1], ids[0] === ids[2]]).toEqual([true, false]);
});
