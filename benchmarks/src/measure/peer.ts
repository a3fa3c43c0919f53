import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

/** A program in another language, which answers each line of its input with one line. */
export interface Peer {
  ask(...words: readonly (string | number)[]): Promise<string>;
  close(): Promise<void>;
}

/** The program must end when its input does, so that it cannot outlive this process. */
export function startPeer(program: string, args: readonly string[], env = {}): Peer {
  const child = spawn(program, args, {
    stdio: ["pipe", "pipe", "inherit"],
    env: { ...process.env, ...env },
  });
  const ended = once(child, "exit");
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(...words) {
      child.stdin.write(`${words.join("\t")}\n`);
      const reply = await replies.next();
      if (reply.done) throw new Error(`${program} has ended`);
      return reply.value;
    },
    async close() {
      child.stdin.end();
      await ended;
    },
  };
}
