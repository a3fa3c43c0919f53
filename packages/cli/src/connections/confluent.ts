import { usageError } from "../terminal/failure";
import {
  type ConnectionOptions,
  fromEnvironment,
  hasKey,
  type Properties,
  type SubjectChoice,
} from "./connection-options";

export function confluentOptions(
  { rules }: ConnectionOptions,
  properties: Properties,
  { subject, topic, strategy }: SubjectChoice,
): { registry: Properties } & Pick<ConnectionOptions, "rules"> & SubjectChoice {
  const registry = { ...loginFromEnvironment(properties), ...properties };
  // With --subject, a topic says only where the messages are.
  return { registry, rules, ...(subject === undefined ? { topic, strategy } : { subject }) };
}

/** A login in the properties file comes first. */
function loginFromEnvironment(properties: Properties): Properties {
  if (hasKey(properties, /basic\.auth\.user\.info$|bearer\.auth\.(token|client\.secret)$/))
    return {};
  const userInfo = fromEnvironment("AVRO_BRIDGE_REGISTRY_USER_INFO");
  const token = fromEnvironment("AVRO_BRIDGE_REGISTRY_TOKEN");
  const clientSecret = fromEnvironment("AVRO_BRIDGE_REGISTRY_CLIENT_SECRET");
  if (clientSecret && hasKey(properties, /bearer\.auth\.client\.id$/)) {
    return { "bearer.auth.client.secret": clientSecret };
  }
  if (userInfo && token) {
    throw usageError(
      "set only one of AVRO_BRIDGE_REGISTRY_USER_INFO and AVRO_BRIDGE_REGISTRY_TOKEN",
    );
  }
  if (userInfo)
    return { "basic.auth.credentials.source": "USER_INFO", "basic.auth.user.info": userInfo };
  if (token)
    return { "bearer.auth.credentials.source": "STATIC_TOKEN", "bearer.auth.token": token };
  return {};
}
