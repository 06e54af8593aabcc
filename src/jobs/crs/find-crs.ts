import type { Crs, Extent } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { checkOptionNames } from "../../core/options.js";
import { claimedRecord } from "../../crs/catalogue/identify.js";
import { describeArea } from "../../crs/catalogue/records.js";
import { registeredCrs } from "../../crs/catalogue/registered.js";
import { type FoundRecord, searchRecords } from "../../crs/catalogue/search.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { isNoCrs } from "../../crs/none.js";
import { degreesOutside } from "../../crs/operations/extents.js";
import { toProjString } from "../../crs/write/proj.js";
import { crsText } from "../../crs/write/text.js";
import { loadCrs } from "../../io/crs/load.js";
import { tissot } from "../../projections/tissot.js";

export interface FindCrsOptions {
  /** Keep only the CRSs whose area of use holds this place, and give each grid's distortion there. */
  at?: readonly [lon: number, lat: number];
  /** The most to give. 20 by default. */
  limit?: number;
}

/** What a grid does at one place. */
export interface CrsAtPlace {
  x: number;
  y: number;
  /** Grid length over length on the projection's own surface. Where that depends on direction: the root of the areal scale. */
  scale: number;
  /** Of lengths, in parts per million: the largest in any direction. */
  distortionPpm: number;
  areaDistortionPpm: number;
  /** The bearing of grid north from true north, in degrees. */
  convergence: number;
}

export interface CrsInfo {
  id?: string;
  name: string;
  kind: "geographic" | "projected" | "compound";
  deprecated: boolean;
  /** West, south, east and north, in degrees. */
  area?: Extent;
  areaName?: string;
  /** Whether the area of use holds `at`. */
  inArea?: boolean;
  frame?: string;
  ellipsoid?: string;
  unit?: string;
  /** The projection's method, as in `+proj=`. */
  method?: string;
  vertical?: string;
  /** As `from` and `to` take it. */
  definition?: string;
  proj?: string;
  /** Absent for longitude and latitude, and where the grid does not reach. */
  at?: CrsAtPlace;
  /** Where the definition's names and values disagree. */
  doubts?: string[];
  /** Why a registered CRS can't be computed. It then has nothing but its names and its area. */
  unsupported?: string;
}

const DEFAULT_LIMIT = 20;
/** What only a definition, a code or a path has, so that its faults are reported rather than searched for. */
const NOT_WORDS = /^[{+]|["=]|^\w+:\S|\.(prj|wkt|json|projjson|txt)$/i;

/**
 * Finds CRSs by words of their names and areas, by place, or both, the best first. A query that `from` and `to` would
 * take, such as a code, a full name or the path of a `.prj`, gives that one CRS.
 */
export function findCrs(query: string | Crs = "", options: FindCrsOptions = {}): CrsInfo[] {
  checkOptionNames(options, { at: true, limit: true }, "findCrs()");
  const { at, limit = DEFAULT_LIMIT } = options;
  if (at !== undefined && !(at?.length === 2 && Math.abs(at[0]) <= 180 && Math.abs(at[1]) <= 90)) {
    const reason = `--at takes a longitude and a latitude in degrees, such as -3.7,40.4, not ${at}.`;
    throw new GroundgridError("BAD_OPTION", reason);
  }
  if (!(limit >= 1)) throw new GroundgridError("BAD_OPTION", `--limit takes a number, 1 or more, not ${limit}.`);
  const named = namedBy(query);
  if (named) return [describe(named, at)];
  const words = String(query);
  if (!at && !/[\p{L}\d]/u.test(words)) {
    throw new GroundgridError("BAD_OPTION", "Give a CRS or some words to look for, or a place with --at LON,LAT.");
  }
  return searchRecords(words, at)
    .slice(0, limit)
    .map((record) => describeRecord(record, at));
}

function namedBy(query: string | Crs): Crs | undefined {
  try {
    const crs = loadCrs(query);
    return isNoCrs(crs) ? undefined : crs;
  } catch (caught) {
    const error = userError(caught);
    if (typeof query !== "string" || error.file !== undefined || NOT_WORDS.test(query.trim())) throw error;
    return undefined;
  }
}

function describeRecord(record: FoundRecord, at: FindCrsOptions["at"]): CrsInfo {
  try {
    return describe(registeredCrs(record.code), at);
  } catch (caught) {
    const { code: id, name, area } = record;
    const kind = record.kind === "C" ? "compound" : record.kind === "P" ? "projected" : "geographic";
    return { id, name, kind, ...standing(id, area, at), unsupported: userError(caught).reason };
  }
}

function standing(
  id: string | undefined,
  area: Extent | undefined,
  at: FindCrsOptions["at"],
): Pick<CrsInfo, "deprecated" | "area" | "areaName" | "inArea"> {
  const deprecated = claimedRecord(id)?.status === "deprecated";
  const inArea = area && at && degreesOutside(area, ...at) <= 0;
  return { deprecated, area, areaName: area && describeArea(area), inArea };
}

function describe(crs: Crs, at: FindCrsOptions["at"]): CrsInfo {
  const { id, name, projection, vertical, ellipsoid } = crs;
  return {
    id,
    name,
    kind: vertical && vertical.type !== "ellipsoidal" ? "compound" : projection ? "projected" : "geographic",
    ...standing(id, crs.area, at),
    frame: crs.frame?.name,
    ellipsoid: ellipsoid && (ellipsoid.name ?? `a = ${ellipsoid.a} m`),
    unit: crs.unit.name,
    method: projection?.method,
    vertical: vertical && `${vertical.name}, in ${vertical.unit.name}`,
    definition: crsText(crs),
    proj: toProjString(crs),
    at: at && atPlace(crs, ...at),
    doubts: crs.doubts,
  };
}

function atPlace(crs: Crs, lon: number, lat: number): CrsAtPlace | undefined {
  const system = coordinateSystem(crs);
  const xy = Float64Array.of(lon, lat);
  if (!system.projection || system.fromGeodetic(xy, xy, 1) > 0) return undefined;
  const local = lon - (crs.primeMeridian ?? 0);
  const { scale, convergence } = system.projection.forward(local, lat);
  const { maxScale, minScale } = system.projection.conformal
    ? { maxScale: scale, minScale: scale }
    : tissot(system.projection, local, lat);
  const worst = maxScale - 1 >= 1 - minScale ? maxScale : minScale;
  const ppm = (ratio: number): number => (ratio - 1) * 1e6;
  return { x: xy[0], y: xy[1], scale, distortionPpm: ppm(worst), areaDistortionPpm: ppm(scale * scale), convergence };
}
