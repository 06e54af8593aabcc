// What a network adjustment takes and gives.
import type { Position } from "../../geodesy/geodesic-line.js";

export interface NetworkPoint {
  id: string;
  /** In the grid's own coordinates. For a new point it is a rough value, and may be left out. */
  position?: Position;
  /** Ellipsoidal, in metres. It is adjusted where zenith angles reach a new point, or a fixed one that has none. */
  height?: number;
  /** The geoid's height, where heights are to be carried above that: a levelled instrument follows the geoid. */
  separation?: number;
  fixed?: boolean;
}

/** Instrument to target; horizontal at the ends' mean height; along the geodesic; along the grid's chord. */
const DISTANCE_TYPES = ["slope", "distance", "ellipsoid", "grid"] as const;
/** A circle reading; clockwise from `back`; the geodesic's from true north; the chord's from grid north; from the zenith. */
const ANGLE_TYPES = ["direction", "angle", "azimuth", "bearing", "zenith"] as const;
export const OBSERVATION_TYPES = [...DISTANCE_TYPES, ...ANGLE_TYPES] as const;
export type ObservationType = (typeof OBSERVATION_TYPES)[number];

export interface NetworkObservation {
  type: ObservationType;
  from: string;
  to: string;
  /** Metres or degrees. */
  value: number;
  /** Its standard deviation, in metres or arc-seconds. */
  sd?: number;
  /** Directions from one station with the same `set` share one unknown orientation of the circle. */
  set?: string;
  /** The backsight of an angle. */
  back?: string;
  /** For a slope or a zenith angle: the instrument and the target above their marks. */
  hi?: number;
  ht?: number;
  /** Its row in a table, for messages. */
  row?: number;
}

export interface NetworkOptions {
  /** For distances without their own `sd`: metres plus parts per million. Defaults: 0.002 and 2. */
  distanceSd?: number;
  distancePpm?: number;
  /** For angles of every type without their own `sd`, in arc-seconds. Default: 3. */
  angleSd?: number;
  /** Scales the points' precision by the variance factor. Otherwise it follows from the stated deviations alone. */
  aPosteriori?: boolean;
  /** The coefficient of refraction, for zenith angles. Default: 0.13. */
  refraction?: number;
}

export interface AdjustedPoint extends NetworkPoint {
  position: Position;
  fixed: boolean;
  /** Standard deviations, in metres. */
  sdEast: number;
  sdNorth: number;
  /** Present where the height was adjusted. */
  sdHeight?: number;
  /** The standard (39%) ellipse: semi-axes in metres, and the major one's bearing. Times 2.45 for 95%. */
  ellipse: { major: number; minor: number; bearing: number };
}

export interface AdjustedObservation extends NetworkObservation {
  sd: number;
  /** Adjusted less observed, in metres or arc-seconds. */
  residual: number;
  /** The share of an error in it that shows in its residual, from 0 (nothing checks it) to 1. */
  redundancy: number;
  /** The residual over its own standard deviation (Baarda's w). Null where nothing checks the observation. */
  standardized: number | null;
}

export interface Adjustment {
  points: AdjustedPoint[];
  observations: AdjustedObservation[];
  degreesOfFreedom: number;
  /** vᵀPv over the degrees of freedom: near 1 where the stated deviations are right. Null with no redundancy. */
  varianceFactor: number | null;
  /** The two-sided χ² test of the variance factor at 95%. */
  test: "passed" | "too large" | "too small" | null;
  iterations: number;
}

export function isDistance(type: ObservationType): boolean {
  return (DISTANCE_TYPES as readonly string[]).includes(type);
}
