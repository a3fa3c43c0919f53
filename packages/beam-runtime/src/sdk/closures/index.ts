export { filesForWorkers } from "./by-name";
export { closeWorkerValues, withWorkerValues } from "./per-worker";
export { receiveValue } from "./receive";
export { shipValue } from "./ship";
