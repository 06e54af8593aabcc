import { type Batch, Kind, Role } from "../core/batch.js";
import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { RADIANS_PER_DEGREE } from "../core/units.js";
import { coordinateSystem } from "../crs/coordinate-system.js";
import { eccentricitySquared } from "../geodesy/ellipsoid.js";
import { areaOf, type Polygon, type Ring, reverse } from "../geometry/overlay/region.js";

/** The plane on which polygons are clipped. Its coordinates are whole numbers of about 0.01 mm. */
export interface ClippingPlane {
  /** Its units in a metre, but for the scale of its projection. */
  perMetre: number;
  /** A closed ring of the layer's coordinates goes onto the plane, in place. A vertex that it cannot hold becomes NaN. */
  project(xy: Float64Array): void;
  /** The layer's coordinates of a point. */
  unproject(x: number, y: number): [x: number, y: number];
}

const PER_METRE = 1e5;
/** The cosines of how far from its centre a layer may reach to get a gnomonic plane, and of where that plane ends. */
const COMPACT = Math.cos(45 * RADIANS_PER_DEGREE);
const HORIZON = Math.cos(85 * RADIANS_PER_DEGREE);

type Vector = [x: number, y: number, z: number];

/**
 * A grid is its own plane. A layer in degrees is seen from the Earth's centre, so that a straight edge is within 0.1 mm
 * of a geodesic of a kilometre, and the poles and 180° are places like any other. One that spans much of the globe is
 * left in degrees. `places` are x, y pairs that show where the layer lies.
 */
export function clippingPlane(crs: Crs, places: Float64Array): ClippingPlane {
  const metresPerUnit = metresPerUnitOf(crs);
  const scale = 10 ** Math.round(Math.log10(PER_METRE * metresPerUnit));
  const radians = crs.unit.size * RADIANS_PER_DEGREE;
  const halfTurn = crs.projection ? Number.POSITIVE_INFINITY : Math.PI / radians;
  const flat: ClippingPlane = {
    perMetre: scale / metresPerUnit,
    project(xy): void {
      for (let i = 0, before = xy[0]; i < xy.length; i += 2) {
        const step = Math.abs(xy[i] - before);
        before = xy[i];
        xy[i] = step > halfTurn && step < 2 * halfTurn ? Number.NaN : Math.round(xy[i] * scale);
        xy[i + 1] = Math.round(xy[i + 1] * scale);
      }
    },
    unproject: (x, y) => [x / scale, y / scale],
  };
  if (crs.projection) return flat;

  const { ellipsoid } = coordinateSystem(crs);
  const squash = 1 - eccentricitySquared(ellipsoid);
  const direction = (lon: number, lat: number): Vector => {
    const cos = Math.cos(lat * radians);
    return [cos * Math.cos(lon * radians), cos * Math.sin(lon * radians), squash * Math.sin(lat * radians)];
  };
  const sum: Vector = [0, 0, 0];
  for (let i = 0; i < places.length; i += 2) {
    for (const [k, part] of direction(places[i], places[i + 1]).entries()) sum[k] += part;
  }
  // In whole degrees, so that the order of the features makes no difference.
  const [lon0, lat0] = [Math.atan2(sum[1], sum[0]), Math.atan2(sum[2], Math.hypot(sum[0], sum[1]))].map(
    (angle) => Math.round(angle / RADIANS_PER_DEGREE) * RADIANS_PER_DEGREE,
  );
  const up: Vector = [Math.cos(lat0) * Math.cos(lon0), Math.cos(lat0) * Math.sin(lon0), Math.sin(lat0)];
  const east: Vector = [-Math.sin(lon0), Math.cos(lon0), 0];
  const north: Vector = [-Math.sin(lat0) * Math.cos(lon0), -Math.sin(lat0) * Math.sin(lon0), Math.cos(lat0)];
  let runsPastHalf = false;
  for (let i = 0; i < places.length; i += 2) {
    if (dot(direction(places[i], places[i + 1]), up) < COMPACT) return flat;
    runsPastHalf ||= places[i] > halfTurn;
  }

  const radius = ellipsoid.a * PER_METRE;
  const rounded = (angle: number): number => Math.round(angle * 10 * scale) / (10 * scale);
  return {
    perMetre: PER_METRE,
    project(xy): void {
      for (let i = 0; i < xy.length; i += 2) {
        const point = direction(xy[i], xy[i + 1]);
        const height = dot(point, up);
        xy[i] = height < HORIZON ? Number.NaN : Math.round((radius * dot(point, east)) / height);
        xy[i + 1] = Math.round((radius * dot(point, north)) / height);
      }
    },
    unproject(x, y): [number, number] {
      const [X, Y, Z] = up.map((part, k) => radius * part + x * east[k] + y * north[k]);
      const lon = Math.atan2(Y, X) / radians;
      const lat = Math.atan2(Z, squash * Math.hypot(X, Y)) / radians;
      return [rounded(runsPastHalf && lon < 0 ? lon + 2 * halfTurn : lon), rounded(lat)];
    },
  };
}

/** For degrees, along the equator. */
export function metresPerUnitOf(crs: Crs): number {
  return crs.projection ? crs.unit.size : coordinateSystem(crs).metresPerUnit;
}

function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function offPlane(): GroundgridError {
  const found = "The polygon crosses 180° in a layer that spans much of the globe, or lies far from all the others.";
  return new GroundgridError("OUT_OF_DOMAIN", `${found} Cut it at 180°, or take one region at a time.`);
}

/**
 * Takes polygons onto the plane, in their own memory: with no vertex repeated, the inside on the left, and no ring that
 * has shrunk to a line. Null where the plane cannot hold them.
 */
export function polygonsOnPlane(plane: ClippingPlane, polygons: readonly Polygon[]): Polygon[] | null {
  const moved: Polygon[] = [];
  for (const polygon of polygons) {
    const rings: Ring[] = [];
    for (const xy of polygon) {
      const ring = ringOnPlane(plane, xy);
      const area = areaOf([ring]);
      if (Number.isNaN(area)) return null;
      if (ring.length >= 8) rings.push(area > 0 === (xy === polygon[0]) ? ring : reverse(ring));
      else if (xy === polygon[0]) break;
    }
    if (rings.length > 0) moved.push(rings);
  }
  return moved;
}

function ringOnPlane(plane: ClippingPlane, xy: Float64Array): Ring {
  plane.project(xy);
  let end = Math.min(2, xy.length);
  for (let i = 2; i < xy.length; i += 2) {
    if (xy[i] === xy[end - 2] && xy[i + 1] === xy[end - 1]) continue;
    xy[end++] = xy[i];
    xy[end++] = xy[i + 1];
  }
  return end < xy.length ? xy.subarray(0, end) : xy;
}

/** A feature's polygons, as views of the batch's coordinates or of a copy of them. */
export function polygonsIn(batch: Batch, feature: number, xy: Float64Array = batch.xy): Polygon[] {
  const polygons: Polygon[] = [];
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    if (batch.roles[path] < Role.Shell) continue;
    const ring = xy.subarray(2 * batch.firstVertex[path], 2 * batch.firstVertex[path + 1]);
    if (batch.roles[path] === Role.Shell) polygons.push([ring]);
    else polygons.at(-1)?.push(ring);
  }
  return polygons;
}

/** Ends a feature of these polygons. `addVertex` adds each point of the plane to the batch. */
export function addPolygons(
  batch: Batch,
  polygons: readonly Polygon[],
  addVertex: (x: number, y: number) => void,
): number {
  for (const polygon of polygons) {
    for (const ring of polygon) {
      for (let i = 0; i < ring.length; i += 2) addVertex(ring[i], ring[i + 1]);
      batch.endPath(ring === polygon[0] ? Role.Shell : Role.Hole);
    }
  }
  return batch.endFeature(polygons.length > 1 ? Kind.MultiPolygon : polygons.length > 0 ? Kind.Polygon : Kind.Null);
}
