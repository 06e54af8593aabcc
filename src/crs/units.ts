import type { Unit } from "../core/crs.js";
import { DEGREES_PER_GON, DEGREES_PER_RADIAN, METRES_PER_FOOT, METRES_PER_US_FOOT } from "../core/units.js";
import { findUnitName } from "./catalogue/records.js";

export const METRE: Unit = { name: "metre", size: 1 };
export const FOOT: Unit = { name: "foot", size: METRES_PER_FOOT };
export const US_FOOT: Unit = { name: "US survey foot", size: METRES_PER_US_FOOT };
export const DEGREE: Unit = { name: "degree", size: 1 };
export const GRAD: Unit = { name: "grad", size: DEGREES_PER_GON };
const ARC_SECOND: Unit = { name: "arc-second", size: 1 / 3600 };

/** The unit of this many metres. A rounded foot, such as 0.30480061, is made exact: the two feet are 2 ppm apart. */
export function lengthUnit(metres: number, name?: string): Unit {
  if (metres < 0) return { ...lengthUnit(-metres, name), size: -lengthUnit(-metres, name).size };
  const common = [METRE, FOOT, US_FOOT].find(({ size }) => Math.abs(metres / size - 1) < 1e-7);
  return common ?? { name: findUnitName(metres) ?? name ?? `${metres} m`, size: metres };
}

/** The unit of this many degrees. */
export function angleUnit(degrees: number, name?: string): Unit {
  const common = [DEGREE, GRAD, ARC_SECOND].find(({ size }) => Math.abs(degrees / size - 1) < 1e-6);
  return common ?? { name: name ?? `${degrees}°`, size: degrees };
}

/** An angular unit as WKT gives it. */
export function radianUnit(radians: number, name?: string): Unit {
  return angleUnit(radians * DEGREES_PER_RADIAN, name);
}
