// The steps of a distance between the terrain and the ellipsoid, each with its inverse. Metres throughout, and heights
// are ellipsoidal.
import type { Ellipsoid } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { eulerRadius } from "../../geodesy/ellipsoid.js";
import { checkFinite, type GeodesicLine } from "../../geodesy/geodesic-line.js";

/** The Earth's radius along a line: one figure, or the Euler radius at each of its ends. */
export type LineRadius = number | readonly [start: number, end: number];

/** The heights of two marks, and of the instrument and the target above them. */
export interface Setup {
  h1: number;
  h2: number;
  hi?: number;
  ht?: number;
}

/** The Euler radius at each end of a geodesic, in its direction there. */
export function lineRadius(ellipsoid: Ellipsoid, line: GeodesicLine): LineRadius {
  return [eulerRadius(ellipsoid, line.start[1], line.azimuth), eulerRadius(ellipsoid, line.end[1], line.endAzimuth)];
}

/** From instrument-to-target to mark-to-mark. */
export function slopeToMarks(slope: number, setup: Setup, radius: LineRadius): number {
  return chordToSlope(slopeToChord(slope, setup, radius), { h1: setup.h1, h2: setup.h2 }, radius);
}

export function marksToSlope(markToMark: number, setup: Setup, radius: LineRadius): number {
  return chordToSlope(slopeToChord(markToMark, { h1: setup.h1, h2: setup.h2 }, radius), setup, radius);
}

/** From instrument-to-target to the straight line between the marks' feet on the ellipsoid (Baselga and Olsen 2021, eq. 1). */
export function slopeToChord(slope: number, setup: Setup, radius: LineRadius): number {
  checkDistance(slope);
  const { rise, stretch } = geometry(setup, radius);
  // A plumb sight may fall short of its rise by the rounding of the heights' sum.
  if (slope < rise - 1e-9) {
    const found = `The slope distance, ${round(slope)} m, is shorter than the height difference of its ends, ${round(rise)} m.`;
    throw new GroundgridError("BAD_OBSERVATION", `${found} Check the distance and the heights.`);
  }
  return Math.sqrt((Math.max(0, slope - rise) * (slope + rise)) / stretch);
}

export function chordToSlope(chord: number, setup: Setup, radius: LineRadius): number {
  checkDistance(chord);
  const { rise, stretch } = geometry(setup, radius);
  return Math.sqrt(chord * chord * stretch + rise * rise);
}

/** From the chord to the geodesic over it (Baselga and Olsen 2021, eq. 2). */
export function chordToEllipsoid(chord: number, radius: LineRadius): number {
  checkDistance(chord);
  const diameter = 2 * meanRadius(radius);
  if (chord > diameter)
    throw new GroundgridError("BAD_OBSERVATION", `A chord of ${round(chord)} m is longer than the Earth is wide.`);
  return diameter * Math.asin(chord / diameter);
}

export function ellipsoidToChord(geodesic: number, radius: LineRadius): number {
  checkDistance(geodesic);
  const diameter = 2 * meanRadius(radius);
  return diameter * Math.sin(geodesic / diameter);
}

/** From the ellipsoid up to the constant-height surface at h0 (Baselga 2021). With the line's mean height, to the ground. */
export function ellipsoidToChs(geodesic: number, h0: number, radius: LineRadius): number {
  return geodesic / groundToEllipsoidFactor(h0, radius);
}

export function chsToEllipsoid(onSurface: number, h0: number, radius: LineRadius): number {
  return onSurface * groundToEllipsoidFactor(h0, radius);
}

/** The height factor, R / (R + h). It is below 1 for ground above the ellipsoid. */
export function groundToEllipsoidFactor(height: number, radius: LineRadius): number {
  checkHeight(height);
  return 1 / (1 + height / meanRadius(radius));
}

/** The combined factor: a horizontal ground distance times this is the grid distance. */
export function groundToGridFactor(ellipsoidToGridScale: number, height: number, radius: LineRadius): number {
  return ellipsoidToGridScale * groundToEllipsoidFactor(height, radius);
}

export function gridToGroundFactor(ellipsoidToGridScale: number, height: number, radius: LineRadius): number {
  return 1 / groundToGridFactor(ellipsoidToGridScale, height, radius);
}

export function checkDistance(distance: number): void {
  checkFinite({ distance });
  if (distance < 0) throw new GroundgridError("BAD_OBSERVATION", `A distance cannot be negative, as ${distance} is.`);
}

/** slope² = rise² + stretch · chord². */
function geometry({ h1, h2, hi = 0, ht = 0 }: Setup, radius: LineRadius): { rise: number; stretch: number } {
  const [from, to] = [h1 + hi, h2 + ht];
  const onCircle = 1 / (groundToEllipsoidFactor(from, radius) * groundToEllipsoidFactor(to, radius));
  // The paper's section is a circle. A real one leans more against its chord at the end where it curves more, which is
  // worth 0.2 mm over 50 km with a rise of 4,000 m.
  const lean = typeof radius === "number" ? 0 : ((to - from) * (1 / radius[1] - 1 / radius[0])) / 6;
  return { rise: Math.abs(to - from), stretch: onCircle + lean };
}

export function meanRadius(radius: LineRadius): number {
  const mean = typeof radius === "number" ? radius : (radius[0] + radius[1]) / 2;
  if (!(mean > 0)) throw new GroundgridError("BAD_OPTION", `The radius must be positive, in metres, not ${mean}.`);
  return mean;
}

function checkHeight(height: number): void {
  if (height >= -12_000 && height <= 100_000) return;
  throw new GroundgridError("BAD_OBSERVATION", `${height} is not a height in metres near the Earth's surface.`);
}

function round(metres: number): number {
  return Number(metres.toFixed(4));
}
