import { record, type Shape } from "./shape";

const pageView = (name: string, min: number, max: number): Shape => ({
  name,
  schema: record("bench.View", { id: "long", url: "string", position: "int", mobile: "boolean" }),
  make: (random) => ({
    id: random.long(1, 2 ** 40),
    url: random.word(min, max),
    position: random.int(0, 500),
    mobile: random.int(0, 1) === 1,
  }),
});

const logLine: Shape = {
  name: "log line",
  schema: record("bench.Line", { at: "long", trace: "string", path: "string", text: "string" }),
  make: (random) => ({
    at: BigInt(random.time()),
    trace: random.uuid(),
    path: random.word(30, 80),
    text: random.word(80, 160),
  }),
};

/** Small records whose time goes to making strings, where no library can do much better than Node. */
export const STRING_SHAPES: readonly Shape[] = [
  pageView("URL of 20 to 36", 20, 36),
  pageView("URL of 50", 50, 50),
  pageView("URL of 64 to 200", 64, 200),
  logLine,
];
