// Both problems are solved as Baselga and Martínez-Llario (2018) and Karney (2023) do: a spherical triangle, whose known
// side and angles come from the ellipsoid, says how far to move along the line, until the move is nothing.
import type { Ellipsoid } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { RADIANS_PER_DEGREE } from "../core/units.js";
import { type GeodesicLine, geodesicBetween, geodesicFrom, type Position } from "./geodesic-line.js";

export interface GeodesicCrossing {
  position: Position;
  /** Metres from the start of each line, negative behind it. */
  along: [first: number, second: number];
  /** Whether the crossing lies between the ends of both lines. */
  within: boolean;
}

export interface GeodesicFoot {
  /** The point of the line that is nearest. */
  position: Position;
  distance: number;
  /** The distance with a sign: positive to the right of the line. */
  offset: number;
  /** Metres from the start of the line, negative behind it. */
  along: number;
  /** Whether the perpendicular meets the line between its ends. */
  within: boolean;
}

/** Metres. Each step squares the error, so that a last move this small leaves only rounding. */
const SETTLED = 1e-7;
const MAX_STEPS = 100;
/** The sine of the angle under which two lines count as one. */
const PARALLEL = 1e-9;

/** Where two geodesics, extended as needed, cross. Of the two crossings, the one nearer to their middles. */
export function intersectGeodesics(ellipsoid: Ellipsoid, first: GeodesicLine, second: GeodesicLine): GeodesicCrossing {
  checkLength(first);
  checkLength(second);
  const radius = ellipsoid.a;
  const along: [number, number] = [first.length / 2, second.length / 2];
  for (let step = 0; step < MAX_STEPS; step++) {
    const p = geodesicFrom(ellipsoid, first.start, first.azimuth, along[0]);
    const q = geodesicFrom(ellipsoid, second.start, second.azimuth, along[1]);
    const gap = geodesicBetween(ellipsoid, p.end, q.end);
    // The triangle has the side z, the inner angle X on the first line and the outer angle Y on the second.
    const X = (p.endAzimuth - gap.azimuth) * RADIANS_PER_DEGREE;
    const Y = (q.endAzimuth - gap.endAzimuth) * RADIANS_PER_DEGREE;
    if (gap.length < SETTLED) {
      if (Math.abs(Math.sin(Y - X)) < PARALLEL) break;
      return { position: p.end, along, within: isWithin(first, along[0]) && isWithin(second, along[1]) };
    }
    const side = Math.sin(Y - X) < 0 ? -1 : 1;
    const [sinX, cosX, sinY, cosY] = [side * Math.sin(X), Math.cos(X), side * Math.sin(Y), Math.cos(Y)];
    if (Math.hypot(sinX, sinY) * gap.length < SETTLED / 2) break;
    const [sinZ, cosZ] = [Math.sin(gap.length / radius), Math.cos(gap.length / radius)];
    along[0] += radius * Math.atan2(sinY * sinZ, sinY * cosX * cosZ - cosY * sinX);
    along[1] += radius * Math.atan2(sinX * sinZ, sinY * cosX - cosY * sinX * cosZ);
  }
  throw new GroundgridError("NO_SOLUTION", "The two lines lie on one geodesic, so they have no single crossing.");
}

/** The shortest distance from a point to a geodesic, which goes on past its ends unless `segment` is set. */
export function nearestOnGeodesic(
  ellipsoid: Ellipsoid,
  line: GeodesicLine,
  point: Position,
  { segment = false }: { segment?: boolean } = {},
): GeodesicFoot {
  checkLength(line);
  const sight = (along: number): GeodesicFoot & { move: number } => {
    const foot = geodesicFrom(ellipsoid, line.start, line.azimuth, along);
    const { length, azimuth } = geodesicBetween(ellipsoid, foot.end, point);
    const angle = (azimuth - foot.endAzimuth) * RADIANS_PER_DEGREE;
    const z = length / ellipsoid.a;
    const move = ellipsoid.a * Math.atan2(Math.sin(z) * Math.cos(angle), Math.cos(z));
    const offset = Math.sin(angle) < 0 ? -length : length;
    return { position: foot.end, distance: length, offset, along, within: isWithin(line, along), move };
  };
  let best = sight(line.length / 2);
  // A quarter of the way round the Earth the distance hardly depends on the foot, which may never settle.
  for (let step = 0, last = best; step < MAX_STEPS && Math.abs(last.move) > SETTLED; step++) {
    last = sight(last.along + last.move);
    if (last.distance <= best.distance + SETTLED) best = last;
  }
  if (segment && !best.within) {
    const [start, end] = [sight(0), sight(line.length)];
    best = { ...(start.distance <= end.distance ? start : end), within: false };
  }
  const { move: _, ...foot } = best;
  return foot;
}

function isWithin(line: GeodesicLine, along: number): boolean {
  return along >= -10 * SETTLED && along <= line.length + 10 * SETTLED;
}

function checkLength({ length, start }: GeodesicLine): void {
  if (length > 0) return;
  throw new GroundgridError("NO_SOLUTION", `The line from ${start.join(", ")} has no length, and so no direction.`);
}
