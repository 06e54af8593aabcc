import type { Crs, Ellipsoid, Extent, ProjectionSpec } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrapDegrees } from "../core/units.js";
import { isStandard } from "../crs/write/text.js";
import { titleOf } from "../crs/write/wkt-parts.js";
import { GRS80 } from "../geodesy/ellipsoid.js";
import { createProjection } from "../projections/create.js";
import { METHODS } from "../projections/methods.js";
import type { Projection } from "../projections/projection.js";
import { withinDomain } from "./distortion.js";
import { familyOf, type Parameters } from "./families.js";
import { STANDARD_METHODS } from "./methods.js";
import { minimise } from "./simplex.js";
import type { Site } from "./terrain.js";

export interface Refit {
  crs: Crs;
  /** The farthest that a point of the extent lies from its place on the original grid, in metres. */
  misfit: number;
}

/** Points in longitude and latitude, and on the original grid. */
interface Ties {
  geodetic: Float64Array;
  grid: Float64Array;
}

/** The method that does on the ellipsoid what each of ours does on a constant-height surface. */
const PLAIN_METHODS: Partial<Record<string, string>> = {
  chs_tm: "tmerc",
  chs_tm_exact: "tmerc",
  chs_merc: "merc",
  chs_lcc: "lcc",
};
/** About 100 m. Scale and rotation cannot be told from less. */
const LEAST_DEGREES = 0.001;
/** Any flatter, and software that counts from the apex loses millimetres. */
const FLAT_CONE_DEGREES = 0.001;

/**
 * The standard grid on the frame's true ellipsoid whose coordinates come nearest to those of `crs` over an extent in
 * degrees, or about its origin where that is null. A grid on a raised surface keeps its method and its axis, and gets a
 * new scale and false origin by least squares, as WISCRS did (Vonderohe 2020). A method with no standard counterpart
 * gets the best of four that have one. A standard grid on the true ellipsoid comes back as it is.
 */
export function nearestStandard(crs: Crs, extent: Extent | null): Refit {
  const { projection: spec, ellipsoid = GRS80, primeMeridian = 0 } = crs;
  if (!spec || (isStandard(crs) && !spec.ellipsoid)) return { crs, misfit: 0 };
  const original = createProjection(spec, ellipsoid);
  const [west, south, east, north] = extent ?? originOf(spec, primeMeridian);
  const box: Extent = [west - primeMeridian, south, east - primeMeridian + (east < west ? 360 : 0), north];
  const ties = tiesOver(padded(box), 7, original);
  if (ties.grid.length < 4) {
    throw new GroundgridError("OUT_OF_DOMAIN", `${titleOf(crs)} does not cover ${box.join(", ")}. Check the extent.`);
  }

  const { id: _id, area: _area, ...unregistered } = crs;
  const checks = tiesOver(box, 33, original);
  const fitted = (shapes: ProjectionSpec[]): Refit[] =>
    shapes
      .flatMap((shape) => withinDomain(() => [aligned(shape, ellipsoid, ties)], []))
      .map((projection) => ({
        crs: { ...unregistered, name: `Approximation of ${titleOf(crs)}`, projection },
        misfit: misfitOf(projection, ellipsoid, checks),
      }))
      .filter((refit) => refit.misfit < Infinity && isStandard(refit.crs));
  const best =
    fitted(sameMethod(spec, original, box)).at(0) ??
    fitted(otherMethods(siteOf(padded(box), ellipsoid), ties)).sort((a, b) => a.misfit - b.misfit)[0];
  if (best) return best;
  throw new GroundgridError("CRS_UNSUPPORTED", `No standard grid can stand in for ${titleOf(crs)} over this extent.`);
}

function originOf({ parameters }: ProjectionSpec, primeMeridian: number): Extent {
  const lon = (parameters.lon_0 ?? parameters.lonc ?? 0) + primeMeridian;
  const lat = parameters.lat_0 ?? parameters.lat_1 ?? 0;
  return [lon, lat, lon, lat];
}

function padded([west, south, east, north]: Extent): Extent {
  const pad = (span: number): number => Math.max(0, LEAST_DEGREES - span) / 2;
  const [x, y] = [pad(east - west), pad(north - south)];
  return [west - x, Math.max(-90, south - y), east + x, Math.min(90, north + y)];
}

/** A lattice of `side` by `side` points, less any that the original does not cover. */
function tiesOver([west, south, east, north]: Extent, side: number, original: Projection): Ties {
  const geodetic = new Float64Array(2 * side * side);
  for (let point = 0; point < side * side; point++) {
    geodetic[2 * point] = wrapDegrees(west + ((east - west) * (point % side)) / (side - 1));
    geodetic[2 * point + 1] = south + ((north - south) * Math.floor(point / side)) / (side - 1);
  }
  const grid = new Float64Array(geodetic.length);
  original.forwardMany(geodetic, grid, side * side);
  const covered = (_: number, index: number): boolean => !Number.isNaN(grid[index]);
  return { geodetic: geodetic.filter(covered), grid: grid.filter(covered) };
}

/** The same method and axis on the true ellipsoid, in order of preference. None where it has no scale to adjust. */
function sameMethod(spec: ProjectionSpec, original: Projection, box: Extent): ProjectionSpec[] {
  const method = PLAIN_METHODS[spec.method] ?? spec.method;
  const { h_0, k_0, x_0, y_0, ...parameters } = spec.parameters;
  const { lon_0 = 0 } = parameters;
  const conic = (lat: number, lon: number): ProjectionSpec => ({
    method: "lcc",
    parameters: { lat_0: lat, lon_0: lon, lat_1: lat },
  });
  // A .prj cannot hold a Mercator whose scale is above 1. A cone that is all but a cylinder does as well.
  if (method === "merc")
    return [{ method, parameters: { lon_0 } }, conic(FLAT_CONE_DEGREES, wrapDegrees((box[0] + box[2]) / 2))];
  if (method === "lcc") {
    // Two parallels and a scale is a form that little software reads. The cone's constant is the sine of one parallel.
    const n = original.forward(wrapDegrees(lon_0 + 1), (box[1] + box[3]) / 2).convergence;
    return [conic(Number((Math.asin(n) * DEGREES_PER_RADIAN).toFixed(10)), lon_0)];
  }
  const scalable = original.conformal && METHODS.get(method)?.parameters.includes("k_0") && !("lat_ts" in parameters);
  return scalable ? [{ method, parameters }] : [];
}

function siteOf(extent: Extent, ellipsoid: Ellipsoid): Site {
  const [west, south, east, north] = extent;
  const size = (north - south) * RADIANS_PER_DEGREE;
  const [lon, lat] = [(west + east) / 2, (south + north) / 2];
  return { ellipsoid, extent, lon, lat, height: 0, size, azimuth: 0.3, places: [], grain: 0 };
}

/** The shape of each standard method that comes nearest. Only the oblique Mercator can be turned at will. */
function otherMethods(site: Site, ties: Ties): ProjectionSpec[] {
  return STANDARD_METHODS.flatMap((method) => {
    const family = familyOf(method, site);
    const cost = (shape: readonly number[]): number => {
      const parameters = family.parameters(shape);
      if (!parameters) return Infinity;
      return withinDomain(() => similarity({ method, parameters }, site.ellipsoid, ties).rms, Infinity);
    };
    const parameters = family.parameters(minimise(cost, family.starts, { steps: family.steps, tolerance: 1e-5 }).at);
    return parameters ? [{ method, parameters: rounded(parameters, 9) }] : [];
  });
}

/** Gives a shape the rotation, scale and false origin that bring it nearest. */
function aligned({ method, parameters }: ProjectionSpec, ellipsoid: Ellipsoid, ties: Ties): ProjectionSpec {
  const shape = { method, parameters: { ...parameters } };
  const { turn } = similarity(shape, ellipsoid, ties);
  const { gamma = parameters.alpha } = parameters;
  if (turn !== 0) shape.parameters.gamma = Number(wrapDegrees(gamma - turn).toFixed(10));
  const { scale, x, y } = similarity(shape, ellipsoid, ties);
  const placed = { k_0: Number(scale.toFixed(12)), ...rounded({ x_0: x, y_0: y }, 5) };
  return { method, parameters: { ...shape.parameters, ...placed } };
}

/** The least-squares similarity from a shape's coordinates to the original's. `turn` is in degrees, anticlockwise. */
function similarity(
  shape: ProjectionSpec,
  ellipsoid: Ellipsoid,
  { geodetic, grid }: Ties,
): { scale: number; turn: number; x: number; y: number; rms: number } {
  const count = grid.length / 2;
  const own = new Float64Array(grid.length);
  createProjection(shape, ellipsoid).forwardMany(geodetic, own, count);
  const [ownX, ownY] = centroid(own);
  const [gridX, gridY] = centroid(grid);
  let [dot, cross, norm] = [0, 0, 0];
  for (let i = 0; i < grid.length; i += 2) {
    const [u, v, x, y] = [own[i] - ownX, own[i + 1] - ownY, grid[i] - gridX, grid[i + 1] - gridY];
    dot += u * x + v * y;
    cross += u * y - v * x;
    norm += u * u + v * v;
  }
  const [a, b] = [dot / norm, shape.method === "omerc" && "alpha" in shape.parameters ? cross / norm : 0];
  const [x, y] = [gridX - a * ownX + b * ownY, gridY - b * ownX - a * ownY];
  let squares = 0;
  for (let i = 0; i < grid.length; i += 2)
    squares += (x + a * own[i] - b * own[i + 1] - grid[i]) ** 2 + (y + b * own[i] + a * own[i + 1] - grid[i + 1]) ** 2;
  const rms = Number.isNaN(squares) ? Infinity : Math.sqrt(squares / count);
  return { scale: Math.hypot(a, b), turn: b === 0 ? 0 : Math.atan2(b, a) * DEGREES_PER_RADIAN, x, y, rms };
}

function centroid(pairs: Float64Array): [number, number] {
  let [x, y] = [0, 0];
  for (let i = 0; i < pairs.length; i += 2) {
    x += pairs[i];
    y += pairs[i + 1];
  }
  return [(2 * x) / pairs.length, (2 * y) / pairs.length];
}

/** NaN where the grid does not cover every tie. */
function misfitOf(spec: ProjectionSpec, ellipsoid: Ellipsoid, { geodetic, grid }: Ties): number {
  return withinDomain(() => {
    const own = new Float64Array(grid.length);
    createProjection(spec, ellipsoid).forwardMany(geodetic, own, grid.length / 2);
    let worst = 0;
    for (let i = 0; i < grid.length; i += 2)
      worst = Math.max(worst, Math.hypot(own[i] - grid[i], own[i + 1] - grid[i + 1]));
    return worst;
  }, Number.NaN);
}

function rounded(parameters: Parameters, decimals: number): Parameters {
  return Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, Number(value.toFixed(decimals))]));
}
