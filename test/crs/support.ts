import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { coordinateSystem } from "../../src/crs/coordinate-system.js";
import { parseCrs } from "../../src/crs/read/parse.js";

export const casePath = (name) => fileURLToPath(new URL(`cases/${name}`, import.meta.url));
export const caseText = (name) => readFileSync(casePath(name), "utf8");

export const DEGREE = 'UNIT["Degree",0.0174532925199433]';

export const esriBase = (
  datum,
  spheroid = '"GRS_1980",6378137.0,298.257222101',
  rest = `PRIMEM["Greenwich",0.0],${DEGREE}`,
) => `GEOGCS["GCS",DATUM["${datum}",SPHEROID[${spheroid}]],${rest}]`;

export function esriGrid(base, method, parameters, unit = '"Meter",1.0', name = "Grid") {
  const terms = Object.entries(parameters).map(([key, value]) => `PARAMETER["${key}",${value}]`);
  return `PROJCS["${name}",${base},PROJECTION["${method}"],${terms},UNIT[${unit}]]`;
}

export const UTM_30 = {
  False_Easting: 500000,
  False_Northing: 0,
  Central_Meridian: -3,
  Scale_Factor: 0.9996,
  Latitude_Of_Origin: 0,
};

/** Checks that a CRS puts a point within 0.01 mm (or 0.00001 of its unit) of where it should be. */
export function expectPoint(text, [lon, lat], [x, y]) {
  const found = coordinateSystem(parseCrs(text)).pointFromGeodetic(lon, lat);
  expect(Math.hypot(found[0] - x, found[1] - y), `${found}`).toBeLessThan(1e-5);
}

export function expectRefusal(text, code, words) {
  expect(() => parseCrs(text)).toThrow(expect.objectContaining({ code, message: expect.stringMatching(words) }));
}
