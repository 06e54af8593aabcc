import { expect } from "vitest";
import { GRS80 } from "../../src/geodesy/ellipsoid.js";
import { createProjection } from "../../src/projections/create.js";

export const BESSEL = { a: 6377397.155, f: 1 / 299.1528128 };
export const INTERNATIONAL = { a: 6378388, f: 1 / 297 };

/** A projection from "method key=value flag …". */
export function project(definition, ellipsoid = GRS80) {
  const [method, ...terms] = definition.split(" ");
  const parameters = Object.fromEntries(terms.map((term) => term.split("=")).map(([key, value = 1]) => [key, +value]));
  return createProjection({ method, parameters }, ellipsoid);
}

/** The distance between two nearby positions, in metres, to 1%. */
export function apart(found, lon, lat) {
  const east = found.lon - lon - 360 * Math.round((found.lon - lon) / 360);
  return 111_200 * Math.hypot(east * Math.cos((lat * Math.PI) / 180), found.lat - lat);
}

/** The nodes of a square lattice over [west, south, east, north], edges included. */
export function lattice([west, south, east, north], steps = 12) {
  const fractions = Array.from({ length: steps + 1 }, (_, i) => i / steps);
  return fractions.flatMap((u) => fractions.map((v) => [west + u * (east - west), south + v * (north - south)]));
}

/** For `toThrow`: a GroundgridError with this code, whose message has these words. */
export function failure(code, words = "") {
  return expect.objectContaining({ code, message: expect.stringContaining(words) });
}
