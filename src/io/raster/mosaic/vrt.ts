import { dirname, resolve } from "node:path";
import { userError } from "../../../core/errors.js";
import type { ReadWindow } from "../../../geodesy/raster.js";
import type { GridFile } from "../grid-file.js";
import { type Band, fillVoid, type Image, isPlaced, lazily, type Reference, rescaled } from "../image.js";
import { described, referenceOfText, transformOf, withNoData } from "../sidecars.js";
import { childOf, metadataOf, parseXml, textOf, type XmlElement } from "../xml.js";
import { differenceInValues } from "./join.js";
import { readTiles, type Tile } from "./tiles.js";

export const VRT_START = /^(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--[\s\S]*?-->\s*)*<VRTDataset[\s>]/;

const SOURCE_KINDS = ["SimpleSource", "ComplexSource"];
const SOURCE_PARTS =
  "SourceFilename SourceBand SourceProperties SrcRect DstRect NODATA UseMaskBand ScaleOffset ScaleRatio".split(" ");
/** GDAL's virtual file systems, a URL or a driver's prefix, inline XML, and a share on another machine. */
const NOT_LOCAL = /^([\\/]vsi|[a-z][\w+.-]+:|<|[\\/]{2})/i;
const WAY_OUT = "Write it out as a GeoTIFF with gdal_translate.";
const USUAL_BLOCK = 256;

/** The paths of the files that a `.vrt` draws on. None of them is opened. */
export function vrtSources(file: GridFile): string[] {
  return [...new Set(bandsOf(parseXml(file)).flatMap((band) => sourcesOf(band).map((source) => pathOf(file, source))))];
}

/** GDAL's virtual raster, as `gdalbuildvrt` and `gdal_translate` write it. A tile is opened when it is first needed. */
export function openVrt(file: GridFile, open: (path: string) => Image): Image {
  const root = parseXml(file);
  if (root.attributes.subClass) throw file.refuse(`is a ${root.attributes.subClass}, not a mosaic. ${WAY_OUT}`);
  const [width, height] = [Number(root.attributes.rasterXSize), Number(root.attributes.rasterYSize)];
  const transform = transformOf(root) ?? [];
  const elements = bandsOf(root);
  const isSized = [width, height].every((count) => Number.isInteger(count) && count > 0);
  if (!(isSized && isPlaced(transform) && elements.length > 0)) {
    throw file.refuse("lacks its size, its GeoTransform or a band. Make it again with gdalbuildvrt.");
  }
  checkMasks(file, root);

  const opened = new Map<string, Image>();
  const imageAt = (path: string): Image => opened.get(path) ?? (opened.set(path, open(path)).get(path) as Image);
  const built = elements.filter((band) => !isAlpha(band)).map((band) => bandOf(file, band, width, height, imageAt));
  const like = built[0]?.like;
  const reference = lazily((): Reference => {
    const text = textOf(root, "SRS");
    if (text === undefined) return like?.reference() ?? { crs: null };
    return { ...like?.reference(), unknownCode: undefined, ...referenceOfText(text, file.path) };
  });
  const colour = textOf(elements[0], "ColorInterp") ?? "Gray";
  const isPicture = like?.isPicture || !/^(gray|undefined)$/i.test(colour);
  const metadata = { ...like?.metadata, ...metadataOf(root) };
  return { file, width, height, transform, reference, metadata, bands: built.map(({ band }) => band), isPicture };
}

/** A `.vrt` leaves out the unit of its tiles' values and what they are, so the first tile that opens is asked: `like`. */
function bandOf(
  file: GridFile,
  element: XmlElement,
  width: number,
  height: number,
  imageAt: (path: string) => Image,
): { band: Band; like?: Image } {
  const { subClass = "VRTSourcedRasterBand" } = element.attributes;
  if (subClass !== "VRTSourcedRasterBand") throw file.refuse(`has a ${subClass}, which is not read. ${WAY_OUT}`);
  const sources = sourcesOf(element).map((source) => {
    const odd = SOURCE_KINDS.includes(source.name)
      ? source.children.find(({ name }) => !SOURCE_PARTS.includes(name))
      : source;
    if (odd) throw file.refuse(`has a ${odd.name}, which is not read. ${WAY_OUT}`);
    const path = pathOf(file, source);
    const index = Number(textOf(source, "SourceBand") ?? 1) - 1;
    const open = (): Image => {
      const image = imageAt(path);
      if (image.bands[index]) return image;
      throw file.refuse(`names a band that ${path} lacks. Make it again with gdalbuildvrt.`);
    };
    return { source, index, open };
  });
  const first = sources.find(({ open }) => succeeds(() => open().reference()));
  const like = first?.open();
  const model = like?.bands[first?.index ?? 0];
  const isScaled = (textOf(element, "Scale") ?? textOf(element, "Offset")) !== undefined;

  const tiles = sources.map(({ source, index, open }) =>
    tileOf(file, source, () => {
      const image = open();
      const differs = like && differenceInValues(image, like, index, first?.index ?? 0);
      if (differs)
        throw image.file.refuse(`differs from ${like.file.path} in ${differs}, so ${file.path} mixes two kinds.`);
      const band = image.bands[index];
      const [ratio, shift] = [textOf(source, "ScaleRatio"), textOf(source, "ScaleOffset")];
      // GDAL takes a tile's samples as they are stored. Where the .vrt gives them no scale, theirs still holds.
      const own = !isScaled && (ratio ?? shift) === undefined;
      const [scale, offset] = own ? [band.scale, band.offset] : [Number(ratio ?? 1), Number(shift ?? 0)];
      const samples = withNoData(band.read, textOf(source, "NODATA"));
      const read = own ? withNoData(samples, textOf(element, "NoDataValue")) : samples;
      return { width: image.width, height: image.height, read: rescaled(read, Number.NaN, scale, offset) };
    }),
  );
  const { blockWidth = USUAL_BLOCK, blockHeight = USUAL_BLOCK, metadata = {} } = model ?? {};
  const band = { blockWidth, blockHeight, metadata, scale: 1, offset: 0, read: readTiles(tiles, width, height) };
  return { band: described(band, element, file), like };
}

interface Source {
  width: number;
  height: number;
  read: ReadWindow;
}

/** A rectangle of a source, laid on a rectangle of the mosaic. Where their pixels differ, the nearest is taken. */
function tileOf(file: GridFile, element: XmlElement, open: () => Source): Tile {
  const source = lazily(open);
  const rectangle = (name: string): number[] | undefined => {
    const given = childOf(element, name)?.attributes;
    return given && [given.xOff, given.yOff, given.xSize, given.ySize].map(Number);
  };
  const from = rectangle("SrcRect") ?? [0, 0, source().width, source().height];
  const to = rectangle("DstRect") ?? [0, 0, from[2], from[3]];
  if (![...from, ...to].every(Number.isFinite) || Math.min(from[2], from[3], to[2], to[3]) <= 0) {
    throw file.refuse("places a tile by a rectangle that cannot be. Make it again with gdalbuildvrt.");
  }
  const [left, top] = [Math.round(to[0]), Math.round(to[1])];
  const isResampled = to.some((value, at) => {
    const gap = value - from[at];
    return Math.abs(at < 2 ? gap - Math.round(gap) : gap) > 0.01;
  });
  const { resampling = "nearest" } = element.attributes;
  if (isResampled && !/^near/i.test(resampling)) throw file.refuse(`resamples a tile by ${resampling}. ${WAY_OUT}`);
  const sourceOf = (node: number, axis: number): number =>
    Math.floor(from[axis] + ((node + 0.5 - to[axis]) * from[axis + 2]) / to[axis + 2]);

  let line = new Float64Array(0);
  const read: ReadWindow = (window, out, at, stride) => {
    const { width, height, read: readSource } = source();
    const { columns, rows } = window;
    const [x, y] = [sourceOf(left + window.left, 0), sourceOf(top + window.top, 1)];
    if (!isResampled && x >= 0 && y >= 0 && x + columns <= width && y + rows <= height) {
      readSource({ left: x, top: y, columns, rows }, out, at, stride);
      return;
    }
    fillVoid(window, out, at, stride);
    const first = Math.max(x, 0);
    const count = Math.min(sourceOf(left + window.left + columns - 1, 0) + 1, width) - first;
    if (line.length < count) line = new Float64Array(count);
    for (let row = 0; row < rows && count > 0; row++) {
      const sourceRow = sourceOf(top + window.top + row, 1);
      if (sourceRow < 0 || sourceRow >= height) continue;
      readSource({ left: first, top: sourceRow, columns: count, rows: 1 }, line, 0, count);
      for (let column = 0; column < columns; column++) {
        const index = sourceOf(left + window.left + column, 0) - first;
        if (index >= 0 && index < count) out[at + row * stride + column] = line[index];
      }
    }
  };
  return { left, top, columns: Math.round(to[0] + to[2]) - left, rows: Math.round(to[1] + to[3]) - top, read };
}

/** Each tile's own mask or alpha is applied as it is read, so a mask that only repeats those needs nothing more. */
function checkMasks(file: GridFile, root: XmlElement): void {
  const bands = bandsOf(root);
  const tiles = new Set(bands.flatMap((band) => (isAlpha(band) ? [] : sourcesOf(band).map((it) => pathOf(file, it)))));
  const isOwn = (source: XmlElement): boolean => tiles.has(pathOf(file, source));
  const masks = [root, ...bands].flatMap((parent) => childOf(parent, "MaskBand")?.children ?? []).flatMap(sourcesOf);
  const areOwn =
    masks.every((source) => isOwn(source) && /^mask/i.test(textOf(source, "SourceBand") ?? "")) &&
    bands.filter(isAlpha).flatMap(sourcesOf).every(isOwn);
  if (!areOwn) throw file.refuse(`marks its voids by a mask that its tiles lack. ${WAY_OUT}`);
}

function bandsOf(root: XmlElement): XmlElement[] {
  return root.children.filter(({ name }) => name === "VRTRasterBand");
}

function isAlpha(band: XmlElement): boolean {
  return textOf(band, "ColorInterp") === "Alpha";
}

function sourcesOf(band: XmlElement): XmlElement[] {
  return band.children.filter(({ name }) => name.endsWith("Source"));
}

function pathOf(file: GridFile, source: XmlElement): string {
  const name = textOf(source, "SourceFilename") ?? "";
  if (name === "" || NOT_LOCAL.test(name)) {
    // An address may hold a password or a token, so only its start is shown.
    const shown = JSON.stringify(name.replace(/^(\W*\w*\W+).*/s, "$1…"));
    throw file.refuse(`names ${shown}, which is not a local file. Fetch and unpack the tiles, and make it again.`);
  }
  return childOf(source, "SourceFilename")?.attributes.relativeToVRT === "1"
    ? resolve(dirname(file.path), name)
    : resolve(name);
}

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch (caught) {
    userError(caught);
    return false;
  }
}
