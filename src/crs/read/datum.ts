import type { Crs, Ellipsoid, Frame } from "../../core/crs.js";
import { meridianName } from "../catalogue/meridians.js";
import { type DatumRecord, datumsNamed, findCrs, findDatum } from "../catalogue/records.js";
import { datumParts, knownDatum } from "../catalogue/registered.js";
import { isEnlargement, onTrueEllipsoid, sameEllipsoid } from "../figures.js";
import { withDoubt } from "./doubts.js";
import { badSyntax } from "./refusals.js";

/** What a definition says of its datum, beside the ellipsoid and the prime meridian. */
export interface StatedDatum {
  name: string;
  id?: string;
  /** The code of its geographic CRS. */
  baseId?: string;
  shift: Shift;
}

export type Shift = Pick<Frame, "toWgs84" | "grids">;

const NO_NAME = /^(d_)?(unknown|unnamed|undefined|not.specified|user.?defined|custom$|$)/i;
/** Files round the Paris meridian in two ways, 3e-9° apart, and some round others to six decimals. */
const SAME_MERIDIAN = 1e-6;

/** A shift of three or seven numbers, as seven. */
export function sevenParameters(values: number[], term: string): number[] {
  if ((values.length !== 3 && values.length !== 7) || !values.every(Number.isFinite)) {
    throw badSyntax(`${term} needs three or seven numbers.`);
  }
  return [...values, 0, 0, 0, 0].slice(0, 7);
}

/** The CRS with a stated shift on its frame. A shift alone defines a frame, though it has no name. */
export function withShift(crs: Crs, shift: Shift): Crs {
  if (!shift.toWgs84 && !shift.grids) return crs;
  return { ...crs, frame: { name: "unknown datum with a stated shift", ...crs.frame, ...shift } };
}

/** A CRS that has its stated ellipsoid and prime meridian, put on the frame that its datum stands for. */
export function onDatum(crs: Crs & { ellipsoid: Ellipsoid }, stated: StatedDatum): Crs {
  const meridian = crs.primeMeridian ?? 0;
  const record = resolve(stated, crs.ellipsoid, meridian);
  if (!record) {
    if (NO_NAME.test(stated.name)) return withShift(crs, stated.shift);
    const [namesake] = datumsNamed(stated.name);
    const doubt =
      namesake &&
      `The datum "${stated.name}" is on the ellipsoid ${namesake.ellipsoid.name}, and the definition gives another ` +
        `(a = ${crs.ellipsoid.a} m). Its values were taken, on a frame that is not known.`;
    return withShift(withDoubt({ ...crs, frame: { name: stated.name } }, doubt), stated.shift);
  }
  if (!record.frameId) return withShift(crs, stated.shift);
  const datum = record.frameId === record.code ? record : knownDatum(record.frameId);
  const { primeMeridian, frame } = datumParts(datum);
  const exact = primeMeridian && Math.abs(primeMeridian - meridian) < SAME_MERIDIAN ? { primeMeridian } : {};
  // An inverse flattening cut short, as in 298.257222, still means the datum's own.
  const rounded = crs.ellipsoid.a === record.ellipsoid.a && isRounded(crs.ellipsoid.f, record.ellipsoid.f);
  const ellipsoid = rounded || sameEllipsoid(crs.ellipsoid, record.ellipsoid) ? record.ellipsoid : crs.ellipsoid;
  return withShift(onTrueEllipsoid({ ...crs, ...exact, ellipsoid, frame }, datum.ellipsoid), stated.shift);
}

function isRounded(stated: number, exact: number): boolean {
  return [6, 7, 8].some((decimals) => 1 / Number((1 / exact).toFixed(decimals)) === stated);
}

/** Names that follow a rule, where the catalogue has only the name that the rule leads to. */
function otherSpellings(name: string): string[] {
  // EPSG now calls a country's ETRS89 "ETRS89-NOR [EUREF89]", with the name that it had before in the brackets.
  const national = /^(?:D_)?ETRS_?(?:19)?89[-_][A-Z]{3}(?![A-Za-z])(.*)/.exec(name);
  if (national) return [national[1], "ETRS89"].filter(Boolean);
  // Autodesk names the HARN of each state, as in HARN/WI.
  return /^(HARN|HPGN)([/_][A-Z]{2,4})?$/.test(name) ? ["NAD83(HARN)"] : [];
}

function resolve({ name, id, baseId }: StatedDatum, ellipsoid: Ellipsoid, meridian: number): DatumRecord | undefined {
  const base = baseId ? findCrs(baseId) : undefined;
  // ESRI's county datums, such as D_NAD_1983_HARN_Adj_WI_WK, are their frame with a raised ellipsoid.
  const [stem, adjustment] = name.split("_Adj_");
  const stems = adjustment === undefined ? [] : [stem, stem.replace("NAD_1983", "NAD83")];
  const candidates = [
    id ? findDatum(id) : undefined,
    ...(NO_NAME.test(name) ? [] : datumsNamed(name)),
    ...[...stems, ...otherSpellings(name)].flatMap(datumsNamed),
    base && "datum" in base ? findDatum(base.datum) : undefined,
  ].filter((datum) => datum !== undefined && agrees(ellipsoid, datum.ellipsoid)) as DatumRecord[];
  const onMeridian = (datum: DatumRecord): boolean => Math.abs(datum.primeMeridian - meridian) < SAME_MERIDIAN;
  if (candidates.length === 0 || candidates.some(onMeridian)) return candidates.find(onMeridian);
  // ESRI has one name, D_NTF, for what EPSG registers as NTF and NTF (Paris).
  const [first] = candidates;
  const variants = [first.shortName, first.name].flatMap((each) => datumsNamed(`${each} ${meridianName(meridian)}`));
  return variants.find(onMeridian) ?? first;
}

/** A datum's name on an ellipsoid that has nothing to do with it says nothing of the frame. */
function agrees(stated: Ellipsoid, registered: Ellipsoid): boolean {
  const auxiliarySphere = stated.f === 0 && stated.a === registered.a;
  return auxiliarySphere || sameEllipsoid(stated, registered, 0.5) || isEnlargement(stated, registered);
}
