import type { Crs } from "../../../core/crs.js";
import { userError } from "../../../core/errors.js";
import { findCrs } from "../../../crs/catalogue/records.js";
import { parseCrs } from "../../../crs/read/parse.js";

/** What an `srsName` says. */
export interface Srs {
  crs: Crs;
  /** Positions have their latitude or northing first. */
  isSwapped: boolean;
}

/** The German surveying authorities' names. Their grids are easting first, whatever EPSG registers. */
const ADV: [RegExp, (zone: number) => number][] = [
  [/^ETRS89_UTM(3[123])$/, (zone) => 25800 + zone],
  [/^DE_DHDN_3GK([2-5])(_\w+)?$/, (zone) => 31464 + zone],
  [/^DE_42-83_3GK([345])$/, (zone) => [5673, 5674, 5675][zone - 3]],
  [/^DE_PD-83_3GK([34])$/, (zone) => 3393 + zone],
  [/^DE_RD-83_3GK([45])$/, (zone) => 3394 + zone],
];
const ADV_HEIGHTS: Readonly<Record<string, number>> = { DE_DHHN92_NH: 5783, DE_DHHN2016_NH: 7837 };
/** Japan's names, all latitude first. JGD2024 renamed JGD2011, and left its latitudes and longitudes as they were. */
const JAPANESE = /^(?:fguuid:)?(jgd20(?:00|11|24)|td)(?:\.bl| ?\/ ?\(B, ?L\))$/i;
const JAPANESE_CODES: Readonly<Record<string, number>> = { jgd2000: 4612, jgd2011: 6668, jgd2024: 6668, td: 4301 };
/** These spellings promise the registered order of axes. `EPSG:4326` and `…/epsg.xml#4326` are x, y by custom. */
const REGISTERED_ORDER = /^urn:|\/def\/crs/i;

export function readSrs(srsName: string): Srs {
  const adv = /^urn:adv:crs:([^*]+)(?:\*(.+))?$/.exec(srsName);
  if (adv) {
    const height = Object.hasOwn(ADV_HEIGHTS, adv[2] ?? "") ? `+${ADV_HEIGHTS[adv[2]]}` : "";
    if (adv[1] === "ETRS89_Lat-Lon") return { crs: parseCrs(`EPSG:4258${height}`), isSwapped: true };
    for (const [pattern, code] of ADV) {
      const zone = pattern.exec(adv[1])?.[1];
      if (zone) return { crs: parseCrs(`EPSG:${code(Number(zone))}${height}`), isSwapped: false };
    }
  }
  const japanese = JAPANESE.exec(srsName)?.[1].toLowerCase();
  if (japanese) return { crs: parseCrs(`EPSG:${JAPANESE_CODES[japanese]}`), isSwapped: true };
  if (srsName === "osgb:BNG") return { crs: parseCrs("EPSG:27700"), isSwapped: false };
  const crs = parseCrs(srsName.replace(/^urn:EPSG:geographicCRS:/i, "EPSG:"));
  return { crs, isSwapped: followsRegistry(srsName) && isNorthFirst(crs) };
}

/** Where the user has named the CRS, the spelling still says which axis comes first. */
export function isSwappedIn(srsName: string, from: Crs): boolean {
  try {
    return readSrs(srsName).isSwapped;
  } catch (error) {
    userError(error);
    return followsRegistry(srsName) && isNorthFirst(from);
  }
}

function followsRegistry(srsName: string): boolean {
  return REGISTERED_ORDER.test(srsName) && /epsg/i.test(srsName);
}

export function isNorthFirst({ id, name, projection }: Crs): boolean {
  if (!projection) return !name.includes("(lon-lat)");
  const found = findCrs(id?.split("+")[0] ?? "");
  const record = found?.kind === "C" ? findCrs(found.horizontal) : found;
  return record?.kind === "P" && (record.directions === "ne" || name.includes("(N,E)"));
}
