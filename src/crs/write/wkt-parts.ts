import type { Crs, Ellipsoid, Vertical } from "../../core/crs.js";
import { UNNAMED } from "../catalogue/names.js";
import {
  type DatumRecord,
  findCrs,
  findDatum,
  type HorizontalRecord,
  type VerticalRecord,
} from "../catalogue/records.js";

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

export function verticalRecordOf({ id }: Vertical): VerticalRecord | undefined {
  const record = id ? findCrs(id) : undefined;
  return record?.kind === "V" ? record : undefined;
}

/** A CRS's name, or one made from its frame and method where it has none. */
export function titleOf({ name, frame, projection }: Crs): string {
  if (name !== UNNAMED && name !== "") return name;
  return [frame?.id && frame.name, projection?.method].filter(Boolean).join(" / ") || UNNAMED;
}
