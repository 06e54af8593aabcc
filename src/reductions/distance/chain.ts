// The whole chain, from an instrument's reading to the grid and back.

import type { Ellipsoid } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { RADIANS_PER_DEGREE } from "../../core/units.js";
import { type GeodesicLine, geodesicBetween, geodesicFrom, type Position } from "../../geodesy/geodesic-line.js";
import type { GridLine, SurveyGrid } from "../direction/grid-line.js";
import { type Instrument, readingToSlope, slopeToReading, type Weather } from "./meteo.js";
import {
  checkDistance,
  chordToEllipsoid,
  chordToSlope,
  ellipsoidToChord,
  ellipsoidToChs,
  groundToGridFactor,
  type LineRadius,
  lineRadius,
  type Setup,
  slopeToChord,
} from "./steps.js";
import { ellipsoidToZenith, onFirstFace, sightToEllipsoid } from "./zenith.js";

/** Where a line lies, and how it is measured. */
export interface Sighting {
  /** Longitude, latitude and ellipsoidal height of each mark, on the grid's frame. */
  start: Position;
  end: Position;
  /** The instrument and the target above their marks. */
  hi?: number;
  ht?: number;
  /** Absent where the instrument corrects for it. */
  weather?: Weather;
  instrument?: Instrument;
  /** The coefficient of refraction, for a zenith angle. Default: 0.13. */
  refraction?: number;
}

export interface Observation extends Sighting {
  /** The slope distance as the instrument shows it. */
  reading: number;
  /** The geodetic azimuth. Without it, the positions give the direction. */
  azimuth?: number;
  /** On either face. It then gives the height of `end`, which needs none of its own. */
  zenith?: number;
}

export interface DesignLine extends Sighting {
  /** The chord to set out, in metres and in degrees from grid north. Each is taken from the positions where absent. */
  gridDistance?: number;
  bearing?: number;
}

/** A line on each surface between the instrument and the ellipsoid, in metres. */
export interface GroundLine {
  geodesic: GeodesicLine;
  radius: LineRadius;
  reading: number;
  /** From instrument to target, corrected for the weather. */
  slope: number;
  /** The marks' mean height, and the horizontal distance there. */
  height: number;
  horizontal: number;
  /** Between the marks' feet on the ellipsoid. */
  chord: number;
  /** The second mark's height less the first's. */
  rise: number;
  /** In degrees, on the first face, with refraction. */
  zenith: number;
}

export interface ReducedLine extends GroundLine, GridLine {
  /** On the grid's constant-height surface, or on the ellipsoid where it has none. */
  chsDistance: number;
  /** The combined factor: `gridDistance` over `horizontal`. */
  groundToGridFactor: number;
}

/** Reduces a slope distance to the geodesic. The positions may be rough: they give only the place and the direction. */
export function reduceToEllipsoid(ellipsoid: Ellipsoid, observation: Observation): GroundLine {
  const { start, end, reading, weather, instrument, zenith, refraction } = observation;
  checkDistance(reading);
  const steepness = zenith === undefined ? undefined : Math.cos(onFirstFace(zenith) * RADIANS_PER_DEGREE);
  const setup = setupOf(observation, steepness === undefined ? end[2] : start[2] + reading * steepness);
  const slope = weather ? readingToSlope(reading, weather, instrument) : reading;
  const azimuth = observation.azimuth ?? geodesicBetween(ellipsoid, start, end).azimuth;
  // The radius changes by at most 1 m for each 100 m of latitude, so a rough length places the far end well enough.
  const level = Math.sqrt(Math.max(0, slope ** 2 - (setup.h2 - setup.h1) ** 2));
  const radius = lineRadius(ellipsoid, geodesicFrom(ellipsoid, start, azimuth, level));
  const sight = zenith === undefined ? undefined : sightToEllipsoid(slope, zenith, setup, radius, refraction);
  if (sight) setup.h2 = sight.h2;
  const chord = sight ? ellipsoidToChord(sight.length, radius) : slopeToChord(slope, setup, radius);
  const length = chordToEllipsoid(chord, radius);
  const height = (setup.h1 + setup.h2) / 2;
  const horizontal = ellipsoidToChs(length, height, radius);
  return {
    geodesic: geodesicFrom(ellipsoid, start, azimuth, length),
    radius,
    reading,
    slope,
    height,
    horizontal,
    chord,
    rise: setup.h2 - setup.h1,
    zenith: ellipsoidToZenith(length, setup, radius, refraction),
  };
}

/** Reduces a slope distance, and its azimuth where it has one, to the grid. */
export function reduceObservation(grid: SurveyGrid, observation: Observation): ReducedLine {
  return onGrid(grid, reduceToEllipsoid(grid.ellipsoid, observation));
}

/** The chain backwards: what to measure on the ground to set out a line of the grid. */
export function stakeOut(grid: SurveyGrid, design: DesignLine): ReducedLine {
  const { start, end, gridDistance, bearing, weather, instrument } = design;
  const setup = setupOf(design);
  let line = grid.ellipsoidToGrid(geodesicBetween(grid.ellipsoid, start, end));
  if (gridDistance !== undefined || bearing !== undefined)
    line = grid.gridToEllipsoid(start, bearing ?? line.bearing, gridDistance ?? line.gridDistance);
  const { geodesic } = line;
  const radius = lineRadius(grid.ellipsoid, geodesic);
  const chord = ellipsoidToChord(geodesic.length, radius);
  const slope = chordToSlope(chord, setup, radius);
  const reading = weather ? slopeToReading(slope, weather, instrument) : slope;
  const height = (setup.h1 + setup.h2) / 2;
  const horizontal = ellipsoidToChs(geodesic.length, height, radius);
  const [rise, zenith] = [setup.h2 - setup.h1, ellipsoidToZenith(geodesic.length, setup, radius, design.refraction)];
  return onGrid(grid, { geodesic, radius, reading, slope, height, horizontal, chord, rise, zenith }, line);
}

/** Carries a line on from the ellipsoid to the grid. */
export function onGrid(
  grid: SurveyGrid,
  ground: GroundLine,
  line: GridLine = grid.ellipsoidToGrid(ground.geodesic),
): ReducedLine {
  const { radius, height } = ground;
  // Two spreads in one literal are slow enough to show in a long file.
  return Object.assign({}, ground, line, {
    chsDistance: ellipsoidToChs(line.geodesic.length, grid.projection.surface.height, radius),
    groundToGridFactor: groundToGridFactor(line.ellipsoidToGridScale, height, radius),
  });
}

function setupOf({ start, end, hi, ht }: Sighting, h2: number = end[2]): Setup {
  if (!Number.isFinite(start[2]) || !Number.isFinite(h2))
    throw new GroundgridError("HEIGHT_MISSING", "A slope distance needs the ellipsoidal height of both its ends.");
  return { h1: start[2], h2, hi, ht };
}
