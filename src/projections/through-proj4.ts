import type proj4 from "proj4";
import type { Ellipsoid } from "../core/crs.js";
import { loadPackage } from "../core/package-file.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../core/units.js";
import { createSurface, type Surface } from "../geodesy/surface.js";
import { badParameters, EDGE_SLACK, type Mapping, type Parameters, pointwise } from "./mapping.js";
import { numericalFactors } from "./tissot.js";

/** How to use one of proj4's methods. */
export interface Borrowing {
  name: string;
  conformal?: boolean;
  /** It is defined on a sphere only, which takes the ellipsoid's semi-major axis, as in PROJ. */
  spherical?: boolean;
  /** Its formulas fold over far from the origin, so a point is mapped only if it comes back. */
  local?: boolean;
  /** How many degrees from the central meridian its series or its iteration serves. */
  reach?: number;
  /** Forward formulas to use in place of proj4's. */
  exact?: (parameters: Parameters, surface: Surface) => Direction;
}

interface Point {
  x: number;
  y: number;
}

/** One direction of a proj4 method, between radians and metres. NaN where it has no answer. */
export type Direction = (x: number, y: number) => Point;

const FLAGS = ["hyperbolic", "guam"];
const NOWHERE: Point = { x: Number.NaN, y: Number.NaN };
const NUDGES: Point[] = [
  { x: 0, y: 1 },
  { x: 0, y: -1 },
  { x: 1, y: 0 },
  { x: -1, y: 0 },
];
/** How near proj4's own inverse must come for a point to count as coming back, in radians (64 m). */
const RETURN = 1e-5;
let library: typeof proj4 | undefined;

/**
 * A method whose forward formulas are proj4's, which is loaded on first use. Several of its inverses are short series,
 * or answer for points off the map, so each is only a first guess, which must then solve the forward formulas.
 */
export function throughProj4(borrowing: Borrowing, parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const { name, conformal = false, spherical, local, reach = 180, exact } = borrowing;
  const surface = createSurface(ellipsoid);
  const theirs = directions(name, parameters, spherical ? { a: ellipsoid.a, f: 0 } : ellipsoid);
  const { inverse } = theirs;
  const forward = exact?.(parameters, surface) ?? theirs.forward;
  const isNear = (a: Point, b: Point): boolean => Math.hypot((a.x - b.x) * Math.cos(a.y), a.y - b.y) < RETURN;
  const kernels = pointwise(
    parameters,
    (pairs, at) => {
      if (Math.abs(pairs[at]) > reach) return false;
      const point = { x: pairs[at] * RADIANS_PER_DEGREE, y: pairs[at + 1] * RADIANS_PER_DEGREE };
      const { x, y } = forward(point.x, point.y);
      pairs[at] = x;
      pairs[at + 1] = y;
      return !local || isNear(point, inverse(x, y));
    },
    (pairs, at) => {
      const target = { x: pairs[at], y: pairs[at + 1] };
      const guess = inverse(target.x, target.y);
      let point = solve(forward, target, guess);
      // On the very edge of a world map, rounding can defeat proj4's inverse, where a point a metre inside does not.
      for (let i = 0; i < NUDGES.length && point === NOWHERE && !local; i++) {
        point = solve(forward, target, inverse(target.x + NUDGES[i].x, target.y + NUDGES[i].y));
      }
      pairs[at] = point.x * DEGREES_PER_RADIAN;
      pairs[at + 1] = point.y * DEGREES_PER_RADIAN;
      return Math.abs(pairs[at]) <= reach + EDGE_SLACK && (!local || isNear(point, guess));
    },
  );
  const region = reach < 180 ? `, at most ${reach}° from its central meridian` : "";
  const domain = local ? `only the region about its origin${region}` : "the points that its map of the world shows";
  return { surface, conformal, domain, ...kernels, factors: numericalFactors(kernels, surface) };
}

/** proj4's method about the meridian 0 and with no false origin: `pointwise` sees to both. */
function directions(
  name: string,
  parameters: Parameters,
  { a, f }: Ellipsoid,
): Record<"forward" | "inverse", Direction> {
  library ??= loadPackage("proj4") as typeof proj4;
  const terms = Object.entries({ lat_0: 0, lat_ts: 0, ...parameters, lon_0: 0, x_0: 0, y_0: 0 }).map(([key, value]) => {
    if (FLAGS.includes(key)) return value ? `+${key}` : "";
    return `+${key}=${value}`;
  });
  const method = setUp(library, `+proj=${name} ${terms.join(" ")} +a=${a} +b=${a * (1 - f)}`);
  // proj4 takes a Krovak's meridian of 0 for none, and puts in its own.
  const lon0 = (method as { long0?: number }).long0 ?? 0;
  return {
    forward: (x, y) => attempt(() => method.forward({ x: x + lon0, y })),
    inverse: (x, y) => {
      const point = attempt(() => method.inverse({ x, y }));
      return { x: point.x - lon0, y: point.y };
    },
  };
}

function setUp({ Proj }: typeof proj4, definition: string): InstanceType<typeof proj4.Proj> {
  try {
    return new Proj(definition);
  } catch (caught) {
    throw badParameters(`${definition} defines no projection: ${caught instanceof Error ? caught.message : caught}`);
  }
}

/** proj4 fails by throwing, or by returning null, nothing or a number. */
function attempt(call: () => unknown): Point {
  try {
    const point = call() as Partial<Point> | null | undefined;
    return typeof point?.x === "number" && typeof point.y === "number" ? (point as Point) : NOWHERE;
  } catch {
    return NOWHERE;
  }
}

/** The position, in radians, that `forward` takes to `target`, by Newton's method. NaN if none comes within 0.1 mm. */
function solve(forward: Direction, target: Point, guess: Point): Point {
  let best = NOWHERE;
  let least = Infinity;
  let { x, y } = guess;
  for (let round = 0; round < 8; round++) {
    x = Math.min(Math.max(x, -Math.PI), Math.PI);
    y = Math.min(Math.max(y, -Math.PI / 2), Math.PI / 2);
    const here = forward(x, y);
    const missX = target.x - here.x;
    const missY = target.y - here.y;
    const miss = Math.sqrt(missX * missX + missY * missY);
    if (!(miss < least)) break;
    best = { x, y };
    least = miss;
    if (miss < 5e-8) break;
    // The steps lead inwards, so that they stay on the map.
    const dx = x > 0 ? -1e-7 : 1e-7;
    const dy = y > 0 ? -1e-7 : 1e-7;
    const east = forward(x + dx, y);
    const north = forward(x, y + dy);
    const [xEast, yEast, xNorth, yNorth] = [east.x - here.x, east.y - here.y, north.x - here.x, north.y - here.y];
    const determinant = xEast * yNorth - xNorth * yEast;
    x += (dx * (missX * yNorth - missY * xNorth)) / determinant;
    y += (dy * (missY * xEast - missX * yEast)) / determinant;
  }
  if (!(least < 1e-4)) return NOWHERE;
  // An equal-area map that draws a pole as a line squeezes the last metres before it into nanometres.
  if (Math.abs(best.y) < Math.PI / 2 - 1e-5) return best;
  const pole = { x: best.x, y: (Math.sign(best.y) * Math.PI) / 2 };
  const image = forward(pole.x, pole.y);
  return Math.hypot(target.x - image.x, target.y - image.y) <= least + 5e-8 ? pole : best;
}
