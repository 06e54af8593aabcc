// The observation equations on the grid (Krakiwsky 1973, 12.4). What each observation should read comes from the exact
// reductions at the present coordinates. Its derivatives are the plane's, which is all that the iteration needs.

import { GroundgridError } from "../../core/errors.js";
import { DEGREES_PER_RADIAN, wrapDegrees } from "../../core/units.js";
import { geodesicBetween, type Position } from "../../geodesy/geodesic-line.js";
import { skewNormalCorrection } from "../direction/corrections.js";
import type { SurveyGrid } from "../direction/grid-line.js";
import {
  chordToSlope,
  ellipsoidToChord,
  ellipsoidToChs,
  type LineRadius,
  lineRadius,
  slopeToChord,
} from "../distance/steps.js";
import { ellipsoidToZenith } from "../distance/zenith.js";
import { isDistance } from "./model.js";
import { type Link, type Network, type Plane, within } from "./network.js";
import type { Equation } from "./normals.js";

/** The unknowns of a network, and its equations at their present values. */
export class Model {
  /** By point: the number of its east unknown, with north next, or -1 where it is fixed. */
  readonly unknownOf: number[];
  readonly heightUnknownOf: Map<number, number>;
  readonly size: number;
  /** With zenith angles, directions are those of a levelled instrument to a high target, and not yet those of geodesics. */
  private readonly isSpatial: boolean;
  /** By set: the bearing of the circle's zero, in degrees. Its unknown is in arc-seconds. */
  private readonly orientations: number[] = [];
  private readonly firstOrientation: number;
  private geodetic: Position[] = [];

  constructor(
    private readonly grid: SurveyGrid,
    private readonly network: Network,
    readonly plane: Plane[],
    /** The points whose heights are unknown. */
    levelled: readonly number[] = [],
  ) {
    let next = 0;
    this.unknownOf = network.points.map(({ fixed }) => (fixed ? -1 : 2 * next++));
    this.firstOrientation = 2 * next;
    this.heightUnknownOf = new Map(levelled.map((point, i) => [point, 2 * next + network.sets + i]));
    this.size = 2 * next + network.sets + levelled.length;
    this.isSpatial = network.links.some(({ source }) => source.type === "zenith");
  }

  equations(): Equation[] {
    this.geodetic = this.plane.map(([east, north]) => this.grid.unproject(east, north));
    return this.network.links.map((link, i) =>
      within(link.source, i, () =>
        isDistance(link.source.type) || link.source.type === "zenith" ? this.measure(link) : this.angle(link),
      ),
    );
  }

  /** Applies corrections, and returns the longest move of a point. */
  correct(corrections: Float64Array): number {
    let longest = 0;
    for (const [point, unknown] of this.unknownOf.entries()) {
      if (unknown < 0) continue;
      const [east, north] = this.plane[point];
      this.plane[point] = [east + corrections[unknown], north + corrections[unknown + 1]];
      longest = Math.max(longest, Math.hypot(corrections[unknown], corrections[unknown + 1]));
    }
    const { points } = this.network;
    for (const [point, unknown] of this.heightUnknownOf) {
      points[point] = { ...points[point], height: (points[point].height as number) + corrections[unknown] };
      longest = Math.max(longest, Math.abs(corrections[unknown]));
    }
    for (const set of this.orientations.keys())
      this.orientations[set] += corrections[this.firstOrientation + set] / 3600;
    return longest;
  }

  /** A distance or a zenith angle, which depend on the line's length and perhaps on its heights. */
  private measure(link: Link): Equation {
    const { source, from, to } = link;
    const [east, north, chord] = this.vector(from, to);
    const sd = source.type === "zenith" ? source.sd / 3600 : source.sd;
    const equation: Equation = { unknowns: [], coefficients: [], misclosure: 0 };
    let [computed, rate] = [chord, 1];
    if (source.type !== "grid") {
      const geodesic = geodesicBetween(this.grid.ellipsoid, this.geodetic[from], this.geodetic[to]);
      const reading = readingOf(this.network, link, lineRadius(this.grid.ellipsoid, geodesic));
      computed = reading(geodesic.length, 0, 0);
      // A steep slope says little about the distance on the grid.
      rate = (reading(geodesic.length * 1.0001, 0, 0) - computed) / (0.0001 * chord);
      for (const [end, point] of [from, to].entries()) {
        const unknown = this.heightUnknownOf.get(point);
        const step = 0.00001 * chord;
        if (unknown !== undefined)
          add(equation, unknown, (reading(geodesic.length, step * (1 - end), step * end) - computed) / (step * sd));
      }
    }
    equation.misclosure = (source.value - computed) / sd;
    const weight = rate / (chord * sd);
    this.addLine(equation, from, to, east * weight, north * weight);
    return equation;
  }

  private angle({ source, from, to, back, set }: Link): Equation {
    const equation: Equation = { unknowns: [], coefficients: [], misclosure: 0 };
    const sight = (target: number, sign: number): number => {
      const [east, north, chord] = this.vector(from, target);
      const weight = (sign * DEGREES_PER_RADIAN * 3600) / (chord * chord * source.sd);
      this.addLine(equation, from, target, north * weight, -east * weight);
      if (source.type === "bearing") return Math.atan2(east, north) * DEGREES_PER_RADIAN;
      const { azimuth, length } = geodesicBetween(this.grid.ellipsoid, this.geodetic[from], this.geodetic[target]);
      if (!this.isSpatial || source.type === "azimuth") return azimuth;
      const sight = {
        lat: this.geodetic[from][1],
        azimuth,
        length,
        targetHeight: this.network.points[target].height ?? 0,
      };
      return azimuth - skewNormalCorrection(this.grid.ellipsoid, sight) / 3600;
    };
    let computed = sight(to, 1) - (back < 0 ? 0 : sight(back, -1));
    if (set >= 0) {
      // The orientation is kept against grid north, which does not turn as the station moves.
      computed -= this.grid.project(this.geodetic[from]).convergence;
      this.orientations[set] ??= computed - source.value;
      computed -= this.orientations[set];
      add(equation, this.firstOrientation + set, -1 / source.sd);
    }
    equation.misclosure = (wrapDegrees(source.value - computed) * 3600) / source.sd;
    return equation;
  }

  private vector(from: number, to: number): [east: number, north: number, length: number] {
    const [east, north] = [this.plane[to][0] - this.plane[from][0], this.plane[to][1] - this.plane[from][1]];
    const length = Math.hypot(east, north);
    if (length > 1e-6) return [east, north, length];
    const [a, b] = [from, to].map((point) => this.network.points[point].id);
    const wayOut = "Correct them, or leave a new point's rough coordinates empty.";
    throw new GroundgridError("BAD_COORDINATE", `Points ${a} and ${b} have the same coordinates. ${wayOut}`);
  }

  /** Adds the derivatives by the far end's coordinates, and their opposites for the near end. */
  private addLine(equation: Equation, from: number, to: number, byEast: number, byNorth: number): void {
    for (const [point, sign] of [
      [to, 1],
      [from, -1],
    ]) {
      if (this.unknownOf[point] < 0) continue;
      add(equation, this.unknownOf[point], sign * byEast);
      add(equation, this.unknownOf[point] + 1, sign * byNorth);
    }
  }
}

/** What the link reads where the geodesic has a given length, and its ends are raised by so much. */
function readingOf(
  network: Network,
  link: Link,
  radius: LineRadius,
): (geodesic: number, up1: number, up2: number) => number {
  const { type, value, hi, ht } = link.source;
  if (type === "ellipsoid") return (geodesic) => geodesic;
  const [h1, h2] = heightsOf(network, link);
  if (type === "distance") return (geodesic, up1, up2) => ellipsoidToChs(geodesic, (h1 + up1 + h2 + up2) / 2, radius);
  if (type === "zenith") {
    const [n1, n2] = [link.from, link.to].map((point) => network.points[point].separation ?? 0);
    return (geodesic, up1, up2) =>
      ellipsoidToZenith(geodesic, { h1: h1 + up1, h2: h2 - n2 + n1 + up2, hi, ht }, radius, network.refraction);
  }
  // Refuses a slope that is shorter than its rise.
  slopeToChord(value, { h1, h2, hi, ht }, radius);
  return (geodesic, up1, up2) =>
    chordToSlope(ellipsoidToChord(geodesic, radius), { h1: h1 + up1, h2: h2 + up2, hi, ht }, radius);
}

export function heightsOf({ points }: Network, { source, from, to }: Link): number[] {
  return [from, to].map((point) => {
    const { id, height } = points[point];
    if (height !== undefined) return height;
    const found = `Point ${id} has no height, which this ${source.type} needs to reach the ellipsoid.`;
    const wayOut =
      'Check its spelling, give it one, or pass --height for all that lack one. A reduced distance has the type "ellipsoid" or "grid".';
    throw new GroundgridError("HEIGHT_MISSING", `${found} ${wayOut}`);
  });
}

function add({ unknowns, coefficients }: Equation, unknown: number, coefficient: number): void {
  if (!unknowns.includes(unknown)) coefficients[unknowns.push(unknown) - 1] = 0;
  coefficients[unknowns.indexOf(unknown)] += coefficient;
}
