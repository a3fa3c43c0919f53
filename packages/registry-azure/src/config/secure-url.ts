import { invalidOption } from "@avro-bridge/core-codec/internal/support";
import { isLoopback, parseUrl } from "@avro-bridge/registry-http";

const AZURE_NAMESPACE = /\.servicebus\.(windows\.net|usgovcloudapi\.net|chinacloudapi\.cn)$/;

/**
 * Reads the base URL of a server that gets a token or a secret. Azure's portal shows bare host
 * names, so one is taken as `https://`.
 */
export function secureUrl(owner: string, what: string, text: string): string {
  const bareHost = /^\s*[\w-]+(\.[\w-]+)+(:\d+)?\/?\s*$/.test(text);
  const { url, userInfo } = parseUrl(owner, what, bareHost ? `https://${text.trim()}` : text);
  if (userInfo !== undefined || url.search || url.hash) {
    throw invalidOption(owner, `${what} must have no user name, password, query or fragment`);
  }
  // Azure's own examples say http://, though the service is reached by HTTPS alone.
  if (AZURE_NAMESPACE.test(url.host)) url.protocol = "https:";
  if (url.protocol !== "https:" && !isLoopback(url)) {
    throw invalidOption(
      owner,
      `${what} must start with https://, as credentials go over http:// to loopback only`,
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}
