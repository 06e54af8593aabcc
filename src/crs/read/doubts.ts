import type { Crs } from "../../core/crs.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT, RADIANS_PER_DEGREE } from "../../core/units.js";
import type { Warn } from "../../core/warnings.js";
import { MERIDIANS } from "../catalogue/meridians.js";
import { nameKey } from "../catalogue/names.js";
import { nameOf, type WktNode } from "./wkt-tree.js";

// Where a name in a definition says one thing and its values another, the CRS carries a sentence that says so.

/** By name, the sizes in metres or radians that a unit may have. "Foot" is used loosely, for either foot. */
const UNITS: [name: RegExp, sizes: number[]][] = [
  [/^(m|metre|meter)s?$/, [1]],
  [/^(footus|ussurveyf(oo|ee)t|usft|ftus)$/, [METRES_PER_US_FOOT]],
  [/^(internationalfoot|footinternational|ifoot)$/, [METRES_PER_FOOT]],
  [/^(foot|feet|ft)$/, [METRES_PER_FOOT, METRES_PER_US_FOOT]],
  [/^degrees?$/, [RADIANS_PER_DEGREE]],
  [/^(grad|gon)s?$/, [0.9 * RADIANS_PER_DEGREE]],
];

export function withDoubt<T extends Crs>(crs: T, ...doubts: (string | undefined)[]): T {
  const all = [...new Set([...(crs.doubts ?? []), ...doubts])].filter((doubt) => doubt !== undefined);
  return all.length > 0 ? { ...crs, doubts: all } : crs;
}

export function warnOfDoubts(crs: Crs | undefined, warn: Warn): void {
  for (const doubt of crs?.doubts ?? []) warn("CRS_MISNAMED", doubt);
}

/** The units and prime meridians, at any depth, whose values are not those of their names. */
export function misnamedParts(node: WktNode): string[] {
  const [name, value] = [nameOf(node), Number(node.values[1])];
  const key = nameKey(name);
  if (node.keyword.endsWith("UNIT")) {
    const sizes = UNITS.find(([pattern]) => pattern.test(key))?.[1];
    // Metres must tell the two feet apart. Radians are often rounded.
    const fits = sizes?.some((size) => Math.abs(value / size - 1) < (size < 0.1 ? 1e-4 : 1e-6)) ?? true;
    return fits ? [] : [`The unit "${name}" is given the size ${value}, which is not its own. The size was taken.`];
  }
  if (node.keyword !== "PRIMEM") return node.children.flatMap(misnamedParts);
  const degrees = MERIDIANS.find(([each]) => nameKey(each) === key)?.[1];
  const inAnyUnit = [1, 0.9, 1 / RADIANS_PER_DEGREE].map((size) => value * size);
  if (degrees === undefined || inAnyUnit.some((each) => Math.abs(each - degrees) < 0.01)) return [];
  return [`The prime meridian "${name}" is put at ${value}, and lies at ${degrees}°. The stated value was taken.`];
}
