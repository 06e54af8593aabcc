import type { Batch } from "../../core/batch.js";
import type { Crs, Extent } from "../../core/crs.js";
import { METRES_PER_FOOT } from "../../core/units.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { degreesOutside } from "../../crs/operations/extents.js";
import { AREA_MARGIN } from "../../crs/operations/ranking.js";
import type { ReprojectPlan } from "./plan.js";

/** In degrees of arc. National grids stretch one UTM zone this far: all of Norway on zone 33. */
const FAR = 6;
const KM_PER_DEGREE = 111;

interface Zone {
  code: string;
  name: string;
  box: Extent;
  margin: number;
}

/** Watches for features that lie far from where their CRSs or their operation are meant for. */
export class AreaWatch {
  private readonly zones: Zone[] = [];
  private readonly pair = new Float64Array(2);

  constructor(private readonly plan: ReprojectPlan) {
    const { source, target, area, operation } = plan;
    const watch = (code: string, name: string, box: Extent | undefined, margin: number): void => {
      const everywhere = !box || (box[2] - box[0] >= 360 && box[3] - box[1] >= 170);
      if (!everywhere) this.zones.push({ code, name, box, margin });
    };
    watch("OUTSIDE_AREA_OF_USE", source.name, source.area, FAR);
    watch("OUTSIDE_AREA_OF_USE", target.name, target.area, FAR);
    watch("OUTSIDE_OPERATION_AREA", `the operation "${operation.name}"`, area, AREA_MARGIN);
  }

  /** Judges each feature by its first vertex, before the batch has moved. */
  check(batch: Batch): void {
    const { zones, pair } = this;
    if (zones.length === 0) return;
    const { xy, geodetic } = batch;
    let told: Map<string, string> | undefined;
    for (let feature = 0; feature < batch.count; feature++) {
      const at = 2 * batch.vertexOf(feature);
      if (at === 2 * batch.vertexOf(feature + 1) || batch.isRejected(feature)) continue;
      if (!geodetic) this.locate(xy[at], xy[at + 1]);
      const lon = geodetic ? geodetic[at] : pair[0];
      const lat = geodetic ? geodetic[at + 1] : pair[1];
      for (let index = 0; index < zones.length; index++) {
        const zone = zones[index];
        const { box } = zone;
        if (lon >= box[0] && lon <= box[2] && lat >= box[1] && lat <= box[3]) continue;
        if (!(degreesOutside(box, lon, lat) > zone.margin)) continue;
        // Only the first message of a kind is kept, so the rest need none of their own.
        told ??= new Map();
        const message = told.get(zone.code) ?? this.describe(zone, lon, lat, xy[at], xy[at + 1]);
        told.set(zone.code, message);
        batch.warn(feature, zone.code, message);
        break;
      }
    }
  }

  /** A sentence on the slip that would put this point inside every area of use, if there is one. */
  likelyCause(x: number, y: number): string | undefined {
    const { source } = this.plan;
    const fits = (tryX: number, tryY: number): boolean => {
      const [lon, lat] = this.locate(tryX, tryY);
      return Math.abs(lat) <= 90 && this.zones.every(({ box }) => degreesOutside(box, lon, lat) <= FAR / 2);
    };
    if (this.zones.length === 0 || fits(x, y)) return undefined;
    if (source.projection && Math.abs(x) <= 180 && Math.abs(y) <= 90) {
      return "The coordinates look like degrees, not a grid's: try --from EPSG:4326.";
    }
    return slips(source, x, y).find(([, tryX, tryY]) => fits(tryX, tryY))?.[0];
  }

  private locate(x: number, y: number): Float64Array {
    const { pair } = this;
    pair[0] = x;
    pair[1] = y;
    coordinateSystem(this.plan.source).toGeodetic(pair, pair, 1);
    return pair;
  }

  private describe({ name, box }: Zone, lon: number, lat: number, x: number, y: number): string {
    const km = Number((degreesOutside(box, lon, lat) * KM_PER_DEGREE).toPrecision(2));
    const found = `Longitude ${lon.toFixed(3)}, latitude ${lat.toFixed(3)} lies about ${km} km outside the area of ${name}.`;
    return `${found} ${this.likelyCause(x, y) ?? "Check that --from and --to are the right CRSs for this place."}`;
  }
}

function slips(crs: Crs, x: number, y: number): [cause: string, x: number, y: number][] {
  if (!crs.projection) {
    return [
      ["Latitude and longitude are probably swapped: longitude comes first. If so, pass --swap-xy.", y, x],
      ["The longitude probably has the wrong sign: west is negative.", -x, y],
      ["The latitude probably has the wrong sign: south is negative.", x, -y],
    ];
  }
  const ratio = crs.unit.size === 1 ? METRES_PER_FOOT : 1 / crs.unit.size;
  return [
    ["Easting and northing are probably swapped: easting comes first. If so, pass --swap-xy.", y, x],
    [`The coordinates are probably in ${crs.unit.size === 1 ? "feet" : "metres"}.`, x * ratio, y * ratio],
  ];
}
