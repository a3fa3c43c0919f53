// A stand-in for the parts of AWS Glue that moto lacks: pending and failed versions, pages, refusals.
const { randomUUID } = require("node:crypto");
const { createServer } = require("node:http");
const { announce, listen } = require("./serve");

const versions = [];
const requests = [];
let script = { refusals: [], pendingPolls: 0, verdict: "AVAILABLE" };

const refusal = (type, message) => [
  400,
  { __type: `com.amazonaws.glue#${type}`, Message: message },
];
const missing = refusal("EntityNotFoundException", "It is not found.");
const named = ({ RegistryName, SchemaName }) =>
  versions.filter(({ name }) => name === `${RegistryName}/${SchemaName}`);

function add({ RegistryName, SchemaName }, SchemaDefinition, DataFormat = "AVRO") {
  const version = {
    name: `${RegistryName}/${SchemaName}`,
    SchemaVersionId: randomUUID(),
    VersionNumber: named({ RegistryName, SchemaName }).length + 1,
    SchemaDefinition,
    DataFormat,
    Status: "PENDING",
    polls: script.pendingPolls,
    verdict: script.verdict,
  };
  versions.push(version);
  return [200, { SchemaVersionId: version.SchemaVersionId, Status: "PENDING" }];
}

const actions = {
  GetSchemaVersion({ SchemaVersionId, SchemaId, SchemaVersionNumber: number }) {
    const version = SchemaId
      ? named(SchemaId).at(number.LatestVersion ? -1 : number.VersionNumber - 1)
      : versions.find((each) => each.SchemaVersionId === SchemaVersionId);
    if (version && version.polls-- <= 0) version.Status = version.verdict;
    return version ? [200, version] : missing;
  },
  GetSchemaByDefinition({ SchemaId, SchemaDefinition }) {
    const version = named(SchemaId).find((each) => each.SchemaDefinition === SchemaDefinition);
    return version
      ? [200, { SchemaVersionId: version.SchemaVersionId, Status: version.Status }]
      : missing;
  },
  RegisterSchemaVersion: ({ SchemaId, SchemaDefinition }) =>
    named(SchemaId).length > 0 ? add(SchemaId, SchemaDefinition) : missing,
  CreateSchema({
    RegistryId = { RegistryName: "default-registry" },
    SchemaName,
    SchemaDefinition,
  }) {
    if (RegistryId.RegistryName === "absent") return missing;
    const id = { ...RegistryId, SchemaName };
    if (!script.loseRace) return add(id, SchemaDefinition, script.format);
    add(id, '"int"');
    return refusal("AlreadyExistsException", "It exists.");
  },
  ListSchemaVersions({ SchemaId, NextToken = "0" }) {
    const [all, at] = [named(SchemaId).reverse(), Number(NextToken)];
    if (all.length === 0) return missing;
    return [200, { Schemas: [all[at]], NextToken: at + 1 < all.length ? `${at + 1}` : undefined }];
  },
};

const server = createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray()).toString();
  const action = request.headers["x-amz-target"].replace("AWSGlue.", "");
  requests.push({ action, body, headers: request.headers });
  const scripted = script.refusals.shift();
  const [status, answer] = scripted
    ? refusal(scripted, `Refused: ${request.headers["x-amz-security-token"]}`)
    : actions[action](JSON.parse(body));
  response.writeHead(status, { "content-type": "application/x-amz-json-1.1" });
  response.end(JSON.stringify(answer));
});

void listen(server).then((port) =>
  announce(
    { endpoint: `http://127.0.0.1:${port}` },
    {
      script(changes) {
        script = { refusals: [], pendingPolls: 0, verdict: "AVAILABLE", ...changes };
        requests.length = 0;
      },
      requests: () => requests,
    },
  ),
);
