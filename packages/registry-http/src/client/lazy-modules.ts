/* eslint-disable @typescript-eslint/no-require-imports -- an import would load them at once */
// axios, rxjs and node-forge take far longer to load than all the rest, and a process that only
// checks a config or reads a framing never needs them.

export const loadRxjs = (): typeof import("rxjs") => require("rxjs") as typeof import("rxjs");

export const loadTransport = (): typeof import("./transport") =>
  require("./transport") as typeof import("./transport");

export const loadPkcs12 = (): typeof import("../stores/pkcs12") =>
  require("../stores/pkcs12") as typeof import("../stores/pkcs12");
