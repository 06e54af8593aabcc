// The layout of .shp and .shx files, from the ESRI Shapefile Technical Description (1998).
import { Kind } from "../../core/batch.js";

export const FILE_CODE = 9994;
export const HEADER_BYTES = 100;
/** A record's header in the `.shp`, and an entry of the `.shx`, are both two big-endian counts. */
export const RECORD_HEADER_BYTES = 8;
/** A measure below this means "none". */
export const NO_MEASURE = -1e38;

/** A shape's type is one of these, plus 10 with Z or 20 with M alone. */
export const Family = { Null: 0, Point: 1, Line: 3, Polygon: 5, MultiPoint: 8 } as const;
export type Family = (typeof Family)[keyof typeof Family];
export const MULTIPATCH = 31;

export const FAMILY_OF_KIND: readonly (Family | undefined)[] = [
  Family.Null,
  Family.Point,
  Family.MultiPoint,
  Family.Line,
  Family.Line,
  Family.Polygon,
  Family.Polygon,
  undefined,
];

export const KIND_OF_FAMILY: Readonly<Record<Family, Kind>> = {
  [Family.Null]: Kind.Null,
  [Family.Point]: Kind.Point,
  [Family.MultiPoint]: Kind.MultiPoint,
  [Family.Line]: Kind.LineString,
  [Family.Polygon]: Kind.Polygon,
};

const FAMILIES = Array.from({ length: 30 }, (_, type) =>
  type === 0 ? Family.Null : Object.values(Family).find((family) => family > 0 && family === type % 10),
);

/** Undefined for MultiPatch, and for numbers that are no type. */
export function familyOf(type: number): Family | undefined {
  return FAMILIES[type];
}

export function typeHasZ(type: number): boolean {
  return type > 10 && type < 20;
}

/** Where the vertices start in a record's content. */
export function pointsOffset(family: Family, parts: number): number {
  return family === Family.Point ? 4 : family === Family.MultiPoint ? 40 : 44 + 4 * parts;
}

/** The bytes of the least and greatest value that come before a block of Z or M values. */
export function rangeBytes(family: Family): number {
  return family === Family.Point ? 0 : 16;
}
