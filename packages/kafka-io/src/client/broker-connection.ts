import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { SecureContext } from "node:tls";
import { AvroBridgeError } from "@avro-bridge/core-codec";
import { type Endpoint, formatAddress } from "../config/endpoint";
import { apiVersionsRequest } from "../protocol/connection-requests";
import { type Connection, library } from "../protocol/library";
import type { Address } from "../protocol/metadata-request";
import type { Request, Throttled, Versions } from "../protocol/request";
import { connectionFailure } from "./connection-failure";
import { type Credentials, saslOptions } from "./sasl";

/** For the socket, TLS, the login and a first reply together. */
const OPEN_TIMEOUT_MS = 10_000;
/** Azure drops a connection without a word after four idle minutes. */
const IDLE_MS = 180_000;

/** One connection to one broker. It closes at its first failure, and never holds the process. */
export class BrokerConnection {
  private readonly connection: Connection;
  private readonly idle: NodeJS.Timeout;
  private socketError: unknown;
  private served = false;
  private pausedUntil = 0;
  private lastTurn: Promise<unknown> = Promise.resolve();
  versions: Versions = new Map();
  /** Settles once requests can be sent. */
  readonly ready: Promise<this>;
  isClosed = false;
  /** Whether it was the broker that closed it. */
  wasHungUp = false;

  constructor(
    private readonly address: Address,
    private readonly endpoint: Endpoint,
    secureContext: SecureContext | undefined,
    sasl: Credentials | undefined,
  ) {
    const { clientId, timeoutMs, tls } = endpoint;
    this.connection = new (library().Connection)(clientId, {
      connectTimeout: OPEN_TIMEOUT_MS * 2, // ours comes first
      requestTimeout: timeoutMs,
      tls: tls && {
        secureContext,
        ...(!tls.verifyHostname && { checkServerIdentity: () => undefined }),
      },
      tlsServerName: isIP(address.host) === 0,
      sasl: sasl && saslOptions(sasl, (request) => this.exchange(request)),
    });
    this.connection.on("error", (error) => (this.socketError ??= error));
    this.connection.on("close", () => {
      this.wasHungUp ||= !this.isClosed;
      this.close();
    });
    this.idle = setTimeout(() => this.close(), IDLE_MS).unref();
    this.ready = this.open();
  }

  async send<Reply>(request: Request<Reply>): Promise<Reply> {
    // A broker reads nothing from a client that is over its quota, so a request would time out.
    const pause = this.pausedUntil - performance.now();
    if (pause > 0) await sleep(pause);
    this.idle.refresh();
    const sentAt = performance.now();
    try {
      const reply = await this.exchange(request);
      this.served = true;
      // Counted from the sending, as Event Hubs and old brokers hold the reply back instead.
      const { throttleMs = 0 } = reply as Partial<Throttled<unknown>>;
      this.pausedUntil = Math.max(this.pausedUntil, sentAt + throttleMs);
      return reply;
    } catch (thrown) {
      throw thrown instanceof AvroBridgeError ? thrown : this.fail(thrown);
    }
  }

  /** Sends after the reply to the request before, which may ask for a pause. */
  sendInTurn<Reply>(request: Request<Reply>): Promise<Reply> {
    const reply = this.lastTurn.then(() => this.send(request));
    this.lastTurn = reply.catch(() => {});
    return reply;
  }

  private async open(): Promise<this> {
    const limit = Math.min(OPEN_TIMEOUT_MS, this.endpoint.timeoutMs);
    const timer = setTimeout(() => {
      this.connection.socket.destroy(new Error(`no answer in ${limit} ms`));
    }, limit);
    try {
      await this.connection.connect(this.address.host, this.address.port);
      // While a request waits, its time-out keeps the process alive.
      this.connection.socket.unref();
      this.versions = await this.exchange(apiVersionsRequest);
      return this;
    } catch (thrown) {
      throw this.fail(thrown);
    } finally {
      clearTimeout(timer);
    }
  }

  private exchange<Reply>(request: Request<Reply>): Promise<Reply> {
    const body = library().Writer.create();
    request.write(body);
    return new Promise((resolve, reject) => {
      this.connection.send<Reply>(
        request.apiKey,
        request.version,
        () => body,
        (_id, _apiKey, _version, reply) => request.read(reply),
        request.flexible ?? false,
        request.flexible ?? false,
        (error, reply) => (error ? reject(error) : resolve(reply as Reply)),
      );
    });
  }

  private fail(thrown: unknown): AvroBridgeError {
    this.close();
    const broker = formatAddress(this.address);
    return connectionFailure(this.socketError ?? thrown, broker, this.endpoint, !this.served);
  }

  private close(): void {
    this.isClosed = true;
    clearTimeout(this.idle);
    this.connection.socket.destroy();
  }
}
