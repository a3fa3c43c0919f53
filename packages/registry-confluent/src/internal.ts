// For the other Avro Bridge packages, which are released in step with this one. Not for users.
export { submitRules } from "./client/arguments";
export { type RuledSchema, SubjectClient } from "./client/subject-client";
export { readConfluentInput, worstCaseMs } from "./config/read-input";
export { type Defaultable, withPropertyDefaults } from "./config/property-defaults";
export {
  contractRules,
  type ContractSettings,
  contractSettings,
} from "./contracts/contract-options";
export { readContract } from "./contracts/rule-set";
export { confluentFraming } from "./framing/confluent-framing";
export {
  checkSubjectOptions,
  knownSubject,
  subjectFor,
  subjectRules,
  type SubjectSettings,
} from "./subjects/subject-options";
