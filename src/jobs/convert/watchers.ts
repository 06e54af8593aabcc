import type { Ellipsoid } from "../../core/crs.js";
import type { Watcher, Watchers } from "../../engine/task.js";

/** What a job may learn of each batch as the stages leave it, on whichever thread that is. */
export const WATCHERS: Watchers = {
  async digest(layer): Promise<Watcher> {
    const { digestBatch } = await import("../../report/digest/digest.js");
    return (batch) => digestBatch(batch, layer);
  },
  async parcels(layer, id): Promise<Watcher> {
    const { parcelTaker } = await import("../../stages/topology/parcels.js");
    return parcelTaker(layer, id as string | undefined);
  },
  async geodesics(_layer, ellipsoid): Promise<Watcher> {
    const { geodesicSizes } = await import("../verify/geodesics.js");
    return (batch) => geodesicSizes(batch, ellipsoid as Ellipsoid);
  },
  async totals(layer, by): Promise<Watcher> {
    const { batchTotals } = await import("../../engine/totals/of-batch.js");
    return batchTotals(by as string[], layer);
  },
};
