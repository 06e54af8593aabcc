import Flatbush from "flatbush";
import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { wrapDegrees } from "../../core/units.js";
import type { Warn } from "../../core/warnings.js";
import { Region } from "../../design/region.js";
import { numberIn, requireField } from "../../stages/number-field.js";
import { forEachBatch, type OverlayOptions } from "./overlay.js";

/** Polygons inside which points count for more, or less. Outside them a point's weight is 1. */
export interface ZoneWeights {
  zones: string;
  /** Default: each zone's field "weight" where it has one, and otherwise 2. */
  weight?: number | { field: string };
}

const USUAL_FIELD = "weight";
const USUAL_WEIGHT = 2;

/** A weight from a field. One that is absent or negative rejects the feature, and is NaN. */
export function weightIn(batch: Batch, feature: number, field: string): number {
  const weight = numberIn(batch, feature, field);
  if (weight >= 0) return weight;
  const found = Number.isNaN(weight) ? "The feature has no weight" : `The weight ${weight} is negative`;
  batch.reject(feature, new GroundgridError("BAD_FIELD", `${found}. Give 0 to leave a feature out.`, { field }));
  return Number.NaN;
}

export class Zones {
  /** Whether any point has fallen in a zone. */
  used = false;
  private readonly index: Flatbush;
  /** The zone that each box of the index bounds. One across the antimeridian has two. */
  private readonly owners: number[] = [];

  private constructor(private readonly zones: { region: Region; weight: number }[]) {
    const boxes = zones.flatMap(({ region: { extent } }, zone) => {
      const [west, south, east, north] = extent;
      const shifts = [0, ...(east > 180 ? [-360] : []), ...(west < -180 ? [360] : [])];
      this.owners.push(...shifts.map(() => zone));
      return shifts.map((shift) => [west + shift, south, east + shift, north]);
    });
    this.index = new Flatbush(boxes.length);
    for (const [west, south, east, north] of boxes) this.index.add(west, south, east, north);
    this.index.finish();
  }

  static async read(
    { zones: path, weight }: ZoneWeights,
    under: Layer,
    options: OverlayOptions,
    warn: Warn,
  ): Promise<Zones> {
    if (typeof weight === "number" && !(weight >= 0 && weight < Infinity))
      throw new GroundgridError("BAD_OPTION", `--zone-weight is 0 or more, not ${weight}.`);
    const zones: Zones["zones"] = [];
    await forEachBatch(path, under, options, warn, (batch, geodetic, layer) => {
      if (typeof weight === "object") requireField(layer, weight.field, "--zone-weight");
      for (let feature = 0; feature < batch.count; feature++) {
        const own = batch.attributes.get(feature, USUAL_FIELD) === undefined ? USUAL_WEIGHT : { field: USUAL_FIELD };
        const source = weight ?? own;
        for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
          if (batch.roles[path] !== Role.Shell || batch.isRejected(feature)) continue;
          const value = typeof source === "number" ? source : weightIn(batch, feature, source.field);
          zones.push({ region: new Region(batch, geodetic, path), weight: value });
        }
      }
    });
    if (zones.length === 0)
      throw new GroundgridError("INVALID_GEOMETRY", `${path} has no polygons, so it marks no zones.`, { file: path });
    return new Zones(zones.sort((a, b) => a.region.area - b.region.area));
  }

  /** Where zones overlap, the smallest counts: a lake in a town has the lake's weight. */
  weightAt(longitude: number, lat: number): number {
    const { zones, owners } = this;
    const lon = wrapDegrees(longitude);
    let smallest = zones.length;
    for (const box of this.index.search(lon, lat, lon, lat))
      if (owners[box] < smallest && zones[owners[box]].region.contains(lon, lat)) smallest = owners[box];
    if (smallest === zones.length) return 1;
    this.used = true;
    return zones[smallest].weight;
  }
}
