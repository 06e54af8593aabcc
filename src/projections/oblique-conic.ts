import type { Ellipsoid, ProjectionSpec } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { wrapDegrees } from "../core/units.js";
import { createSurface, enlargedEllipsoid, type Surface } from "../geodesy/surface.js";
import { atan2Deg, cosDeg, sinDeg } from "../geodesy/trig.js";
import { type Cone, coneGrowth, rollUp, unroll } from "./cone.js";
import {
  cross,
  dot,
  fromIsometric,
  longitudeKeepingSphere,
  toIsometric,
  toSphere,
  type Vector,
} from "./conformal-sphere.js";
import { axesAt, doubleProjection, isometricDerivative } from "./double-projection.js";
import { badParameters, type Mapping, type Parameters } from "./mapping.js";

/**
 * Vasilca's oblique double conic, with the exact sphere for her first-order eqs. 1 and 3. The ellipsoid, enlarged by
 * `h_0`, goes to the sphere of the conformal latitude, true at `lat_ts`. That goes to a cone which touches it on the
 * circle `z_k` from the pole (`lon_p`, `lat_p`). Grid north is true north at the origin, and the cone is cut opposite it.
 */
export function obliqueConic(parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const { lat_p, lon_p, z_k, h_0 = 0, k_0 = 1, x_0 = 0, y_0 = 0 } = parameters;
  if (lat_p === undefined || lon_p === undefined || z_k === undefined || !(z_k > 0 && z_k < 180)) {
    throw badParameters("An oblique conic needs its pole, +lat_p and +lon_p, and a +z_k between 0 and 180.");
  }
  const surface = raisedSurface(ellipsoid, h_0);
  // With no origin given, it is where the tangent circle crosses the pole's meridian, on the equator's side.
  const crossing = lat_p < 0 ? lat_p + z_k : lat_p - z_k;
  const {
    lon_0 = lon_p,
    lat_0 = surface.latitudeOfIsometric(Math.atanh(sinDeg(crossing))),
    lat_ts = lat_0,
  } = parameters;
  const sphere = longitudeKeepingSphere(surface, lat_ts);
  const dLon = lon_p - lon_0;
  const pole = Float64Array.of(cosDeg(lat_p) * cosDeg(dLon), cosDeg(lat_p) * sinDeg(dLon), sinDeg(lat_p));
  const [origin, east, north] = axesAt(toSphere(sphere, 0, lat_0));

  // The pole lies z0 from the origin, in the azimuth whose sine and cosine these are.
  const sinZ0 = Math.hypot(dot(pole, east), dot(pole, north));
  if (sinZ0 < 1e-9) throw badParameters("An oblique conic's origin, +lon_0 and +lat_0, cannot be its pole.");
  const [sin, cos] = [dot(pole, east) / sinZ0, dot(pole, north) / sinZ0];
  const side = east.map((part, i) => cos * part - sin * north[i]);

  // A great circle makes the cone a cylinder, and so small an n matches that to the last bit.
  const n = cosDeg(z_k) || 1e-30;
  const cone: Cone = { n, psi: Math.asinh(n / sinDeg(z_k)), slant: (k_0 * sphere.radius * sinDeg(z_k)) / n };
  const shift = coneGrowth(cone, Math.asinh(dot(pole, origin) / sinZ0));
  return doubleProjection({ lon_0, x_0: x_0 + shift * sin, y_0: y_0 + shift * cos }, sphere, {
    axes: [cross(side, pole), side, pole],
    domain: "everything but the antipode of its pole",
    project: (point, pairs, at) => {
      toIsometric(point, pairs, at);
      unroll(cone, pairs, at);
      const x = pairs[at];
      pairs[at] = x * cos + pairs[at + 1] * sin;
      pairs[at + 1] = pairs[at + 1] * cos - x * sin;
      return true;
    },
    unproject: (pairs, at, point) => {
      const x = pairs[at];
      pairs[at] = x * cos - pairs[at + 1] * sin;
      pairs[at + 1] = pairs[at + 1] * cos + x * sin;
      const onCone = rollUp(cone, pairs, at);
      fromIsometric(pairs[at], pairs[at + 1], point);
      return onCone;
    },
    derivative: (point, tangent) => {
      const [dLambda, dPsi] = isometricDerivative(point, tangent);
      const size = n * (cone.slant + coneGrowth(cone, Math.asinh(point[2] / Math.hypot(point[0], point[1]))));
      const turn = n * atan2Deg(point[1], point[0]) - atan2Deg(sin, cos);
      const [sinTurn, cosTurn] = [sinDeg(turn), cosDeg(turn)];
      return [size * (dLambda * cosTurn - dPsi * sinTurn), size * (dLambda * sinTurn + dPsi * cosTurn)];
    },
  });
}

/**
 * The oblique conic that follows a route through three `[lon, lat]` points, at a mean height in metres. Its cone touches
 * the sphere on the circle through them, the sphere is true at their mean latitude, and the middle one is the origin.
 */
export function obliqueConicThrough(
  route: readonly (readonly number[])[],
  ellipsoid: Ellipsoid,
  height = 0,
): ProjectionSpec {
  if (route.length !== 3 || !route.every(([lon, lat]) => Number.isFinite(lon) && Math.abs(lat) <= 90)) {
    throw new GroundgridError("BAD_COORDINATE", "An oblique conic's route must be three [longitude, latitude] points.");
  }
  const [lon_0, lat_0] = route[1];
  const lat_ts = (route[0][1] + lat_0 + route[2][1]) / 3;
  const sphere = longitudeKeepingSphere(raisedSurface(ellipsoid, height), lat_ts);
  const [start, middle, end] = route.map(([lon, lat]) => toSphere(sphere, lon - lon_0, lat));
  const chord = (from: Vector, to: Vector): Vector => to.map((part, i) => part - from[i]);
  const chords = [chord(middle, start), chord(middle, end), chord(start, end)];
  if (chords.some((each) => Math.hypot(...each) * sphere.radius < 1)) {
    throw new GroundgridError(
      "NO_SOLUTION",
      "Two of the route's three points are within a metre, so they fix no circle.",
    );
  }
  const normal = cross(chords[0], chords[1]);
  const pole = dot(normal, middle) < 0 ? normal.map((part) => -part) : normal;
  const parameters = {
    lat_p: atan2Deg(pole[2], Math.hypot(pole[0], pole[1])),
    lon_p: wrapDegrees(lon_0 + atan2Deg(pole[1], pole[0])),
    z_k: atan2Deg(Math.hypot(...cross(pole, middle)), dot(pole, middle)),
    lat_ts,
    h_0: height,
    lon_0,
    lat_0,
  };
  return { method: "oblique_conic", parameters };
}

function raisedSurface(ellipsoid: Ellipsoid, height: number): Surface {
  return createSurface(height === 0 ? ellipsoid : enlargedEllipsoid(ellipsoid, height));
}
