import { notPermitted, Refusal, schemaNotFound } from "../refusal";
import { reasonsAgainstRegistering } from "./compatibility";
import { withInheritance } from "./inheritance";
import { prepareSchema, type Submission } from "./prepare-schema";
import type { Registry } from "./registry";
import { isSameSchema, type PreparedSchema, type SchemaVersion, sortedJson } from "./stored-schema";
import { isValidSubject, qualifiedName, type Subject } from "./subject";

/** What a client may choose while a subject is in `IMPORT` mode. */
interface Placement {
  readonly id?: number;
  readonly version?: number;
}

export function lookUp(
  registry: Registry,
  submission: Submission,
  withDeleted: boolean,
): SchemaVersion {
  const versions = registry.versions.ofKnown(submission.subject, withDeleted);
  const found =
    findMatch(versions, prepareSchema(registry, submission)) ??
    findMatch(versions, prepareSchema(registry, withInheritance(registry, submission)));
  if (!found) throw schemaNotFound();
  return found;
}

export function register(
  registry: Registry,
  submission: Submission,
  placement: Placement,
): SchemaVersion {
  const { subject } = submission;
  const name = qualifiedName(subject);
  if (subject.name === "" || !isValidSubject(subject)) {
    throw new Refusal(42208, `The subject ${JSON.stringify(name)} is not valid.`);
  }
  const isImport = registry.modes.inForce(subject).mode === "IMPORT";
  const content = prepareSchema(
    registry,
    isImport ? submission : withInheritance(registry, submission),
  );
  const versions = registry.versions.of(subject);
  // An older version that is just as it was sent will do, unless the config adds to what is sent.
  const isAddedTo = Object.keys(registry.configs.inForce(subject)).some((key) =>
    /^(default|override)/.test(key),
  );
  const existing =
    (isAddedTo ? undefined : findMatch(versions, prepareSchema(registry, submission))) ??
    findMatch(versions, content);
  if (existing && (placement.id ?? existing.id) === existing.id) return existing;

  registry.checkWritable(subject);
  if (isImport) {
    checkImport(registry, subject, content, placement);
    return registry.versions.add(subject, content, placement);
  }
  if (placement.id !== undefined) throw notPermitted(`Subject ${name} is not in import mode`);
  const reasons = reasonsAgainstRegistering(registry, subject, content);
  if (reasons.length > 0) {
    throw new Refusal(
      40901,
      `Schema being registered is incompatible with an earlier schema for subject "${name}", ` +
        `details: [${reasons.join(", ")}]`,
    );
  }
  return registry.versions.add(subject, content, {});
}

/** A schema sent with everything written out also matches a version stored with references. */
function findMatch(versions: SchemaVersion[], sent: PreparedSchema): SchemaVersion | undefined {
  const extras = ({ schemaType, metadata, ruleSet }: PreparedSchema): string =>
    sortedJson([schemaType, metadata, ruleSet]);
  const isWrittenOut = (stored: PreparedSchema): boolean =>
    sent.references.length === 0 &&
    stored.resolved === sent.resolved &&
    extras(stored) === extras(sent);
  return (
    versions.findLast(({ content }) => isSameSchema(content, sent)) ??
    versions.findLast(({ content }) => isWrittenOut(content))
  );
}

function checkImport(
  { versions }: Registry,
  subject: Subject,
  content: PreparedSchema,
  { id, version }: Placement,
): void {
  if (id === undefined) {
    throw notPermitted(`Subject ${qualifiedName(subject)} is in import mode, so an id is needed`);
  }
  if (versions.withId(subject.context, id).some((other) => !isSameSchema(other.content, content))) {
    throw notPermitted(`The id ${id} belongs to another schema`);
  }
  const knownId = versions.idOf(subject.context, content) ?? id;
  if (knownId !== id) throw new Refusal(42207, `The schema has the id ${knownId}, not ${id}`);
  if (version !== undefined && versions.find(subject, version, true)) {
    throw notPermitted(`Subject ${qualifiedName(subject)} already has a version ${version}`);
  }
}
