import { invalidOption } from "@avro-bridge/core-codec/internal/support";

/** A server's address, split from the credentials that were written into it. */
export interface ServerUrl {
  /** With no credentials and no trailing slash, so it is safe to print and to append to. */
  readonly url: string;
  /** `user:password` as it was written. */
  readonly userInfo?: string;
}

/** Reads a list of base URLs: an array, or text with commas between them. */
export function parseUrls(owner: string, urls: string | readonly string[]): ServerUrl[] {
  const texts = [urls]
    .flat()
    .flatMap((text) => text.split(","))
    .map((text) => text.trim())
    .filter((text) => text !== "");
  if (texts.length === 0) throw invalidOption(owner, "the registry URL is empty");
  return texts.map((text, index) => {
    const what = texts.length === 1 ? "the registry URL" : `registry URL number ${index + 1}`;
    const { url, userInfo } = parseUrl(owner, what, text);
    if (url.search || url.hash) {
      throw invalidOption(owner, `${what} must have no query or fragment`);
    }
    return { url: url.origin + url.pathname.replace(/\/+$/, ""), userInfo };
  });
}

/** Reads one URL. Errors never repeat the text, as it may hold a password. */
export function parseUrl(
  owner: string,
  what: string,
  text: string,
): { url: URL; userInfo?: string } {
  const [, scheme, userInfo, rest] = /^(https?:\/\/)(?:(.*)@)?(.*)$/is.exec(text.trim()) ?? [];
  if (scheme === undefined) {
    throw invalidOption(owner, `${what} must start with http:// or https://`);
  }
  // Else the start of a password could be taken for the host, and its end be printed as a path.
  if (userInfo !== undefined && /[/\\?#]/.test(userInfo)) {
    throw invalidOption(
      owner,
      `${what} is ambiguous: percent-encode "/", "?" and "#" in its password, and "@" in its path`,
    );
  }
  if (/\s/.test(rest!) || !URL.canParse(scheme + rest)) {
    throw invalidOption(owner, `${what} is not a valid URL`);
  }
  return { url: new URL(scheme + rest), userInfo };
}

/** Undoes percent-encoding, and leaves a stray `%` as it is. */
export function decodeUserInfo(userInfo: string): string {
  try {
    return decodeURIComponent(userInfo);
  } catch {
    return userInfo;
  }
}

/** Whether a URL names this machine. */
export function isLoopback(url: string | URL): boolean {
  const { hostname } = new URL(url);
  return /^((.+\.)?localhost\.?|127(\.\d+){3}|\[::1\]|\[::ffff:7f[\da-f]{2}:[\da-f]+\])$/.test(
    hostname,
  );
}

/** Escapes text so that it stays one segment of a path, whatever it holds. */
export function pathSegment(text: string): string {
  if (text === "." || text === "..") return text.replaceAll(".", "%2E");
  // Confluent's server looks for a context's colons before it decodes the path.
  return encodeURIComponent(text).replaceAll("%3A", ":");
}
