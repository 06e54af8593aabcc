import type { Crs } from "../../core/crs.js";
import { userError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { DEGREES_PER_RADIAN } from "../../core/units.js";
import { frameName, type GridHeader } from "../../crs/operations/request.js";
import { parseCrs } from "../../crs/read/parse.js";
import { boxOf } from "../../geodesy/raster.js";
import { ShiftGrid, type Subgrid } from "../../geodesy/shift-grid.js";
import { GridFile } from "./grid-file.js";
import { type Band, type Image, rasterOf } from "./image.js";
import { readNtv2, readNtv2Header } from "./ntv2.js";
import { openRaster } from "./open-raster.js";
import { checkPurpose, finestFirst } from "./profile.js";
import { TIFF_START } from "./tiff/directory.js";

const DEGREES_PER_UNIT: Partial<Record<string, number>> = {
  "arc-second": 1 / 3600,
  "arc-seconds": 1 / 3600,
  degree: 1,
  radian: DEGREES_PER_RADIAN,
};

/** What an NTv2 or GeoTIFF grid says of the frames that it joins. Its layout is checked, but no node is read. */
export function readShiftGridHeader(file: string, limits: Limits): GridHeader {
  if (!isTiff(file, limits)) return readNtv2Header(file, limits);
  const [{ metadata, reference }] = shiftImages(file, limits);
  const stated = (side: string): Crs | undefined => {
    const code = metadata[`${side}_crs_epsg_code`];
    const text = code ? `EPSG:${code}` : metadata[`${side}_crs_wkt`];
    try {
      return text === undefined ? undefined : parseCrs(text);
    } catch (caught) {
      // A frame that the catalogue lacks tells nothing of the direction, as an empty name in NTv2.
      userError(caught);
      return undefined;
    }
  };
  const sideOf = (crs: Crs | "degrees" | null | undefined): GridHeader["from"] =>
    crs && crs !== "degrees" ? { name: crs.frame ? frameName(crs) : "", a: crs.ellipsoid?.a ?? 0 } : { name: "", a: 0 };
  return { file, from: sideOf(stated("source") ?? reference().crs), to: sideOf(stated("target")) };
}

export function readShiftGrid(file: string, limits: Limits): ShiftGrid {
  return isTiff(file, limits)
    ? new ShiftGrid(finestFirst(shiftImages(file, limits)).map(subgridOf))
    : readNtv2(file, limits);
}

function isTiff(path: string, limits: Limits): boolean {
  return TIFF_START.test(new GridFile(path, limits).readUpTo(0, 4).toString("latin1"));
}

function shiftImages(path: string, limits: Limits): Image[] {
  const all = openRaster(path, { limits, withSubgrids: true });
  // NADCON 5 keeps the shifts of heights as a further image.
  const images = all.filter(({ metadata }, at) => at === 0 || metadata.TYPE !== "ELLIPSOIDAL_HEIGHT_OFFSET");
  for (const image of images) {
    checkPurpose(image, "shift grid");
    const { file, transform: t, width, height } = image;
    const { crs } = image.reference();
    const isInDegrees = !crs || crs === "degrees" || !(crs.projection || crs.primeMeridian || crs.unit.size !== 1);
    const [, south, , north] = boxOf(image);
    if (
      !(isInDegrees && south > -91 && north < 91 && t[1] > 0 && t[2] === 0 && t[4] === 0 && width > 1 && height > 1)
    ) {
      throw file.refuse("is not a grid of longitude and latitude in degrees from Greenwich, as a shift grid must be.");
    }
    shiftBands(image);
  }
  const nodes = images.reduce((sum, { width, height }) => sum + width * height, 0);
  images[0].file.checkSize(8 * nodes, "The shift grid");
  return images;
}

/** Longitude, then latitude, each with the degrees east or north that its unit stands for. */
function shiftBands({ file, bands, metadata }: Image): { band: Band; degrees: number }[] {
  const isNamed = bands.some((band) => band.metadata.DESCRIPTION);
  return ["longitude_offset", "latitude_offset"].map((name, axis) => {
    // Unnamed bands are latitude and then longitude, but only in a file that says it is a shift grid.
    const band = isNamed ? bands.find((it) => it.metadata.DESCRIPTION === name) : metadata.TYPE && bands[1 - axis];
    if (!band)
      throw file.refuse(`has no band ${name}, so it is no shift grid of PROJ's kind. Give one, or an NTv2 file.`);
    const { UNITTYPE: unit = "arc-second", positive_value: sense = "east" } = band.metadata;
    const degrees = DEGREES_PER_UNIT[unit];
    if (!degrees || (axis === 0 && sense !== "east" && sense !== "west")) {
      throw file.refuse(`gives ${name} in "${unit}" towards the ${sense}. Only seconds, degrees and radians are read.`);
    }
    return { band, degrees: axis === 0 && sense === "west" ? -degrees : degrees };
  });
}

function subgridOf(image: Image): Subgrid {
  const { width: columns, height: rows, transform: t } = image;
  const [west, south] = boxOf(image);
  const shifts = new Float32Array(2 * columns * rows);
  const bands = shiftBands(image);
  const unit = bands[1].degrees;
  const line = new Float64Array(columns);
  for (const [axis, { band, degrees }] of bands.entries()) {
    const { read } = rasterOf(image, band);
    for (let top = 0; top < rows; top++) {
      read({ left: 0, top, columns, rows: 1 }, line, 0, columns);
      const start = 2 * columns * (t[5] < 0 ? rows - 1 - top : top) + axis;
      for (let column = 0; column < columns; column++) shifts[start + 2 * column] = line[column] * (degrees / unit);
    }
  }
  const isBiquadratic = image.metadata.interpolation_method === "biquadratic";
  return {
    west,
    south,
    lonStep: t[1],
    latStep: Math.abs(t[5]),
    columns,
    rows,
    shifts,
    unit,
    isBiquadratic,
    children: [],
  };
}
