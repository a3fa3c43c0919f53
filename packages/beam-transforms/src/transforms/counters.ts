/** The names of the Beam counters that the transforms keep. */
export const COUNTERS = {
  decoded: "avro.decoded",
  encoded: "avro.encoded",
  decodeFailures: "avro.decodeFailures",
  encodeFailures: "avro.encodeFailures",
  tombstonesDropped: "avro.tombstonesDropped",
  registryCalls: "avro.registryCalls",
  emptyFiles: "avro.emptyFiles",
  late: "avro.lateRecords",
} as const;
