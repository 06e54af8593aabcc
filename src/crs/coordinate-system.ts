import type { Crs, Ellipsoid, Extent } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { RADIANS_PER_DEGREE, wrapDegrees } from "../core/units.js";
import { GRS80 } from "../geodesy/ellipsoid.js";
import { createProjection } from "../projections/create.js";
import type { Factors, Kernel, Projection } from "../projections/projection.js";
import { isNoCrs, needsCrs } from "./none.js";

/** The way between a CRS's own coordinates (its unit, axes and prime meridian) and degrees from Greenwich. */
export interface CoordinateSystem {
  readonly crs: Crs;
  /** The frame's true ellipsoid. GRS 80 where the CRS names none. */
  readonly ellipsoid: Ellipsoid;
  /** Null for longitude and latitude. It works in metres east and north, and in degrees from the prime meridian. */
  readonly projection: Projection | null;
  /** For longitude and latitude: along the equator. */
  readonly metresPerUnit: number;
  readonly toGeodetic: Kernel;
  readonly fromGeodetic: Kernel;
  /** Throws the reason why a point has no answer. */
  pointToGeodetic(x: number, y: number): [lon: number, lat: number];
  pointFromGeodetic(lon: number, lat: number): [x: number, y: number];
  /** Null for longitude and latitude. */
  factors(lon: number, lat: number): Factors | null;
}

type Pair = [number, number];

const systems = new WeakMap<Crs, CoordinateSystem>();

export function coordinateSystem(crs: Crs): CoordinateSystem {
  let system = systems.get(crs);
  if (!system) {
    if (isNoCrs(crs)) throw needsCrs("This run");
    const ellipsoid = crs.ellipsoid ?? GRS80;
    system = crs.projection
      ? gridSystem(crs, ellipsoid, createProjection(crs.projection, ellipsoid))
      : angularSystem(crs, ellipsoid);
    systems.set(crs, system);
  }
  return system;
}

function angularSystem(crs: Crs, ellipsoid: Ellipsoid): CoordinateSystem {
  const { primeMeridian = 0, unit } = crs;
  const { size } = unit;
  // On Greenwich a longitude keeps its value, so that a layer that runs from 0° to 360° still does.
  const toGeodetic: Kernel = (from, to, count) => {
    for (let i = 0; i < 2 * count; i += 2) {
      to[i] = primeMeridian === 0 ? from[i] * size : wrapDegrees(from[i] * size + primeMeridian);
      to[i + 1] = from[i + 1] * size;
    }
    return blankImpossible(to, count, 90);
  };
  const fromGeodetic: Kernel = (from, to, count) => {
    for (let i = 0; i < 2 * count; i += 2) {
      to[i] = (primeMeridian === 0 ? from[i] : wrapDegrees(from[i] - primeMeridian)) / size;
      to[i + 1] = from[i + 1] / size;
    }
    return blankImpossible(to, count, 90 / size);
  };
  const point = (kernel: Kernel, x: number, y: number): Pair => {
    const pair = Float64Array.of(x, y);
    if (kernel(pair, pair, 1) > 0) throw notAngles(x, y);
    return [pair[0], pair[1]];
  };
  return {
    crs,
    ellipsoid,
    projection: null,
    metresPerUnit: size * RADIANS_PER_DEGREE * ellipsoid.a,
    toGeodetic,
    fromGeodetic,
    pointToGeodetic: (x, y) => point(toGeodetic, x, y),
    pointFromGeodetic: (lon, lat) => point(fromGeodetic, lon, lat),
    factors: () => null,
  };
}

/** Turns into NaN the pairs that lie past a pole, or more than a turn from the meridian, and counts them. */
function blankImpossible(pairs: Float64Array, count: number, rightAngle: number): number {
  let failed = 0;
  for (let i = 0; i < 2 * count; i += 2) {
    if (Math.abs(pairs[i]) <= 6 * rightAngle && Math.abs(pairs[i + 1]) <= rightAngle) continue;
    pairs[i] = Number.NaN;
    pairs[i + 1] = Number.NaN;
    failed++;
  }
  return failed;
}

function notAngles(x: number, y: number): GroundgridError {
  let cause = "They look like metres or feet: name the grid that they are on with --from.";
  if (!Number.isFinite(x + y)) cause = "Both must be finite numbers.";
  else if (Math.abs(x) <= 90 && Math.abs(y) <= 360) cause = "They look swapped: longitude comes first.";
  return new GroundgridError("BAD_COORDINATE", `${x}, ${y} is not a longitude and a latitude. ${cause}`);
}

function gridSystem(crs: Crs, ellipsoid: Ellipsoid, projection: Projection): CoordinateSystem {
  const { primeMeridian = 0, axes = "en" } = crs;
  const { size } = crs.unit;
  // Which of x and y runs east or west, and the metres east and north in one unit of each.
  const east = /^[ew]/.test(axes) ? 0 : 1;
  const north = 1 - east;
  const eastward = axes.includes("w") ? -size : size;
  const northward = axes.includes("s") ? -size : size;
  const plain = axes === "en" && size === 1 && primeMeridian === 0;

  const toGeodetic: Kernel = (from, to, count) => {
    for (let i = 0; i < 2 * count; i += 2) {
      const northing = from[i + north] * northward;
      to[i] = from[i + east] * eastward;
      to[i + 1] = northing;
    }
    const failed = projection.inverseMany(to, to, count);
    if (primeMeridian !== 0) for (let i = 0; i < 2 * count; i += 2) to[i] = wrapDegrees(to[i] + primeMeridian);
    return failed;
  };
  const fromGeodetic: Kernel = (from, to, count) => {
    for (let i = 0; i < 2 * count; i += 2) {
      to[i] = from[i] - primeMeridian;
      to[i + 1] = from[i + 1];
    }
    const failed = projection.forwardMany(to, to, count);
    for (let i = 0; i < 2 * count; i += 2) {
      const northing = to[i + 1];
      to[i + east] = to[i] / eastward;
      to[i + north] = northing / northward;
    }
    return failed;
  };
  return {
    crs,
    ellipsoid,
    projection,
    metresPerUnit: size,
    toGeodetic: plain ? projection.inverseMany : toGeodetic,
    fromGeodetic: plain ? projection.forwardMany : fromGeodetic,
    pointToGeodetic(...xy): Pair {
      const { lon, lat } = projection.inverse(xy[east] * eastward, xy[north] * northward);
      return [wrapDegrees(lon + primeMeridian), lat];
    },
    pointFromGeodetic(lon, lat): Pair {
      const { x, y } = projection.forward(lon - primeMeridian, lat);
      return east === 0 ? [x / eastward, y / northward] : [y / northward, x / eastward];
    },
    factors(lon, lat): Factors {
      const { scale, convergence } = projection.forward(lon - primeMeridian, lat);
      return { scale, convergence };
    },
  };
}

const EXTENT_STEPS = 16;

/**
 * The box in degrees from Greenwich that holds a box in a CRS's own coordinates, from a lattice over it. West is
 * greater than east across the antimeridian. Parts outside the projection's domain are left out.
 */
export function geodeticExtent(crs: Crs, [left, bottom, right, top]: Extent): Extent {
  const system = coordinateSystem(crs);
  if (!system.projection) {
    const [[west, south], [east, north]] = [system.pointToGeodetic(left, bottom), system.pointToGeodetic(right, top)];
    return (right - left) * crs.unit.size >= 360
      ? [-180, south, 180, north]
      : [wrapDegrees(west), south, wrapDegrees(east), north];
  }
  const steps = Array.from({ length: EXTENT_STEPS + 1 }, (_, i) => i / EXTENT_STEPS);
  const points = Float64Array.from(
    steps.flatMap((u) => steps.flatMap((v) => [left + u * (right - left), bottom + v * (top - bottom)])),
  );
  if (system.toGeodetic(points, points, steps.length ** 2) === steps.length ** 2) system.pointToGeodetic(left, bottom);
  const lons = points.filter((value, i) => i % 2 === 0 && !Number.isNaN(value)).sort();
  const lats = points.filter((value, i) => i % 2 === 1 && !Number.isNaN(value)).sort();
  const [south, north] = [-90, 90].map((pole) => {
    const xy = Float64Array.of(lons[0], pole);
    system.fromGeodetic(xy, xy, 1);
    return xy[0] > left && xy[0] < right && xy[1] > bottom && xy[1] < top;
  });
  const [west, east] = south || north ? [-180, 180] : longitudeSpan(lons);
  return [west, south ? -90 : lats[0], east, north ? 90 : lats[lats.length - 1]];
}

/** The ends of the arc that holds these sorted longitudes: all but the widest gap between them. */
function longitudeSpan(lons: Float64Array): Pair {
  let span: Pair = [lons[0], lons[lons.length - 1]];
  // A gap no wider than this is only the lattice's spacing on a map of the whole world.
  let widest = Math.max(360 - (span[1] - span[0]), 720 / EXTENT_STEPS);
  for (let i = 1; i < lons.length; i++) {
    if (lons[i] - lons[i - 1] <= widest) continue;
    widest = lons[i] - lons[i - 1];
    span = [lons[i], lons[i - 1]];
  }
  return span;
}
