import { userError } from "../../../core/errors.js";
import type { ReadWindow } from "../../../geodesy/raster.js";
import type { BlockCache } from "../blocks/cache.js";
import { GridFile } from "../grid-file.js";
import { type Band, fromCorners, type Image, isPlaced, lazily, type Metadata, masked } from "../image.js";
import { readSidecars, sidecarsOf } from "../sidecars.js";
import { parseXml } from "../xml.js";
import { type Directory, type GeoKeys, readDirectories, TIFF_START } from "./directory.js";
import { referenceOfKeys, verticalOfKeys } from "./geo-keys.js";
import { tiffPlanes } from "./planes.js";

const PIXEL_IS_POINT = 2;
const [OVERVIEW, MASK] = [1, 4];
const ALPHA_KINDS = [1, 2];
/** Every other photometric interpretation is of colours. */
const GREYS = [0, 1];

/** The images of a GeoTIFF, without their overviews. With `firstOnly`, the others are not looked at. */
export function openGeoTiff(file: GridFile, cache: BlockCache, firstOnly: boolean): Image[] {
  const [first, ...rest] = readDirectories(file);
  const pages: { directory: Directory; mask?: Directory }[] = [{ directory: first }];
  for (const directory of rest) {
    const kind = directory.number("NewSubfileType", 0);
    if (kind & OVERVIEW) continue;
    if (kind & MASK) pages[pages.length - 1].mask ??= directory;
    else pages.push({ directory });
  }
  pages[0].mask ??= outerMask(file);

  const keys = first.geoKeys();
  const main = readSidecars(imageOf(first, pages[0].mask, keys, cache));
  // A subgrid may leave out what it shares with the first grid: its CRS, its type, and what its bands are.
  const subgrids = pages.slice(1, firstOnly ? 1 : undefined).map(({ directory, mask }) => {
    const image = imageOf(directory, mask, { ...keys, ...directory.geoKeys() }, cache);
    if (!isPlaced(image.transform)) throw file.refuse("has a subgrid that does not say where it lies. Fetch it again.");
    const isDescribed = image.bands.some(({ metadata }) => metadata.DESCRIPTION);
    const bands = image.bands.map((band, at) => {
      const like = isDescribed
        ? main.bands.find(({ metadata }) => metadata.DESCRIPTION === band.metadata.DESCRIPTION)
        : main.bands[at];
      return { ...band, metadata: { ...like?.metadata, ...band.metadata } };
    });
    return { ...image, bands, reference: main.reference, metadata: { ...main.metadata, ...image.metadata } };
  });
  return [main, ...subgrids];
}

/** The mask that GDAL keeps beside a file. */
function outerMask({ path, limits }: GridFile): Directory | undefined {
  const { mask } = sidecarsOf(path);
  if (mask === undefined) return undefined;
  const file = new GridFile(mask, limits);
  if (!TIFF_START.test(file.readUpTo(0, 4).toString("latin1"))) throw file.refuse("is not a TIFF. Fetch it again.");
  return readDirectories(file)[0];
}

function imageOf(directory: Directory, mask: Directory | undefined, keys: GeoKeys, cache: BlockCache): Image {
  const { file } = directory;
  const planes = tiffPlanes(directory);
  const { width, height, type } = planes[0];
  const items = metadataItems(directory);
  const extras = Array.from(directory.numbers("ExtraSamples"));
  const isAlpha = (at: number): boolean => at > 0 && ALPHA_KINDS.includes(extras[at - planes.length + extras.length]);
  const masks = [...planes.filter((_, at) => isAlpha(at)), ...(mask ? tiffPlanes(mask).slice(0, 1) : [])];
  if (masks.some((plane) => plane.width !== width || plane.height !== height)) {
    throw file.refuse("has a mask of another size than its own. Fetch it again, or remove a stale .msk.");
  }
  const marks = masks.map((plane) => cache.reader(plane));
  const noData = Number.parseFloat(directory.text("GdalNoData"));
  const bands = planes.map((plane, at): Band => {
    const metadata = items.get(String(at)) ?? {};
    const [scale, offset] = scaleAndOffset(directory, metadata, keys);
    if (!Number.isFinite(scale + offset)) throw file.refuse("has a scale or an offset that is not a number. Mend it.");
    const band = cache.band(plane, noData);
    return { ...band, metadata, scale, offset, read: marks.reduce<ReadWindow>(masked, band.read) };
  });
  const reference = lazily(() => {
    try {
      return referenceOfKeys(keys);
    } catch (caught) {
      throw userError(caught).at({ file: file.path });
    }
  });
  const isPicture =
    !GREYS.includes(directory.number("Photometric", 1)) ||
    /^(red|green|blue)$/i.test(bands[0].metadata.COLORINTERP ?? "") ||
    directory.number("BitsPerSample", 1) === 1 ||
    (type === Uint8Array && planes.length >= 3);
  const transform = nodeTransform(directory, keys);
  return { file, width, height, transform, reference, metadata: items.get(undefined) ?? {}, bands, isPicture };
}

/** By the number of the band, from 0. Those of the whole image have none. */
function metadataItems(directory: Directory): Map<string | undefined, Metadata> {
  const xml = directory.text("GdalMetadata");
  const items = new Map<string | undefined, Metadata>();
  for (const { attributes, text } of xml.trim() ? parseXml(directory.file, xml).children : []) {
    const { name = "", sample, domain } = attributes;
    if (!domain) items.set(sample, { ...items.get(sample), [name]: text.trim() });
  }
  return items;
}

/** Empty where the file does not say. */
function nodeTransform(directory: Directory, keys: GeoKeys): number[] {
  const size = directory.numbers("ModelPixelScale");
  const tie = directory.numbers("ModelTiepoint");
  const matrix = directory.numbers("ModelTransformation");
  const t =
    size.length > 0 && tie.length > 0
      ? [tie[3] - tie[0] * size[0], size[0], 0, tie[4] + tie[1] * size[1], 0, -size[1]]
      : [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]];
  if (!isPlaced(t)) return [];
  return keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? t : fromCorners(t);
}

/** GDAL writes them as metadata, or into the tie point where the file has a vertical CRS. */
function scaleAndOffset(directory: Directory, { SCALE, OFFSET }: Metadata, keys: GeoKeys): [number, number] {
  if ((SCALE ?? OFFSET) !== undefined) return [Number(SCALE ?? 1), Number(OFFSET ?? 0)];
  const scale = directory.numbers("ModelPixelScale")[2];
  const tie = directory.numbers("ModelTiepoint");
  return scale && tie.length > 0 && verticalOfKeys(keys).type ? [scale, tie[5] - tie[2] * scale] : [1, 0];
}
