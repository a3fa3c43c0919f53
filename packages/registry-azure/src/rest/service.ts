import { infrastructureError, isObject } from "@avro-bridge/core-codec/internal/support";
import { HttpClient, type HttpReply, type HttpRequest } from "@avro-bridge/registry-http";
import type { AzureRegistryConfig } from "../config/registry-config";
import { azureLogin } from "../login/azure-login";
import { refusal } from "./replies";

const apiVersion = "2023-07-01";
/** The largest tier holds this many versions in all. */
const maxPages = 10_000;

/** One kind of paged list. */
export interface Listing<Item> {
  readonly path: string;
  /** The key of the items in Microsoft's examples. Its other sources say `Value` or `value`. */
  readonly itemsKey: string;
  readonly isItem: (item: unknown) => item is Item;
  /** Throws for a failure that it has words for. */
  readonly checkReply?: (reply: HttpReply) => void;
}

/** What all calls to one namespace share: the login, the API version, and paging. */
export class Service {
  readonly #config: AzureRegistryConfig;
  #client?: HttpClient;

  constructor(config: AzureRegistryConfig) {
    this.#config = config;
  }

  async call<T>(request: HttpRequest, read: (reply: HttpReply) => T): Promise<T> {
    const config = this.#config;
    this.#client ??= new HttpClient({ ...config, urls: [config.url], login: azureLogin(config) });
    const query = { "api-version": apiVersion, ...request.query };
    return this.#client.request({ ...request, query }, read);
  }

  async list<Item>(listing: Listing<Item>): Promise<Item[]> {
    const pages: Item[][] = [];
    const followed = new Set<string>();
    for (let request: HttpRequest = { method: "GET", path: listing.path }; ;) {
      const { items, link } = await this.call(request, (reply) => readPage(reply, listing));
      pages.push(items);
      if (link === undefined) return pages.flat();
      if (followed.has(link) || followed.size === maxPages) throw this.#badLink("never end");
      followed.add(link);
      request = this.#requestFor(link, request);
    }
  }

  #requestFor(link: string, previous: HttpRequest): HttpRequest {
    const { url: base } = this.#config;
    const from = base + previous.path;
    const next = URL.canParse(link, from) ? new URL(link, from) : undefined;
    const address = next ? next.origin + next.pathname : "";
    if (!next || !address.startsWith(`${base}/`)) {
      throw this.#badLink("lead to another address, and the token goes to no other");
    }
    const query = Object.fromEntries(next.searchParams);
    return { method: "GET", path: address.slice(base.length), query };
  }

  #badLink(problem: string): Error {
    return infrastructureError(
      "BAD_REPLY",
      `cannot read a list from ${this.#config.url}: the links to its pages ${problem}`,
    );
  }
}

function readPage<Item>(
  reply: HttpReply,
  { itemsKey, isItem, checkReply }: Listing<Item>,
): { items: Item[]; link?: string } {
  checkReply?.(reply);
  const body = reply.json();
  const page = reply.ok && isObject(body) ? body : {};
  const items = page[itemsKey] ?? page.Value ?? page.value;
  const link = page.nextLink ?? page.NextLink ?? "";
  if (!Array.isArray(items) || !items.every(isItem) || typeof link !== "string") {
    throw refusal(reply, "a list");
  }
  return { items, link: link || undefined };
}
