import { isObject } from "@avro-bridge/core-codec/internal/support";
import { type Algorithm, ALGORITHMS } from "../../contracts/encryption/ciphers";
import { type DekName, KEKS } from "../../contracts/encryption/key-calls";
import { Refusal } from "../refusal";
import { parseSubject, qualifiedName } from "../store/subject";
import type { Call, Handler, Routes } from "./call";

const DEKS = `${KEKS}/{kek}/deks`;

const createDek: Handler = (call, { keys }) => {
  const { algorithm, encryptedKeyMaterial } = call.body;
  const subject = qualifiedName(
    call.path.subject
      ? call.subject
      : parseSubject(requiredText(call, "subject"), call.subject.context),
  );
  const name = { kekName: call.path.kek!, subject, algorithm: algorithmOf(algorithm) };
  const material =
    typeof encryptedKeyMaterial === "string" && encryptedKeyMaterial
      ? encryptedKeyMaterial
      : undefined;
  return keys.reply(keys.addDek(name, call.chosenNumber("version") ?? 1, material));
};

export const keyRoutes: Routes = {
  [`GET ${KEKS}`]: (call, { keys }) =>
    call.page(keys.keks(call.flag("deleted")).map(({ name }) => name)),

  [`POST ${KEKS}`]: (call, { keys }) => {
    const { kmsProps, shared } = call.body;
    return keys.addKek({
      name: requiredText(call, "name"),
      kmsType: requiredText(call, "kmsType"),
      kmsKeyId: requiredText(call, "kmsKeyId"),
      kmsProps: isObject(kmsProps) ? kmsProps : undefined,
      shared: shared === true,
    });
  },

  [`GET ${KEKS}/{kek}`]: (call, { keys }) => keys.getKek(call.path.kek!, call.flag("deleted")),

  [`GET ${DEKS}`]: (call, { keys }) => {
    const deks = keys.deks({ kekName: call.path.kek! }, call.flag("deleted"));
    return call.page([...new Set(deks.map(({ subject }) => subject))]);
  },

  [`POST ${DEKS}`]: createDek,
  [`POST ${DEKS}/{subject}`]: createDek,

  [`GET ${DEKS}/{subject}`]: (call, { keys }) =>
    keys.reply(keys.getDek(dekName(call), 1, call.flag("deleted"))),

  [`GET ${DEKS}/{subject}/versions`]: (call, { keys }) =>
    call.page(keys.deks(dekName(call), call.flag("deleted")).map(({ version }) => version)),

  [`GET ${DEKS}/{subject}/versions/{version}`]: (call, { keys }) =>
    keys.reply(keys.getDek(dekName(call), call.version, call.flag("deleted"))),

  [`DELETE ${DEKS}/{subject}`]: (call, { keys }) => {
    keys.deleteDeks(keys.deks(dekName(call), true), call.flag("permanent"));
    return {};
  },

  [`DELETE ${DEKS}/{subject}/versions/{version}`]: (call, { keys }) => {
    keys.deleteDeks([keys.getDek(dekName(call), call.version, true)], call.flag("permanent"));
    return {};
  },
};

const dekName = (call: Call): DekName => ({
  kekName: call.path.kek!,
  subject: qualifiedName(call.subject),
  algorithm: algorithmOf(call.query.get("algorithm")),
});

function algorithmOf(given: unknown): Algorithm {
  const algorithm = ALGORITHMS.find((each) => each === (given ?? "AES256_GCM"));
  if (algorithm) return algorithm;
  throw new Refusal(42271, `The algorithm must be one of ${ALGORITHMS.join(", ")}.`);
}

function requiredText(call: Call, property: string): string {
  const value = call.body[property];
  if (typeof value === "string" && value !== "") return value;
  throw new Refusal(42271, `"${property}" is needed.`);
}
