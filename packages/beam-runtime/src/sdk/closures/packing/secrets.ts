const SECRET_NAME =
  /secret|passw|passphrase|token|credential|(^|_)(key|apikey|pass|auth|pat)(_|$)|connection_?string|user_info/i;
const URL_WITH_PASSWORD = /:\/\/[^/@\s]*:[^/@\s]+@/;

/** A shorter value is more likely a switch, such as `true`, than a secret. */
const SHORTEST = 6;
/** From this length a value is not found inside another text by chance. */
const DISTINCTIVE = 12;

/** Gives a function that names the secret environment variable whose value a text holds. */
export function secretFinder(): (text: string) => string | undefined {
  const secrets = Object.entries(process.env as Record<string, string>).filter(
    ([name, value]) =>
      value.length >= SHORTEST && (SECRET_NAME.test(name) || URL_WITH_PASSWORD.test(value)),
  );
  return (text) =>
    secrets.find(
      ([, value]) => text === value || (value.length >= DISTINCTIVE && text.includes(value)),
    )?.[0];
}
