import { type Batch, Role } from "../core/batch.js";
import type { Extent } from "../core/crs.js";
import { wrapDegrees } from "../core/units.js";

const EDGES_PER_BAND = 4;
const MOST_BANDS = 1024;

/** A polygon with its holes, with edges that are straight in longitude and latitude. Its longitudes do not wrap. */
export class Region {
  readonly extent: Extent = [Infinity, Infinity, -Infinity, -Infinity];
  /** In square degrees. */
  readonly area: number;
  readonly centroid: [lon: number, lat: number];
  /** x1, y1, x2, y2 of each edge. */
  private readonly edges: number[] = [];
  /** The edges that reach into each band of latitude. */
  private bands: number[][] | undefined;

  /** `shell` is a path of the batch. The holes that follow it are taken too. */
  constructor(batch: Batch, geodetic: Float64Array, shell: number) {
    const { extent, edges } = this;
    const [lon, lat] = geodetic.subarray(2 * batch.firstVertex[shell]);
    let [area, momentX, momentY] = [0, 0, 0];
    for (let path = shell; path === shell || (path < batch.pathCount && batch.roles[path] === Role.Hole); path++) {
      let [twice, sumX, sumY] = [0, 0, 0];
      for (let at = 2 * batch.firstVertex[path]; at < 2 * batch.firstVertex[path + 1] - 2; at += 2) {
        const [x1, y1] = [wrapDegrees(geodetic[at] - lon), geodetic[at + 1] - lat];
        const [x2, y2] = [wrapDegrees(geodetic[at + 2] - lon), geodetic[at + 3] - lat];
        const cross = x1 * y2 - x2 * y1;
        twice += cross;
        sumX += cross * (x1 + x2);
        sumY += cross * (y1 + y2);
        edges.push(lon + x1, lat + y1, lon + x2, lat + y2);
        extent[0] = Math.min(extent[0], lon + x1);
        extent[1] = Math.min(extent[1], lat + y1);
        extent[2] = Math.max(extent[2], lon + x1);
        extent[3] = Math.max(extent[3], lat + y1);
      }
      const sign = Math.sign(twice) * (path === shell ? 1 : -1);
      area += (sign * twice) / 2;
      momentX += (sign * sumX) / 6;
      momentY += (sign * sumY) / 6;
    }
    this.area = Math.max(0, area);
    this.centroid = area > 0 ? [lon + momentX / area, lat + momentY / area] : [lon, lat];
  }

  /** The longitudes at which a parallel crosses the outline, in no order. */
  crossings(lat: number): number[] {
    const { edges } = this;
    this.bands ??= this.banded();
    const found: number[] = [];
    for (const at of this.bands[this.bandOf(lat, this.bands.length)]) {
      const y1 = edges[at + 1];
      const y2 = edges[at + 3];
      if (y1 > lat !== y2 > lat) found.push(edges[at] + ((lat - y1) / (y2 - y1)) * (edges[at + 2] - edges[at]));
    }
    return found;
  }

  contains(lon: number, lat: number): boolean {
    const near = this.extent[0] + wrapDegrees(lon - this.extent[0]);
    let inside = false;
    for (const crossing of this.crossings(lat)) if (crossing > near) inside = !inside;
    return inside;
  }

  private banded(): number[][] {
    const { edges } = this;
    const count = Math.min(MOST_BANDS, Math.ceil(edges.length / 4 / EDGES_PER_BAND) + 1);
    const bands = Array.from({ length: count }, (): number[] => []);
    for (let at = 0; at < edges.length; at += 4) {
      const [one, other] = [this.bandOf(edges[at + 1], count), this.bandOf(edges[at + 3], count)];
      for (let band = Math.min(one, other); band <= Math.max(one, other); band++) bands[band].push(at);
    }
    return bands;
  }

  private bandOf(lat: number, count: number): number {
    const share = (lat - this.extent[1]) / (this.extent[3] - this.extent[1]);
    return Math.max(0, Math.min(count - 1, Math.floor(share * count) || 0));
  }
}
