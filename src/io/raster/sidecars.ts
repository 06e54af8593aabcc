import { existsSync } from "node:fs";
import { extname } from "node:path";
import { userError } from "../../core/errors.js";
import { parseCrs } from "../../crs/read/parse.js";
import { readSmallText } from "../crs/record.js";
import { GridFile } from "./grid-file.js";
import {
  type Band,
  fromCorners,
  type Image,
  isPlaced,
  lazily,
  type Reference,
  referenceOf,
  rescaled,
} from "./image.js";
import { childOf, metadataOf, parseXml, textOf, type XmlElement } from "./xml.js";

/** What a glob of tiles may match that is no tile. */
export const SIDECAR_NAME = /\.(prj|tfw|tifw|tiffw|wld|msk|ovr|aux|xml|rrd|cpg|dbf)$/i;

/** The files beside a raster that have a say in how it is read, where they exist. */
export function sidecarsOf(path: string): Partial<Record<"aux" | "mask" | "prj" | "world", string>> {
  const stem = path.slice(0, path.length - extname(path).length);
  const find = (start: string, ...endings: string[]): string | undefined =>
    endings.flatMap((ending) => [start + ending, start + ending.toUpperCase()]).find((name) => existsSync(name));
  return {
    aux: find(path, ".aux.xml"),
    mask: find(path, ".msk"),
    prj: find(stem, ".prj"),
    world: find(stem, ".tfw", ".tifw", ".wld"),
  };
}

/** As GDAL has it, an `.aux.xml` overrules the file, and a `.prj` or a world file fills in what the file lacks. */
export function readSidecars(image: Image): Image {
  const { file } = image;
  const { aux, prj, world } = sidecarsOf(file.path);
  const root = aux === undefined ? undefined : parseXml(new GridFile(aux, file.limits));
  let transform = transformOf(root) ?? image.transform;
  if (!isPlaced(transform) && world) {
    const [xColumn, yColumn, xRow, yRow, x, y] = readSmallText(world).trim().split(/\s+/).map(Number);
    transform = [x, xColumn, xRow, y, yColumn, yRow];
  }
  if (!isPlaced(transform)) {
    throw file.refuse("does not say where its pixels lie. Write its position into it with gdal_translate or gdalwarp.");
  }
  const reference = lazily(() => {
    const stated = textOf(root, "SRS");
    if (aux && stated) return { ...orNothing(image), ...referenceOfText(stated, aux) };
    const own = image.reference();
    return own.crs === null && prj ? { ...own, ...referenceOfText(readSmallText(prj), prj) } : own;
  });
  const notes = root?.children.filter(({ name }) => name === "PAMRasterBand") ?? [];
  const bands = image.bands.map((band, at) => {
    const note = notes.find(({ attributes }) => Number(attributes.band) === at + 1);
    return note ? described(band, note, file) : band;
  });
  return { ...image, transform, reference, bands, metadata: { ...image.metadata, ...metadataOf(root) } };
}

/** What a file says of its heights still holds where its CRS is overruled, unless it cannot be read at all. */
function orNothing(image: Image): Reference | undefined {
  try {
    return { ...image.reference(), unknownCode: undefined };
  } catch (caught) {
    userError(caught);
    return undefined;
  }
}

export function transformOf(dataset: XmlElement | undefined): number[] | undefined {
  const corners = textOf(dataset, "GeoTransform");
  return corners === undefined ? undefined : fromCorners(corners.split(",").map(Number));
}

let last: { text: string; reference: Reference } | undefined;

/** The tiles of a mosaic all give one text, which is parsed once. */
export function referenceOfText(text: string, file: string): Reference {
  try {
    if (last?.text !== text) last = { text, reference: referenceOf(parseCrs(text)) };
    return last.reference;
  } catch (caught) {
    throw userError(caught).at({ file });
  }
}

/** A band with what a `PAMRasterBand` or a `VRTRasterBand` says of it. */
export function described(band: Band, element: XmlElement, file: GridFile): Band {
  const scale = Number(textOf(element, "Scale") ?? band.scale);
  const offset = Number(textOf(element, "Offset") ?? band.offset);
  if (!Number.isFinite(scale + offset)) throw file.refuse("has a scale or an offset that is not a number. Mend it.");
  const metadata = { ...band.metadata, ...metadataOf(element) };
  metadata.DESCRIPTION = textOf(element, "Description") ?? metadata.DESCRIPTION;
  metadata.UNITTYPE = textOf(element, "UnitType") ?? metadata.UNITTYPE;
  return { ...band, scale, offset, metadata, read: withNoData(band.read, childOf(element, "NoDataValue")?.text) };
}

/** The text may be the digits of a 32-bit sample, and not all of them. */
export function withNoData(read: Band["read"], text: string | undefined): Band["read"] {
  const value = Number.parseFloat(text ?? "");
  return rescaled(rescaled(read, value), Math.fround(value) === value ? Number.NaN : Math.fround(value));
}
