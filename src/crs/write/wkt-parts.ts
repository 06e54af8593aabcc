import type { Crs, Ellipsoid, Vertical } from "../../core/crs.js";
import { meridianName } from "../catalogue/meridians.js";
import { UNNAMED } from "../catalogue/names.js";
import {
  type DatumRecord,
  datumsNamed,
  findCrs,
  findDatum,
  type HorizontalRecord,
  type VerticalRecord,
} from "../catalogue/records.js";
import { countedFrom } from "../methods/parameters.js";

// What the two WKT writers share.

type Part = string | number | false | undefined;

export function quote(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** `KEYWORD[part,…]`, leaving out the parts that are absent. Numbers get 15 digits, which hides the noise of a change of unit. */
export function element(keyword: string, ...parts: Part[]): string {
  const text = (part: Part): Part =>
    typeof part === "number" ? String(Number(part.toPrecision(15))).toUpperCase() : part;
  return `${keyword}[${parts.map(text).filter(Boolean).join(",")}]`;
}

export function inverseFlattening({ f }: Ellipsoid): number {
  return f === 0 ? 0 : 1 / f;
}

/** The frame's datum, or for a registered CRS that has no frame, the "not specified" one that stands in for it. */
export function datumRecordOf({ frame }: Crs, record: HorizontalRecord | undefined): DatumRecord | undefined {
  const code = frame ? frame.id : record?.datum;
  return code ? findDatum(code) : undefined;
}

/**
 * A datum fixes its prime meridian, and GDAL can't use WKT that joins it to another. So a grid has its longitudes counted
 * from the datum's meridian, and longitude and latitude go under the datum's twin on their own, such as NTF for NTF (Paris).
 */
export function onDatumsMeridian(crs: Crs): Crs {
  const { frame, primeMeridian = 0 } = crs;
  const datum = frame?.id === undefined ? undefined : findDatum(frame.id);
  if (!datum || Math.abs(datum.primeMeridian - primeMeridian) < 1e-6) return crs;
  if (crs.projection) {
    const projection = countedFrom(crs.projection, datum.primeMeridian - primeMeridian);
    return projection ? { ...crs, projection, primeMeridian: datum.primeMeridian } : crs;
  }
  const stem = datum.shortName.replace(/ \(.*\)$/, "");
  const twin = datumsNamed(primeMeridian === 0 ? stem : `${stem} ${meridianName(primeMeridian)}`).find(
    (each) => Math.abs(each.primeMeridian - primeMeridian) < 1e-6,
  );
  return twin ? { ...crs, frame: { ...frame, name: twin.shortName, id: twin.frameId } } : crs;
}

export function verticalRecordOf({ id }: Vertical): VerticalRecord | undefined {
  const record = id ? findCrs(id) : undefined;
  return record?.kind === "V" ? record : undefined;
}

/** A CRS's name, or one made from its frame and method where it has none. */
export function titleOf({ name, frame, projection }: Crs): string {
  if (name !== UNNAMED && name !== "") return name;
  return [frame?.id && frame.name, projection?.method].filter(Boolean).join(" / ") || UNNAMED;
}
