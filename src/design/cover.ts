import { type Batch, Role } from "../core/batch.js";
import { GroundgridError } from "../core/errors.js";
import { wrapDegrees } from "../core/units.js";
import { cosDeg } from "../geodesy/trig.js";
import { Region } from "./region.js";

/** How far apart points are laid, in metres. One such step of a line, or square of a polygon, weighs 1. */
export interface Spacing {
  line: number;
  area: number;
}

export type Spot = [lon: number, lat: number, z: number, weight: number];

/** Near enough for weights and spacings. */
export const METRES_PER_DEGREE = 111_195;

/** A polygon this many points across already has billions. */
const MOST_STEPS = 100_000;

/** Points along a line, its vertices among them, weighted by length. Z is interpolated. */
export function* coverLine(batch: Batch, geodetic: Float64Array, path: number, spacing: number): Generator<Spot> {
  const last = batch.firstVertex[path + 1] - 1;
  const zAt = (vertex: number): number => batch.z?.[vertex] ?? Number.NaN;
  let owed = 0;
  for (let vertex = batch.firstVertex[path]; vertex < last; vertex++) {
    const [lon, lat, z] = [geodetic[2 * vertex], geodetic[2 * vertex + 1], zAt(vertex)];
    const [east, north] = [wrapDegrees(geodetic[2 * vertex + 2] - lon), geodetic[2 * vertex + 3] - lat];
    const length = (Math.hypot(east * cosDeg(lat + north / 2), north) * METRES_PER_DEGREE) / spacing;
    const steps = Math.ceil(length);
    refuseTooFine(steps, spacing);
    for (let step = 0; step < steps; step++) {
      const [share, half] = [step / steps, length / steps / 2];
      yield [lon + share * east, lat + share * north, z + share * (zAt(vertex + 1) - z), owed + half];
      owed = half;
    }
  }
  if (owed > 0) yield [geodetic[2 * last], geodetic[2 * last + 1], zAt(last), owed];
}

/** Points that share a polygon's area between them: a lattice, or its centroid where it is too small for one. */
export function* coverArea(batch: Batch, geodetic: Float64Array, shell: number, spacing: number): Generator<Spot> {
  const region = new Region(batch, geodetic, shell);
  const [west, south, east, north] = region.extent;
  const narrowing = Math.max(0.01, cosDeg(region.centroid[1]));
  const step = spacing / METRES_PER_DEGREE;
  const weight = (region.area * narrowing) / step ** 2;
  const length = Math.max((east - west) * narrowing, north - south) / step;
  refuseTooFine(length, spacing);

  // A ribbon, such as a road's reserve, could slip between the points of the usual lattice.
  const tall = step * Math.max(0.05, Math.min(1, Math.sqrt(weight / length)));
  const wide = tall / narrowing;
  const runs: [lat: number, first: number, end: number][] = [];
  for (let lat = south + tall / 2; length > 1 && lat < north; lat += tall) {
    const ends = region.crossings(lat).map((lon) => Math.ceil((lon - west) / wide - 0.5));
    ends.sort((a, b) => a - b);
    for (let at = 0; at < ends.length; at += 2) runs.push([lat, ends[at], ends[at + 1]]);
  }
  const total = runs.reduce((sum, [lat, first, end]) => sum + (end - first) * cosDeg(lat), 0);
  if (total === 0) yield [...region.centroid, Number.NaN, weight];
  for (const [lat, first, end] of runs) {
    const each = (weight * cosDeg(lat)) / total;
    for (let column = first; column < end; column++) yield [west + (column + 0.5) * wide, lat, Number.NaN, each];
  }
}

/** A polygon whose heights are its Z has none inside, so its vertices share its area. */
export function* coverOutline(batch: Batch, geodetic: Float64Array, shell: number, spacing: number): Generator<Spot> {
  const { area, centroid } = new Region(batch, geodetic, shell);
  const vertices: number[] = [];
  for (let path = shell; path === shell || (path < batch.pathCount && batch.roles[path] === Role.Hole); path++)
    for (let vertex = batch.firstVertex[path]; vertex < batch.firstVertex[path + 1] - 1; vertex++)
      vertices.push(vertex);
  const each = (area * cosDeg(centroid[1]) * (METRES_PER_DEGREE / spacing) ** 2) / vertices.length;
  for (const vertex of vertices)
    yield [geodetic[2 * vertex], geodetic[2 * vertex + 1], batch.z?.[vertex] ?? Number.NaN, each];
}

function refuseTooFine(steps: number, spacing: number): void {
  if (steps <= MOST_STEPS) return;
  const found = `A spacing of ${spacing} m puts ${Math.round(steps)} points across one polygon or edge`;
  throw new GroundgridError("BAD_OPTION", `${found}, and the most is ${MOST_STEPS}. Pass a wider --spacing.`);
}
