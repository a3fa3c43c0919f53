import { distribution, counter } from "apache-beam";
import { VarIntCoder } from "apache-beam/coders/standard_coders";
import type { MonitoringInfo } from "apache-beam/proto/metrics";
import { MetricsContainer } from "apache-beam/worker/metrics";
import { Reader, Writer } from "../libraries";
import { methodOf, type Repair, replaceMethods } from "./repair";

interface Cell {
  is_set: boolean;
  value: { reset(): void };
  toEmptyMonitoringInfo(): MonitoringInfo;
}
type Distribution = Record<"count" | "sum" | "min" | "max", number>;

function encode(...numbers: number[]): Uint8Array {
  const writer = new Writer();
  // Beam's metrics are integers, and a strange one is no reason to fail a bundle.
  for (const number of numbers) writer.int64(Number.isFinite(number) ? Math.trunc(number) : 0);
  return writer.finish();
}

export const metrics: Repair = {
  name: "metrics",
  versions: ["2.49.0"],
  apply() {
    // The classes are not exported, but a container makes instances of them.
    const container = new MetricsContainer();
    const counterCell = container.getMetric("", "", counter("")) as unknown as Cell;
    const distributionCell = container.getMetric("", "", distribution("")) as unknown as Cell;
    const cellClass = counterCell.constructor as unknown as { prototype: Cell };

    const describe = methodOf(cellClass, "toEmptyMonitoringInfo");
    replaceMethods<Cell>(cellClass, {
      // The SDK keeps the value, so each bundle reports all earlier ones again.
      reset() {
        this.is_set = false;
        this.value.reset();
      },
      // Runners drop or merge metrics without the label that Beam specifies.
      toEmptyMonitoringInfo() {
        const info = describe.call(this);
        const { TRANSFORM, ...labels } = info.labels;
        return TRANSFORM ? { ...info, labels: { ...labels, PTRANSFORM: TRANSFORM } } : info;
      },
    });

    replaceMethods<{ value: number }>(counterCell.value.constructor, {
      payload() {
        return encode(this.value);
      },
    });

    // The SDK puts a length first, which a runner reads as the count.
    replaceMethods<Distribution>(distributionCell.value.constructor, {
      payload() {
        return encode(this.count, this.sum, this.min, this.max);
      },
      loadFromPayload(payload: Uint8Array) {
        const reader = new Reader(payload);
        for (const part of ["count", "sum", "min", "max"] as const) {
          this[part] = Number(VarIntCoder.INSTANCE.decode(reader));
        }
      },
    });
  },
};
