// Positions from observations (Krakiwsky 1973, ch. 12). Coordinates are the grid's own, angles are the ellipsoid's, in
// degrees, and distances are metres on the ellipsoid. Each problem is solved on the ellipsoid and projected, which is
// the same as applying every reduction exactly.
import { GroundgridError } from "../../core/errors.js";
import { wrapDegrees } from "../../core/units.js";
import { checkFinite, geodesicBetween, geodesicFrom, type Position, wrapAzimuth } from "../../geodesy/geodesic-line.js";
import { intersectGeodesics } from "../../geodesy/geodesic-problems.js";
import { astronomicToGeodetic, type Deflection, geodeticToAstronomic } from "./corrections.js";
import type { GridLine, SurveyGrid } from "./grid-line.js";

/** The direction of a line from a station: geodetic, astronomic, or its chord's from grid north. */
export type Orientation =
  { azimuth: number } | { astronomicAzimuth: number; deflection: Deflection; zenith?: number } | { bearing: number };

/** The inverse problem: the chord and the geodesic between two grid points. */
export function gridInverse(grid: SurveyGrid, from: Position, to: Position): GridLine {
  return grid.ellipsoidToGrid(geodesicBetween(grid.ellipsoid, grid.toGeodetic(from), grid.toGeodetic(to)));
}

/** The direct problem: the grid point at a distance on the ellipsoid. */
export function gridDirect(
  grid: SurveyGrid,
  from: Position,
  orientation: Orientation,
  ellipsoidDistance: number,
): GridLine & { position: Position } {
  const start = grid.toGeodetic(from);
  const azimuth = geodeticAzimuth(grid, start, orientation, ellipsoidDistance);
  const line = grid.ellipsoidToGrid(geodesicFrom(grid.ellipsoid, start, azimuth, ellipsoidDistance));
  return { ...line, position: grid.fromGeodetic(line.geodesic.end) };
}

/** The geodetic azimuth of a line of this length from a longitude and latitude. */
export function geodeticAzimuth(grid: SurveyGrid, start: Position, orientation: Orientation, length: number): number {
  if ("azimuth" in orientation) return orientation.azimuth;
  if ("astronomicAzimuth" in orientation) {
    const { astronomicAzimuth, deflection, zenith } = orientation;
    return astronomicToGeodetic(astronomicAzimuth, { ...deflection, lat: start[1], zenith });
  }
  const { bearing } = orientation;
  checkFinite({ bearing });
  let line = grid.gridToEllipsoid(start, bearing, length);
  for (let step = 0; step < 4; step++) line = grid.gridToEllipsoid(start, bearing, length * line.ellipsoidToGridScale);
  return line.geodesic.azimuth;
}

/** A station of an intersection: its sight on the new point, or the angle clockwise to it from the other station. */
export type IntersectionSight = { at: Position } & ({ angle: number } | Orientation);

/** The point that two stations sight. `cut` is the angle between the rays there: under 30° or so, the fix is weak. */
export function gridIntersection(
  grid: SurveyGrid,
  first: IntersectionSight,
  second: IntersectionSight,
): { position: Position; cut: number } {
  const stations = [grid.toGeodetic(first.at), grid.toGeodetic(second.at)];
  const base = baseLine(grid, first.at, second.at).geodesic;
  const towardsOther = [base.azimuth, base.endAzimuth + 180];
  let lengths = [base.length, base.length];
  // Only a bearing depends on the length of its ray, and so weakly that three passes settle it.
  for (let pass = 0; ; pass++) {
    const [a, b] = [first, second].map((sight, i) => {
      const azimuth =
        "angle" in sight ? towardsOther[i] + sight.angle : geodeticAzimuth(grid, stations[i], sight, lengths[i]);
      return geodesicFrom(grid.ellipsoid, stations[i], azimuth, lengths[i]);
    });
    const { position, along } = intersectGeodesics(grid.ellipsoid, a, b);
    if (!along.every((length) => length > 0 && length < 1000 * base.length)) {
      const found = "The two rays do not meet in front of their stations.";
      throw new GroundgridError("NO_SOLUTION", `${found} Angles count clockwise from the other station.`);
    }
    lengths = along;
    if (pass === 3)
      return { position: grid.fromGeodetic(position), cut: Math.abs(wrapDegrees(a.endAzimuth - b.endAzimuth)) };
  }
}

export interface GyroCheck {
  from: Position;
  to: Position;
  /** What the gyro read, which is an astronomic azimuth. */
  azimuth: number;
  /** At `from`. Without it, the deflection's share stays in the constant. */
  deflection?: Deflection;
}

export interface GyroCalibration {
  /** Arc-seconds to add to a reading. */
  constant: number;
  /** The constant's standard deviation, in arc-seconds. Null from one reading. */
  sd: number | null;
  /** Each reading's own constant less the mean, in arc-seconds. */
  residuals: number[];
}

/** A gyro's constant, from its readings on lines between known grid points. */
export function calibrateGyro(grid: SurveyGrid, checks: readonly GyroCheck[]): GyroCalibration {
  if (checks.length === 0) throw new GroundgridError("BAD_OBSERVATION", "A calibration needs at least one reading.");
  const constants = checks.map(({ from, to, azimuth, deflection = { xi: 0, eta: 0 } }) => {
    checkFinite({ azimuth });
    const { geodesic } = baseLine(grid, from, to);
    const expected = geodeticToAstronomic(geodesic.azimuth, { ...deflection, lat: geodesic.start[1] });
    return wrapDegrees(wrapAzimuth(expected - azimuth)) * 3600;
  });
  const n = constants.length;
  const constant = constants.reduce((sum, value) => sum + value, 0) / n;
  const residuals = constants.map((value) => value - constant);
  const squares = residuals.reduce((sum, value) => sum + value * value, 0);
  return { constant, sd: n > 1 ? Math.sqrt(squares / (n * (n - 1))) : null, residuals };
}

/** The line between two known points that is to give a direction. */
export function baseLine(grid: SurveyGrid, from: Position, to: Position): GridLine {
  const line = gridInverse(grid, from, to);
  if (line.geodesic.length > 0) return line;
  throw new GroundgridError(
    "NO_SOLUTION",
    `Both known points are at ${from[0]}, ${from[1]}, so they give no direction.`,
  );
}
