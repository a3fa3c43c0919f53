import {
  checkOptions,
  invalidOption,
  isObject,
  option,
  type OptionRule,
} from "@avro-bridge/core-codec/internal/support";
import type { AzureCredential } from "@avro-bridge/registry-azure";
import { checkCredential } from "@avro-bridge/registry-azure/internal";
import {
  checkTls,
  parseUrl,
  type Secret,
  secretRule,
  type TlsConfig,
} from "@avro-bridge/registry-http";

/** A token, and when it ends. */
export interface OAuthToken {
  /** The access token. */
  readonly token: string;
  /** It is kept until shortly before then. Without it, each new connection asks for a token. */
  readonly expiresAt?: Date | number;
}

/** Gives a token. In a pipeline it travels to the workers, like a function given to `map`. */
export type TokenFunction = () => string | OAuthToken | Promise<string | OAuthToken>;

/** OAuth's client-credentials grant, as for Confluent Cloud, Keycloak or Okta. */
export interface OAuthClient {
  /** The issuer's token endpoint. */
  readonly tokenUrl: string;
  /** The client's id at the issuer. */
  readonly clientId: Secret;
  /** Give `{ env }` or `{ file }` to keep it out of the job graph. */
  readonly clientSecret: Secret;
  /** The scope to ask for. */
  readonly scope?: string;
  /** Certificates for the issuer. Default: those for the brokers, and Node's own authorities. */
  readonly tls?: TlsConfig;
}

/** Whose identity signs the token for Amazon MSK. With none given, AWS's default chain decides. */
export interface MskIdentity {
  /** Default: the one in the broker's name, or else `AWS_REGION`. */
  readonly region?: string;
  /** A profile in AWS's config files. */
  readonly profile?: string;
  /** A role to assume. */
  readonly roleArn?: string;
  /** The name of that role's session. */
  readonly roleSessionName?: string;
}

/** The OAUTHBEARER login, with one source of tokens. */
export type OAuthConfig = {
  /** Chooses this login. */
  readonly mechanism: "OAUTHBEARER";
  /** Sent with the token, such as Confluent Cloud's `logicalCluster` and `identityPoolId`. */
  readonly extensions?: Readonly<Record<string, string>>;
  /** A token takes its place. */
  readonly username?: undefined;
  /** A token takes its place. */
  readonly password?: undefined;
} & (
  | OAuthClient
  | {
      /** A function, or a token that something else keeps fresh. */
      readonly token: Secret | TokenFunction;
    }
  | {
      /** Microsoft Entra ID, for Event Hubs: a credential as for Azure's registry. */
      readonly azure: AzureCredential;
      /** Default `https://<the first broker's host>/.default`. */
      readonly scope?: string;
    }
  | {
      /** IAM, for Amazon MSK. It needs the package `aws-msk-iam-sasl-signer-js`. */
      readonly aws: MskIdentity;
    }
);

/** What SASL can carry: its separator is a control character. */
const isExtension = ([name, value]: [string, unknown]): boolean =>
  /^(?!auth$)[A-Za-z]+$/.test(name) && typeof value === "string" && /^[ -~]+$/.test(value);

const commonRules = {
  mechanism: option.any,
  extensions: {
    expected: 'an object of ASCII texts, with names of letters only, other than "auth"',
    accepts: (value: unknown) => isObject(value) && Object.entries(value).every(isExtension),
  },
};

const rulesBySource: Record<string, Record<string, OptionRule>> = {
  tokenUrl: {
    tokenUrl: option.text,
    clientId: option.required(secretRule),
    clientSecret: option.required(secretRule),
    scope: option.text,
    tls: option.object,
  },
  token: {
    token: option.either(secretRule, {
      expected: "a function",
      accepts: (value) => typeof value === "function",
    }),
  },
  azure: { azure: option.object, scope: option.text },
  aws: { aws: option.object },
};

const mskRules = {
  region: option.text,
  profile: option.text,
  roleArn: option.text,
  roleSessionName: option.text,
} satisfies Record<keyof MskIdentity, OptionRule>;

export function checkOAuth(owner: string, sasl: OAuthConfig): void {
  const given: Record<string, unknown> = { ...sasl };
  const [source, another] = Object.keys(rulesBySource).filter((name) => given[name] !== undefined);
  if (!source || another) {
    throw invalidOption(
      owner,
      'OAUTHBEARER needs exactly one of "tokenUrl", "token", "azure" and "aws"',
    );
  }
  checkOptions(owner, sasl, { ...commonRules, ...rulesBySource[source] });
  if (isObject(given.azure)) checkCredential(`${owner} azure`, given.azure);
  if (isObject(given.tls)) checkTls(`${owner} tls`, given.tls);
  if (isObject(given.aws)) {
    checkOptions(`${owner} aws`, given.aws, mskRules);
    if (given.aws.profile && given.aws.roleArn) {
      throw invalidOption(`${owner} aws`, 'give "profile" or "roleArn", not both');
    }
  }
  const { tokenUrl } = given;
  if (typeof tokenUrl === "string" && parseUrl(owner, '"tokenUrl"', tokenUrl).userInfo) {
    throw invalidOption(owner, '"tokenUrl" must have no user name or password');
  }
}
