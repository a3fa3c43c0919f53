import { receiveValue, shipValue } from "../closures";
import { replaceSerialiser } from "../serialiser";
import { currentStep } from "./pipeline-graph";
import type { Repair } from "./repair";

/** The SDK ships a function without what it captures, and changes the data that it does ship. */
export const shippedData: Repair = {
  name: "shipped functions and data",
  versions: ["2.49.0"],
  apply() {
    replaceSerialiser("serialize", (value) => shipValue(value, `the step "${currentStep()}"`));
    replaceSerialiser("deserialize", receiveValue);
  },
};
