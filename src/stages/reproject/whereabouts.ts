import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Footprint } from "../../core/layer.js";
import { wrapDegrees } from "../../core/units.js";
import type { Warn } from "../../core/warnings.js";
import { utmCrs } from "../../crs/catalogue/utm.js";
import { coordinateSystem, geodeticExtent } from "../../crs/coordinate-system.js";
import { WORLD } from "../../crs/operations/extents.js";
import type { Whereabouts } from "../../crs/operations/ranking.js";
import { utmZone } from "../../projections/zones.js";

/** A footprint in degrees. Points that have no place on Earth are left out: the stage rejects them by name. */
export function whereaboutsOf(crs: Crs, { extent, sample }: Footprint): Whereabouts | null {
  if (!extent) return null;
  const points = inDegrees(crs, sample);
  try {
    return { extent: geodeticExtent(crs, extent), sample: points };
  } catch (caught) {
    userError(caught);
    return points.length > 0 ? { extent: WORLD, sample: points } : null;
  }
}

function inDegrees(crs: Crs, xy: number[]): number[] {
  const pairs = Float64Array.from(xy);
  coordinateSystem(crs).toGeodetic(pairs, pairs, pairs.length / 2);
  const found: number[] = [];
  for (let at = 0; at < pairs.length; at += 2) {
    if (Math.abs(pairs[at]) <= 540 && Math.abs(pairs[at + 1]) <= 90) found.push(wrapDegrees(pairs[at]), pairs[at + 1]);
  }
  return found;
}

/** The UTM zone, on the frame of `base`, that holds most features. The middle of the extent settles a tie. */
export function utmFor(base: Crs, where: Whereabouts | null, warn: Warn): Crs {
  const [west, south, east, north] = where?.extent ?? base.area ?? [0, 0, 0, 0];
  // A box in degrees that spans the world is more likely a layer across the antimeridian, and has no useful middle.
  const middle =
    where?.sample.length && east - west > 180
      ? where.sample.slice(0, 2)
      : [wrapDegrees((west + east) / 2 + (east < west ? 180 : 0)), (south + north) / 2];
  // One vertex says less of a lone feature than its extent does.
  const points = where && where.sample.length > 2 ? [...where.sample, ...middle] : middle;
  const votes = new Array<number>(61).fill(0);
  let total = 0;
  let southern = 0;
  let polar = 0;
  for (let at = 0; at < points.length; at += 2) {
    const weight = at === points.length - 2 ? 0.5 : 1;
    const lat = points[at + 1];
    votes[utmZone(points[at], lat)] += weight;
    total += weight;
    if (lat < 0) southern += weight;
    if (lat > 84 || lat < -80) polar += weight;
  }
  if (polar > total / 2) {
    const ups = southern > total / 2 ? "EPSG:5042" : "EPSG:5041";
    throw new GroundgridError(
      "OUT_OF_DOMAIN",
      `UTM ends at 84°N and 80°S, and the layer lies beyond. Try --to ${ups}.`,
    );
  }
  const zone = votes.indexOf(Math.max(...votes));
  if (!where) warn("UTM_ZONE_GUESSED", `The layer has no position to choose a UTM zone by. Zone ${zone} was taken.`);
  if (where && votes[zone] < total - 0.5) {
    const share = Math.round((100 * Math.floor(votes[zone])) / Math.floor(total));
    warn("UTM_ZONES_JOINED", `The layer straddles UTM zones. All of it went into zone ${zone}, which holds ${share}%.`);
  }
  return utmCrs(base, zone, southern > total / 2);
}
