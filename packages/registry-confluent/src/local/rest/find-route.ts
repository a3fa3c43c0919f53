import { Refusal } from "../refusal";
import type { Handler } from "./call";
import { compatibilityRoutes } from "./compatibility-routes";
import { keyRoutes } from "./key-routes";
import { schemaRoutes } from "./schema-routes";
import { settingRoutes } from "./setting-routes";
import { subjectRoutes } from "./subject-routes";

const segmentsOf = (path: string): string[] => path.split("/").filter((segment) => segment !== "");

/** Each route also exists below a context's base URL. */
const routes = Object.entries({
  ...schemaRoutes,
  ...subjectRoutes,
  ...compatibilityRoutes,
  ...settingRoutes,
  ...keyRoutes,
}).flatMap(([line, handler]) => {
  const [method, path = ""] = line.split(" ");
  return [path, `/contexts/{context}${path}`].map((each) => ({
    method,
    pattern: segmentsOf(each),
    handler,
  }));
});

export function findRoute(
  method: string,
  path: string,
): { handler: Handler; parameters: Record<string, string> } {
  const segments = segmentsOf(path).map(decodeSegment);
  const candidates = routes.filter(
    ({ pattern }) =>
      pattern.length === segments.length &&
      pattern.every((part, index) => part.startsWith("{") || part === segments[index]),
  );
  if (candidates.length === 0) throw new Refusal(404, "HTTP 404 Not Found");
  const route = candidates.find((candidate) => candidate.method === method);
  if (!route) throw new Refusal(405, "HTTP 405 Method Not Allowed");

  const parameters: Record<string, string> = {};
  for (const [index, segment] of segments.entries()) {
    const part = route.pattern[index];
    if (part?.startsWith("{")) parameters[part.slice(1, -1)] = segment;
  }
  return { handler: route.handler, parameters };
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new Refusal(400, "The path is not percent-encoded UTF-8.");
  }
}
