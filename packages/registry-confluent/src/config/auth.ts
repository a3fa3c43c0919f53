import {
  checkOptions,
  invalidOption,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import {
  basicLogin,
  bearerLogin,
  clientCredentialsLogin,
  type Login,
  parseUrl,
  readSecret,
  secretRule,
} from "@avro-bridge/registry-http";
import { type ConfluentAuth, type ConfluentRegistryConfig, OWNER } from "./registry-config";

const AUTH = `${OWNER} auth`;
const secret = option.required(secretRule);
const routing = { logicalCluster: option.text, identityPoolId: option.text };

/** Each way to log in, by the options that it takes. */
const FORMS: readonly Readonly<Record<string, OptionRule>>[] = [
  { username: secret, password: secret },
  { userInfo: secret },
  { token: secret, ...routing },
  {
    tokenUrl: option.required(option.text),
    clientId: secret,
    clientSecret: secret,
    scope: option.text,
    renewBeforeMs: option.integer(0),
    ...routing,
  },
];

export function checkAuth(auth: ConfluentAuth): void {
  const names = FORMS.flatMap((form) => Object.keys(form));
  checkOptions(AUTH, auth, Object.fromEntries(names.map((name) => [name, option.any])));
  const [form, another] = FORMS.filter((rules) =>
    Object.keys(auth).some((name) => rules[name]?.required),
  );
  if (!form || another) {
    throw invalidOption(
      AUTH,
      "give exactly one of { username, password }, { userInfo }, { token } and { tokenUrl, clientId, clientSecret }",
    );
  }
  checkOptions(AUTH, auth, form);
  if ("userInfo" in auth && typeof auth.userInfo === "string") checkUserInfo(auth.userInfo);
  if ("tokenUrl" in auth && parseUrl(AUTH, "the token URL", auth.tokenUrl).userInfo !== undefined) {
    throw invalidOption(AUTH, 'the token URL holds credentials: give them as "clientSecret"');
  }
}

function checkUserInfo(userInfo: string): string {
  if (userInfo.includes(":")) return userInfo;
  throw invalidOption(AUTH, "the user info must have the form user:password");
}

export function loginFor(config: ConfluentRegistryConfig): Login | undefined {
  const { auth } = config;
  if (auth === undefined) return undefined;
  if ("token" in auth) return bearerLogin(auth.token);
  if ("tokenUrl" in auth) return clientCredentialsLogin({ ...auth, sendIn: "header" }, config);
  if ("userInfo" in auth) {
    return basicLogin(() => checkUserInfo(readSecret(auth.userInfo, "the registry's user info")));
  }
  return basicLogin(() => {
    const username = readSecret(auth.username, "the registry's user name");
    return `${username}:${readSecret(auth.password, "the registry's password")}`;
  });
}

/** The headers by which Confluent Cloud routes a bearer token. */
export function routingHeaders(auth: ConfluentAuth | undefined): Record<string, string> {
  if (auth === undefined || !("token" in auth || "tokenUrl" in auth)) return {};
  return {
    ...(auth.logicalCluster && { "target-sr-cluster": auth.logicalCluster }),
    ...(auth.identityPoolId && { "Confluent-Identity-Pool-Id": auth.identityPoolId }),
  };
}
