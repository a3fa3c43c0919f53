import { schemaNotFound } from "../refusal";
import { deleteSubject, deleteVersion } from "../store/deletion";
import { lookUp, register } from "../store/registration";
import type { Registry } from "../store/registry";
import type { SchemaVersion } from "../store/stored-schema";
import type { Call, Routes } from "./call";
import { schemaReply, subjectNames, underPrefix, versionReply, visible } from "./replies";

export const subjectRoutes: Routes = {
  "GET /subjects": (call, registry) => {
    // A subject counts as deleted only when all of its versions are.
    const entries = visible(underPrefix(registry, call), call).filter(
      ({ subject }) => !call.flag("deletedOnly") || registry.versions.of(subject).length === 0,
    );
    return call.page(subjectNames(entries));
  },

  "POST /subjects/{subject}": (call, registry) =>
    versionReply(lookUp(registry, call.submission, call.flag("deleted")), call),

  "DELETE /subjects/{subject}": (call, registry) =>
    deleteSubject(registry, call.subject, call.flag("permanent")),

  "GET /subjects/{subject}/metadata": (call, { versions }) => {
    const values = call.query.getAll("value");
    const found = versions
      .ofKnown(call.subject, call.flag("deleted"))
      .findLast(({ content: { metadata } }) =>
        call.query
          .getAll("key")
          .every((key, at) => metadata?.properties?.[key] === (values[at] ?? "")),
      );
    if (!found) throw schemaNotFound();
    return versionReply(found, call);
  },

  "GET /subjects/{subject}/versions": (call, { versions }) => {
    const entries = versions.ofKnown(
      call.subject,
      call.flag("deleted") || call.flag("deletedOnly"),
    );
    return call.page(visible(entries, call)).map(({ version }) => version);
  },

  "POST /subjects/{subject}/versions": (call, registry) => {
    const placement = { id: call.chosenNumber("id"), version: call.chosenNumber("version") };
    const entry = register(registry, call.submission, placement);
    return { id: entry.id, version: entry.version, ...schemaReply(entry, call) };
  },

  "GET /subjects/{subject}/versions/{version}": (call, registry) =>
    versionReply(chosen(call, registry), call),

  "GET /subjects/{subject}/versions/{version}/schema": (call, registry) =>
    schemaReply(chosen(call, registry), call).schema,

  "GET /subjects/{subject}/versions/{version}/referencedby": (call, { versions }) => {
    const referrers = versions.referrersOf(versions.get(call.subject, call.version, true));
    return call.page([...new Set(referrers.map(({ id }) => id))].sort((a, b) => a - b));
  },

  "DELETE /subjects/{subject}/versions/{version}": (call, registry) =>
    deleteVersion(registry, call.subject, call.version, call.flag("permanent")),
};

const chosen = (call: Call, { versions }: Registry): SchemaVersion =>
  versions.get(call.subject, call.version, call.flag("deleted"));
