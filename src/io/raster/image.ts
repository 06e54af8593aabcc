import type { Crs, HeightType, Unit, Vertical } from "../../core/crs.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT } from "../../core/units.js";
import type { Lattice, Raster, ReadWindow, Window } from "../../geodesy/raster.js";
import type { GridFile } from "./grid-file.js";

/** What a file says of its coordinates and its heights. */
export interface Reference {
  /** "degrees" is longitude and latitude on no known frame. Null where the file does not say. */
  crs: Crs | "degrees" | null;
  /** The code of a geographic CRS that the catalogue lacks. */
  unknownCode?: string;
  type?: HeightType;
  unit?: Unit;
  vertical?: Vertical;
}

/** GDAL's metadata items by name, such as TYPE, DESCRIPTION and UNITTYPE. */
export type Metadata = Partial<Record<string, string>>;

/** One quantity at each node. A sample stands for `sample * scale + offset`. */
export interface Band extends Pick<Raster, "blockWidth" | "blockHeight"> {
  metadata: Metadata;
  scale: number;
  offset: number;
  /** Gives the samples as they are stored, with NaN for a void, however the file marks it. */
  read: ReadWindow;
}

/** A raster as any of the formats gives it. A file holds one, or a grid and its subgrids. */
export interface Image extends Lattice {
  file: GridFile;
  /** Worked out on demand, since a mosaic has thousands. */
  reference(): Reference;
  metadata: Metadata;
  bands: Band[];
  /** Whether it holds colours. */
  isPicture?: boolean;
}

/** A band's values, with its scale and offset applied. */
export function rasterOf({ width, height, transform }: Lattice, band: Band): Raster {
  const { blockWidth, blockHeight, scale, offset } = band;
  return { width, height, transform, blockWidth, blockHeight, read: rescaled(band.read, Number.NaN, scale, offset) };
}

/** Makes voids of the samples that equal `noData`, and scales the rest. */
export function rescaled(read: ReadWindow, noData: number, scale: number = 1, offset: number = 0): ReadWindow {
  if (Number.isNaN(noData) && scale === 1 && offset === 0) return read;
  return (window, out, at, stride) => {
    read(window, out, at, stride);
    for (let row = 0, start = at; row < window.rows; row++, start += stride) {
      for (let i = start; i < start + window.columns; i++) {
        out[i] = out[i] === noData ? Number.NaN : out[i] * scale + offset;
      }
    }
  };
}

/** Makes voids where a mask or an alpha band is 0. */
export function masked(read: ReadWindow, mask: ReadWindow): ReadWindow {
  let marks = new Float64Array(0);
  return (window, out, at, stride) => {
    const { columns, rows } = window;
    if (marks.length < columns * rows) marks = new Float64Array(columns * rows);
    read(window, out, at, stride);
    mask(window, marks, 0, columns);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        if (!(marks[row * columns + column] > 0)) out[at + row * stride + column] = Number.NaN;
      }
    }
  };
}

export function fillVoid({ columns, rows }: Window, out: Float64Array, at: number, stride: number): void {
  for (let row = 0; row < rows; row++) out.fill(Number.NaN, at + row * stride, at + row * stride + columns);
}

/** A transform of nodes, from one of the pixels' outer corners as GDAL gives it. */
export function fromCorners([x, xColumn, xRow, y, yColumn, yRow]: readonly number[]): number[] {
  return [x + 0.5 * (xColumn + xRow), xColumn, xRow, y + 0.5 * (yColumn + yRow), yColumn, yRow];
}

export function isPlaced(t: readonly number[]): boolean {
  return t.length === 6 && t.every(Number.isFinite) && Math.abs(t[1] * t[5] - t[2] * t[4]) > 0;
}

/** The reference of a CRS that is given whole, as by a `.prj`. */
export function referenceOf(crs: Crs): Reference {
  const { vertical } = crs;
  return vertical ? { crs, type: vertical.type, unit: vertical.unit, vertical } : { crs };
}

const BAND_UNITS: [RegExp, Unit][] = [
  [/^(m|met(re|er)s?)$/i, { name: "metre", size: 1 }],
  [/^(ft|f(oo|ee)t|international[ _]f(oo|ee)t)$/i, { name: "foot", size: METRES_PER_FOOT }],
  [/^(us[-_ ]?(survey[ _])?f(oo|ee)?t|f(oo|ee)?t[-_ ]?us)$/i, { name: "US survey foot", size: METRES_PER_US_FOOT }],
  [/^(dm|decimet(re|er)s?)$/i, { name: "decimetre", size: 0.1 }],
  [/^(cm|centimet(re|er)s?)$/i, { name: "centimetre", size: 0.01 }],
  [/^(mm|millimet(re|er)s?)$/i, { name: "millimetre", size: 0.001 }],
];

/** A band's unit of length. One that is named but not known has no size, so it is refused unless the user gives one. */
export function unitOf(image: Image, band: Band): Unit | undefined {
  const name = band.metadata.UNITTYPE?.trim() ?? "";
  if (name === "" || name === "unknown") return image.reference().unit;
  return BAND_UNITS.find(([spelling]) => spelling.test(name))?.[1] ?? { name, size: Number.NaN };
}

/** Calls `make` once, when its result is first wanted. */
export function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
