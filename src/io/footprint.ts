import type { Batch } from "../core/batch.js";
import type { Extent } from "../core/crs.js";
import type { Footprint } from "../core/layer.js";

const MOST_SAMPLES = 4096;

/** The bounds of the features that are not rejected, or null if they have no vertex. */
export function extentOf(batch: Batch): Extent | null {
  const { xy } = batch;
  let west = Number.POSITIVE_INFINITY;
  let south = west;
  let east = -west;
  let north = east;
  for (let feature = 0; feature < batch.count; feature++) {
    if (batch.isRejected(feature)) continue;
    for (let i = 2 * batch.vertexOf(feature), end = 2 * batch.vertexOf(feature + 1); i < end; i += 2) {
      if (xy[i] < west) west = xy[i];
      if (xy[i] > east) east = xy[i];
      if (xy[i + 1] < south) south = xy[i + 1];
      if (xy[i + 1] > north) north = xy[i + 1];
    }
  }
  return west <= east ? [west, south, east, north] : null;
}

export function unionOf(a: Extent | null, b: Extent | null): Extent | null {
  if (!a || !b) return a ?? b;
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}

/** One batch's footprint, with every feature in its sample. */
export function footprintOf(batch: Batch): Footprint {
  const sample: number[] = [];
  for (let feature = 0; feature < batch.count; feature++) {
    const vertex = batch.vertexOf(feature);
    if (!batch.isRejected(feature) && vertex < batch.vertexOf(feature + 1))
      sample.push(batch.xy[2 * vertex], batch.xy[2 * vertex + 1]);
  }
  return { extent: extentOf(batch), sample };
}

/** Gathers the footprints of a layer's batches, in order. It halves its sample whenever that is full. */
export class FootprintScan {
  readonly footprint: Footprint = { extent: null, sample: [] };
  private seen = 0;
  private stride = 1;

  add({ extent, sample }: Footprint): void {
    const { footprint } = this;
    footprint.extent = unionOf(footprint.extent, extent);
    for (let i = 0; i < sample.length; i += 2) {
      if (this.seen++ % this.stride !== 0) continue;
      footprint.sample.push(sample[i], sample[i + 1]);
      if (footprint.sample.length < 2 * MOST_SAMPLES) continue;
      footprint.sample = footprint.sample.filter((_, at) => at % 4 < 2);
      this.stride *= 2;
    }
  }
}
