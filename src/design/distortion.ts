import type { Crs, Ellipsoid, ProjectionSpec } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { wrapDegrees } from "../core/units.js";
import { gaussianRadius } from "../geodesy/ellipsoid.js";
import { createProjection } from "../projections/create.js";
import { Lattice } from "./lattice.js";
import { CHUNK_POINTS, groundToEllipsoid, type Samples, STRIDE } from "./samples.js";

/** Grid length over length on the frame's true ellipsoid, or NaN outside the projection's domain. */
export type Scale = (lon: number, lat: number) => number;

/** A CRS that has a grid, on a known ellipsoid. */
export type Grid = Crs & { projection: ProjectionSpec; ellipsoid: Ellipsoid };

/** A projection gives its scale against its own surface, which may be raised or enlarged. This takes that out. */
export function scaleOf({ projection: spec, ellipsoid, primeMeridian = 0 }: Grid): Scale {
  const projection = createProjection(spec, ellipsoid);
  const { surface } = projection;
  const sameFigure = surface.ellipsoid.a === ellipsoid.a && surface.ellipsoid.f === ellipsoid.f;
  return (lon, lat) =>
    withinDomain(() => {
      const { scale } = projection.forward(wrapDegrees(lon - primeMeridian), lat);
      if (sameFigure && surface.height === 0) return scale;
      return (
        (scale * Math.sqrt(surface.meridianRadius(lat) * surface.normalRadius(lat))) / gaussianRadius(ellipsoid, lat)
      );
    }, Number.NaN);
}

/** The result of `work`, or `otherwise` where it meets a point or a parameter that its projection cannot take. */
export function withinDomain<T>(work: () => T, otherwise: T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof GroundgridError) return otherwise;
    throw error;
  }
}

/** Takes a chunk of points, and their linear distortion in ppm on the grid of that index. */
export type Visit = (grid: number, chunk: Float64Array, ppm: Float64Array) => void | Promise<void>;

/**
 * Works out the linear distortion, grid against ground (Vonderohe 2020, eq. 9), of every point on every grid, in one
 * pass. Returns whether each grid holds all the points. One that does not is visited no further.
 */
export async function scanDistortion(samples: Samples, grids: readonly Grid[], visit: Visit): Promise<boolean[]> {
  const [west, south, east, north] = samples.extent;
  const lattice = new Lattice(samples.extent, Math.min(64, 8 + Math.ceil(2 * Math.max(east - west, north - south))));
  const fields = grids.map((grid) => new ScaleField(scaleOf(grid), lattice, samples.count));
  const holds = grids.map(() => true);
  const places = new Float64Array(STRIDE * CHUNK_POINTS);
  const ppm = new Float64Array(CHUNK_POINTS);
  for await (const chunk of samples.chunks()) {
    locate(chunk, samples.ellipsoid, lattice, places);
    for (const [grid, field] of fields.entries()) {
      holds[grid] &&= field.distortion(chunk, places, ppm);
      if (holds[grid]) await visit(grid, chunk, ppm.subarray(0, chunk.length / STRIDE));
    }
  }
  return holds;
}

/** For each point: its patch, its place in the patch from −1 to 1 each way, and E. */
function locate(chunk: Float64Array, ellipsoid: Ellipsoid, lattice: Lattice, places: Float64Array): void {
  for (let i = 0; i < chunk.length; i += STRIDE) {
    const column = lattice.columnOf(chunk[i]);
    const row = lattice.rowOf(chunk[i + 1]);
    places[i] = row * lattice.columns + column;
    places[i + 1] = 2 * ((chunk[i] - lattice.west) / lattice.width - column) - 1;
    places[i + 2] = 2 * ((chunk[i + 1] - lattice.south) / lattice.height - row) - 1;
    places[i + 3] = groundToEllipsoid(ellipsoid, chunk[i + 1], chunk[i + 2]);
  }
}

const [UNSEEN, CUBIC, EXACT] = [0, 1, 2];
const KNOTS = [-1, -0.5, 0.5, 1];
/** Where the error of a cubic through those knots peaks. */
const CHECKS = [
  [0, 0],
  [0.8, 0],
  [0, -0.8],
  [-0.8, 0.8],
];
const CHECK_TOLERANCE = 1e-10;

/**
 * A grid's scale as bicubic patches, which cost a fiftieth of the projection itself. A patch is used only if it passes
 * a check against the projection to 0.0001 ppm, and only if there are points enough to repay making it.
 */
class ScaleField {
  private readonly states: Uint8Array;
  private readonly terms: Float64Array;

  constructor(
    private readonly scale: Scale,
    private readonly lattice: Lattice,
    points: number,
  ) {
    const callsPerPatch = KNOTS.length ** 2 + CHECKS.length;
    this.states = new Uint8Array(lattice.size).fill(points > callsPerPatch * lattice.size ? UNSEEN : EXACT);
    this.terms = new Float64Array(16 * lattice.size);
  }

  /** Fills `ppm`, or returns false at the first point outside the domain. */
  distortion(chunk: Float64Array, places: Float64Array, ppm: Float64Array): boolean {
    const { states, terms } = this;
    for (let i = 0, point = 0; i < chunk.length; i += STRIDE, point++) {
      const patch = places[i] | 0;
      if (states[patch] === UNSEEN) states[patch] = this.fit(patch) ? CUBIC : EXACT;
      // The two ways don't share a variable, or V8 would allocate every interpolated scale as it does a call's result.
      if (states[patch] === CUBIC) {
        ppm[point] = (bicubic(terms, 16 * patch, places[i + 1], places[i + 2]) * places[i + 3] - 1) * 1e6;
      } else {
        ppm[point] = (this.scale(chunk[i], chunk[i + 1]) * places[i + 3] - 1) * 1e6;
        if (!Number.isFinite(ppm[point])) return false;
      }
    }
    return true;
  }

  private fit(patch: number): boolean {
    const { west, south, width, height, columns } = this.lattice;
    const exact = (u: number, v: number): number =>
      this.scale(
        west + ((patch % columns) + (u + 1) / 2) * width,
        south + (Math.floor(patch / columns) + (v + 1) / 2) * height,
      );
    const rows = KNOTS.map((v) => cubicThrough(KNOTS.map((u) => exact(u, v))));
    for (let power = 0; power < 4; power++)
      this.terms.set(cubicThrough(rows.map((row) => row[power])), 16 * patch + 4 * power);
    return CHECKS.every(([u, v]) => Math.abs(bicubic(this.terms, 16 * patch, u, v) - exact(u, v)) < CHECK_TOLERANCE);
  }
}

/** The coefficients, lowest power first, of the cubic with these values at {@link KNOTS}. */
function cubicThrough([a, b, c, d]: number[]): number[] {
  const square = (a + d - b - c) / 1.5;
  const cube = (d - a - 2 * (c - b)) / 1.5;
  return [(a + d) / 2 - square, (d - a) / 2 - cube, square, cube];
}

function bicubic(t: Float64Array, at: number, u: number, v: number): number {
  const c0 = t[at] + v * (t[at + 1] + v * (t[at + 2] + v * t[at + 3]));
  const c1 = t[at + 4] + v * (t[at + 5] + v * (t[at + 6] + v * t[at + 7]));
  const c2 = t[at + 8] + v * (t[at + 9] + v * (t[at + 10] + v * t[at + 11]));
  const c3 = t[at + 12] + v * (t[at + 13] + v * (t[at + 14] + v * t[at + 15]));
  return c0 + u * (c1 + u * (c2 + u * c3));
}
