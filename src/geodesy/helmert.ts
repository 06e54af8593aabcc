import { GroundgridError } from "../core/errors.js";
import { RADIANS_PER_ARCSECOND } from "../core/units.js";
import type { Vector } from "./ecef.js";

export interface HelmertValues {
  /** In metres. */
  translation: readonly number[];
  /** In arc-seconds. */
  rotation?: readonly number[];
  /** The scale difference, in ppm. */
  scale?: number;
}

/** A 3-, 7- or 14-parameter similarity between geocentric frames, with small angles as the registries define it. */
export interface Helmert extends HelmertValues {
  /** Needed with any rotation: the two differ in its sign. */
  convention?: "position_vector" | "coordinate_frame";
  /** The centre of the rotation and scale, for Molodensky-Badekas. Absent: the geocentre. */
  pivot?: readonly number[];
  /** The change of each value in a year. */
  rates?: HelmertValues;
  /** The decimal year at which the values hold. */
  epoch?: number;
}

/** X′ = M X + T, as three rows of four: a row of M, then that of T. */
export type Affine = number[];

const AXES = [0, 1, 2];

/** A geocentric position on the other frame. A set with rates needs the position's epoch, as a decimal year. */
export function applyHelmert(helmert: Helmert, position: readonly number[], epoch?: number): Vector {
  return applyAffine(helmertAffine(helmert, epoch), position);
}

export function helmertAffine(helmert: Helmert, epoch?: number): Affine {
  const { translation, rotation, scale = 0, rates, convention, pivot = [0, 0, 0] } = helmert;
  if ((rotation || rates?.rotation) && convention !== "position_vector" && convention !== "coordinate_frame") {
    throw new GroundgridError("BAD_OPTION", 'Rotations need a convention: "position_vector" or "coordinate_frame".');
  }
  const years = rates ? (epoch ?? Number.NaN) - (helmert.epoch ?? Number.NaN) : 0;
  if (Number.isNaN(years)) {
    throw new GroundgridError("EPOCH_NEEDED", "A Helmert set with rates needs its own epoch and the position's.");
  }
  const unit = convention === "coordinate_frame" ? -RADIANS_PER_ARCSECOND : RADIANS_PER_ARCSECOND;
  const k = 1 + (scale + years * (rates?.scale ?? 0)) * 1e-6;
  const [rx, ry, rz] = AXES.map((i) => k * unit * ((rotation?.[i] ?? 0) + years * (rates?.rotation?.[i] ?? 0)));
  const end = AXES.map((i) => pivot[i] + translation[i] + years * (rates?.translation[i] ?? 0));
  return carrying([k, -rz, ry, 0, rz, k, -rx, 0, -ry, rx, k, 0], pivot, end);
}

/**
 * A set used backwards, as PROJ does it: by the transposed rotation. The small-angle matrix is not quite orthogonal, so
 * this differs from the exact inverse by the angle squared: up to 0.15 mm at 1″, and 15 mm at 10″.
 */
export function reversedHelmertAffine(helmert: Helmert, epoch?: number): Affine {
  const forward = helmertAffine(helmert, epoch);
  const { pivot = [0, 0, 0] } = helmert;
  const transposed = AXES.flatMap((row) => [...AXES.map((column) => forward[4 * column + row] / forward[0] ** 2), 0]);
  return carrying(transposed, applyAffine(forward, pivot), pivot);
}

export function applyAffine(m: Affine, [x, y, z]: readonly number[]): Vector {
  return AXES.map((i) => m[4 * i] * x + m[4 * i + 1] * y + m[4 * i + 2] * z + m[4 * i + 3]) as Vector;
}

export function composeAffine(first: Affine, second: Affine): Affine {
  return second.map((value, index) => {
    const column = index % 4;
    const row = index - column;
    return AXES.reduce((sum, i) => sum + second[row + i] * first[4 * i + column], column === 3 ? value : 0);
  });
}

/** The exact inverse, by cofactors. */
export function invertAffine(m: Affine): Affine {
  const at = (row: number, column: number): number => m[4 * (row % 3) + (column % 3)];
  const cofactor = (i: number, j: number): number =>
    at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
  const determinant = AXES.reduce((sum, j) => sum + m[j] * cofactor(0, j), 0);
  const inverse = AXES.flatMap((i) => [...AXES.map((j) => cofactor(j, i) / determinant), 0]);
  return carrying(inverse, [m[3], m[7], m[11]], [0, 0, 0]);
}

/** A linear map, with the translation that takes `start` to `end`. */
function carrying(linear: Affine, start: readonly number[], end: readonly number[]): Affine {
  const reached = applyAffine(linear, start);
  // Adding 0 turns -0 into 0, which is all that JSON can carry.
  return linear.map((value, index) => (index % 4 === 3 ? end[index >> 2] - reached[index >> 2] : value) + 0);
}
