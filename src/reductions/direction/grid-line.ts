// One exact route from the ellipsoid to every grid: project both ends of the geodesic, and compare the chord with it.
import type { Crs, Ellipsoid } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { DEGREES_PER_RADIAN, wrapDegrees } from "../../core/units.js";
import { type CoordinateSystem, coordinateSystem } from "../../crs/coordinate-system.js";
import { parseCrs } from "../../crs/read/parse.js";
import {
  checkFinite,
  type GeodesicLine,
  geodesicBetween,
  geodesicFrom,
  type Position,
  wrapAzimuth,
} from "../../geodesy/geodesic-line.js";
import type { GridPoint, Projection } from "../../projections/projection.js";
import { checkDistance } from "../distance/steps.js";

/** A geodesic with its chord on a grid. Metres and degrees, whatever the grid's unit. */
export interface GridLine {
  geodesic: GeodesicLine;
  /** The length of the chord on the grid. */
  gridDistance: number;
  /** The line scale: the chord over the geodesic. */
  ellipsoidToGridScale: number;
  /** At the start. */
  convergence: number;
  /** T − t at the start, in arc-seconds. */
  arcToChord: number;
  /** Of the chord, clockwise from grid north: azimuth − convergence − arc-to-chord. */
  bearing: number;
}

/** Metres. A shorter line takes its scale and arc-to-chord from this much of it, or rounding would swamp them. */
const SHORTEST = 1;

/** A projected CRS, ready for reductions. "Plane" coordinates are metres east and north, whatever the CRS's own are. */
export class SurveyGrid {
  readonly ellipsoid: Ellipsoid;
  readonly projection: Projection;
  private readonly system: CoordinateSystem;

  constructor(crs: string | Crs) {
    this.system = coordinateSystem(typeof crs === "string" ? parseCrs(crs) : crs);
    if (!this.system.projection) {
      const found = `${this.system.crs.name} is longitude and latitude, not a grid.`;
      throw new GroundgridError("BAD_OPTION", `${found} Name a projected CRS, such as EPSG:25830.`);
    }
    this.ellipsoid = this.system.ellipsoid;
    this.projection = this.system.projection;
  }

  get crs(): Crs {
    return this.system.crs;
  }

  /** From the CRS's own coordinates to longitude and latitude. */
  toGeodetic([x, y]: Position): Position {
    return this.system.pointToGeodetic(x, y);
  }

  fromGeodetic([lon, lat]: Position): Position {
    return this.system.pointFromGeodetic(lon, lat);
  }

  /** From longitude and latitude to the plane. */
  project([lon, lat]: Position): GridPoint {
    return this.projection.forward(lon - (this.crs.primeMeridian ?? 0), lat);
  }

  unproject(east: number, north: number): Position {
    const { lon, lat } = this.projection.inverse(east, north);
    return [wrapDegrees(lon + (this.crs.primeMeridian ?? 0)), lat];
  }

  /** Ellipsoid to grid: the chord of a geodesic. */
  ellipsoidToGrid(geodesic: GeodesicLine): GridLine {
    const { start, azimuth, length } = geodesic;
    checkDistance(length);
    const probe = length < SHORTEST ? geodesicFrom(this.ellipsoid, start, azimuth, SHORTEST) : geodesic;
    const [a, b] = [this.project(start), this.project(probe.end)];
    const scale = Math.hypot(b.x - a.x, b.y - a.y) / probe.length;
    if (scale > 4 * Math.max(a.scale, b.scale))
      throw new GroundgridError("OUT_OF_DOMAIN", `The line crosses the edge of ${this.crs.name}. Choose another grid.`);
    const bearing = wrapAzimuth(Math.atan2(b.x - a.x, b.y - a.y) * DEGREES_PER_RADIAN);
    return {
      geodesic,
      gridDistance: scale * length,
      ellipsoidToGridScale: scale,
      convergence: a.convergence,
      arcToChord: wrapDegrees(azimuth - a.convergence - bearing) * 3600,
      bearing,
    };
  }

  /** Grid to ellipsoid: the geodesic of the chord that leaves a longitude and latitude on this bearing. */
  gridToEllipsoid(start: Position, bearing: number, gridDistance: number): GridLine {
    checkFinite({ bearing });
    checkDistance(gridDistance);
    const { x, y } = this.project(start);
    const [reach, angle] = [Math.max(gridDistance, SHORTEST), bearing / DEGREES_PER_RADIAN];
    const end = this.unproject(x + reach * Math.sin(angle), y + reach * Math.cos(angle));
    const whole = geodesicBetween(this.ellipsoid, start, end);
    if (reach === gridDistance) return this.ellipsoidToGrid(whole);
    return this.ellipsoidToGrid(
      geodesicFrom(this.ellipsoid, start, whole.azimuth, (whole.length * gridDistance) / reach),
    );
  }
}
