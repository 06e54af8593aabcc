import { GroundgridError } from "../../core/errors.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT } from "../../core/units.js";

const SQUARE_FEET_PER_ACRE = 43_560;

/** Square metres in each unit of area. */
export const AREA_UNITS = {
  m2: 1,
  ha: 1e4,
  km2: 1e6,
  ft2: METRES_PER_FOOT ** 2,
  "us-ft2": METRES_PER_US_FOOT ** 2,
  acre: SQUARE_FEET_PER_ACRE * METRES_PER_FOOT ** 2,
  "us-acre": SQUARE_FEET_PER_ACRE * METRES_PER_US_FOOT ** 2,
} as const;

export type AreaUnit = keyof typeof AREA_UNITS;

const OTHER_SPELLINGS = new Map<string, AreaUnit>([
  ["sqm", "m2"],
  ["hectare", "ha"],
  ["hectares", "ha"],
  ["sqkm", "km2"],
  ["sqft", "ft2"],
  ["ac", "acre"],
  ["acres", "acre"],
  ["us-acres", "us-acre"],
]);

/** The unit that a name such as "ha", "m²" or "acres" stands for. */
export function parseAreaUnit(name: string): AreaUnit {
  const plain = String(name).toLowerCase().replace("²", "2");
  const unit = Object.hasOwn(AREA_UNITS, plain) ? (plain as AreaUnit) : OTHER_SPELLINGS.get(plain);
  if (unit) return unit;
  const known = Object.keys(AREA_UNITS).join(", ");
  throw new GroundgridError("BAD_OPTION", `"${name}" is not a unit of area. Use one of ${known}.`);
}

/** An area in another unit. */
export function convertArea(area: number, from: AreaUnit, to: AreaUnit): number {
  return (area * AREA_UNITS[parseAreaUnit(from)]) / AREA_UNITS[parseAreaUnit(to)];
}
