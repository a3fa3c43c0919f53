const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

/** The options of a line such as `...PlainLoginModule required username="a" password='b';`. */
export function jaasOptions(line: string): Map<string, string> {
  const pairs = line.matchAll(
    /([\w.]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|([^\s;]+))/g,
  );
  return new Map(
    [...pairs].map(([, name = "", double, single, bare = ""]) => [
      name,
      (double ?? single)?.replace(/\\(.)/g, (_, char: string) => ESCAPES[char] ?? char) ?? bare,
    ]),
  );
}
