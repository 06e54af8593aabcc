// A traverse with astronomic or grid orientation (Krakiwsky 1973, 12.2 and 12.3).
import { GroundgridError } from "../../core/errors.js";
import { wrapDegrees } from "../../core/units.js";
import { type GeodesicLine, geodesicFrom, type Position } from "../../geodesy/geodesic-line.js";
import type { GridLine, SurveyGrid } from "../direction/grid-line.js";
import { baseLine, geodeticAzimuth, type Orientation } from "../direction/grid-problems.js";

/** A direction at a station: to a known grid point, or given outright. */
export type Reference = { point: Position } | Orientation;

export interface TraverseLeg {
  /** Degrees clockwise from the previous station, or on the first leg from the reference. Absent there: 0. */
  angle?: number;
  /** Metres. */
  ellipsoidDistance: number;
}

export interface Traverse {
  start: Position;
  /** The backsight, or the direction of the first leg itself where that has no angle. */
  reference: Reference;
  legs: readonly TraverseLeg[];
  /** The known position of the last station. For a loop, the start. */
  end?: Position;
  /** At the last station, the angle clockwise from the station before to a known direction. */
  closing?: { angle: number; reference: Reference };
}

export interface TraverseResult {
  /** Every station from the start, as the observations place it. */
  stations: Position[];
  legs: GridLine[];
  /** Observed less known, in arc-seconds. Null without `closing`. */
  angularMisclosure: number | null;
  /**
   * Computed less known, in metres, once the angular misclosure has been shared among the angles. `ratio` is the N of
   * 1:N. Null without `end`.
   */
  misclosure: { east: number; north: number; length: number; ratio: number } | null;
  /** The stations with the angles balanced, and the misclosure shared in step with distance (Bowditch's rule). */
  adjusted: Position[];
}

export function traverse(grid: SurveyGrid, { start, reference, legs, end, closing }: Traverse): TraverseResult {
  if (legs.length === 0) throw new GroundgridError("BAD_OBSERVATION", "A traverse needs at least one leg.");
  const origin = grid.toGeodetic(start);
  // A bearing is a chord's. With an angle from it, its far end is unknown, and it is taken as the tangent's.
  const opening = azimuthOf(grid, start, reference, legs[0].angle === undefined ? legs[0].ellipsoidDistance : 0);
  const run = (share: number): GridLine[] => {
    let last: GeodesicLine | undefined;
    return legs.map(({ angle, ellipsoidDistance }, i) => {
      if (last && angle === undefined) throw new GroundgridError("BAD_OBSERVATION", `Leg ${i + 1} has no angle.`);
      const azimuth = (last ? last.endAzimuth + 180 : opening) + (angle === undefined ? 0 : angle + share);
      last = geodesicFrom(grid.ellipsoid, last?.end ?? origin, azimuth, ellipsoidDistance);
      return grid.ellipsoidToGrid(last);
    });
  };
  const stationsOf = (lines: GridLine[]): Position[] => [start, ...lines.map((l) => grid.fromGeodetic(l.geodesic.end))];

  const observed = run(0);
  const stations = stationsOf(observed);
  let [balanced, angularMisclosure]: [GridLine[], number | null] = [observed, null];
  if (closing) {
    const carried = observed[legs.length - 1].geodesic.endAzimuth + 180 + closing.angle;
    const excess = wrapDegrees(carried - azimuthOf(grid, end ?? stations[legs.length], closing.reference, 0));
    angularMisclosure = excess * 3600;
    balanced = run(-excess / (legs.filter((leg) => leg.angle !== undefined).length + 1));
  }
  const closed = end ? closeOn(grid, balanced, start, end) : { misclosure: null, adjusted: stationsOf(balanced) };
  return { stations, legs: observed, angularMisclosure, ...closed };
}

function closeOn(
  grid: SurveyGrid,
  lines: GridLine[],
  start: Position,
  end: Position,
): Pick<TraverseResult, "misclosure" | "adjusted"> {
  const points = lines.map((line) => grid.project(line.geodesic.end));
  const [computed, known] = [points[points.length - 1], grid.project(grid.toGeodetic(end))];
  const [east, north] = [computed.x - known.x, computed.y - known.y];
  const total = lines.reduce((sum, line) => sum + line.gridDistance, 0);
  let travelled = 0;
  const between = points.slice(0, -1).map(({ x, y }, i) => {
    travelled += lines[i].gridDistance;
    return grid.fromGeodetic(grid.unproject(x - (east * travelled) / total, y - (north * travelled) / total));
  });
  const length = Math.hypot(east, north);
  return { misclosure: { east, north, length, ratio: total / length }, adjusted: [start, ...between, end] };
}

function azimuthOf(grid: SurveyGrid, station: Position, reference: Reference, length: number): number {
  if ("point" in reference) return baseLine(grid, station, reference.point).geodesic.azimuth;
  return geodeticAzimuth(grid, grid.toGeodetic(station), reference, length);
}
