import { GeoTIFF, type GeoTIFFImage } from "geotiff";
import type { Unit } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT } from "../../core/units.js";
import { crsOfKeys, type GeoKeys, verticalOfKeys } from "./geo-keys.js";
import type { GridFile, HeightRaster } from "./grid-file.js";
import { tiffBlocks } from "./tiff-blocks.js";

const PIXEL_IS_POINT = 2;
const MASK_SUBFILE = 4;

export function openGeoTiff(file: GridFile): Promise<HeightRaster> {
  return guarded(file, async () => {
    const source = {
      fetch: (slices: { offset: number; length: number }[]) =>
        Promise.all(slices.map(({ offset, length }) => readDirectoryPart(file, offset, length))),
    };
    const tiff = await GeoTIFF.fromSource(source as Parameters<typeof GeoTIFF.fromSource>[0]);
    // Left to read its long arrays later, the package takes them as little-endian whatever the file is.
    tiff.parser.eager = true;
    const image = await tiff.getImage();
    const blocks = await tiffBlocks(image, file);
    if (image.getFileDirectory().nextIFDByteOffset > 0) await refuseMask(await tiff.getImage(1), file);

    const keys = (image.getGeoKeys() ?? {}) as GeoKeys;
    const band = (await image.getGDALMetadata(0)) ?? {};
    const vertical = verticalOfKeys(keys);
    const [scale, offset] = scaleAndOffset(image, band, vertical.type !== undefined);
    if (!Number.isFinite(scale + offset)) throw new Error("its scale or offset is not a number");
    const noData = image.getGDALNoData() ?? Number.NaN;
    const isFloat32 = image.getSampleFormat() === 3 && image.getBitsPerSample() === 32;
    return {
      raster: {
        ...blocks,
        readBlock: (across, down) => guarded(file, () => blocks.readBlock(across, down)),
        transform: nodeTransform(image, keys, file),
        noData: isFloat32 ? Math.fround(noData) : noData,
        scale,
        offset,
        close: () => file.close(),
      },
      crs: crsOfKeys(keys),
      type: vertical.type,
      unit: bandUnit(band.UNITTYPE) ?? vertical.unit,
    };
  });
}

/** The package asks for a few kilobytes more than it needs. Past that, a length that the file lacks is a fault. */
function readDirectoryPart(file: GridFile, offset: number, length: number): Promise<ArrayBuffer> {
  if (offset + length > file.size + 2 ** 14) throw file.truncated(offset + length);
  return file.readUpTo(offset, length);
}

/** The package meets a damaged file with whatever exception comes first. */
async function guarded<T>(file: GridFile, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (caught) {
    if (caught instanceof GroundgridError) throw caught.at({ file: file.path });
    const detail = caught instanceof Error ? caught.message : String(caught);
    throw file.refuse(
      `cannot be read as a GeoTIFF (${detail}). Fetch it again, or rewrite it with gdal_translate.`,
      caught,
    );
  }
}

async function refuseMask(next: GeoTIFFImage, file: GridFile): Promise<void> {
  if (Number(await next.getFileDirectory().loadValue("NewSubfileType")) & MASK_SUBFILE) {
    throw file.refuse("marks its gaps with a mask. Give it a no-data value instead: gdalwarp -dstnodata -32768.");
  }
}

function nodeTransform(image: GeoTIFFImage, keys: GeoKeys, file: GridFile): number[] {
  const directory = image.getFileDirectory();
  const size = directory.getValue("ModelPixelScale");
  const tie = directory.getValue("ModelTiepoint");
  const matrix = directory.getValue("ModelTransformation");
  let t: number[] = [];
  if (size && tie) t = [tie[3] - tie[0] * size[0], size[0], 0, tie[4] + tie[1] * size[1], 0, -size[1]];
  else if (matrix) t = [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]];
  if (!(t.every(Number.isFinite) && Math.abs(t[1] * t[5] - t[2] * t[4]) > 0)) {
    throw file.refuse("does not say where its pixels lie. Write its position into it with gdal_translate or gdalwarp.");
  }
  const toCentre = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5;
  t[0] += toCentre * (t[1] + t[2]);
  t[3] += toCentre * (t[4] + t[5]);
  return t;
}

/** GDAL writes them as metadata, or into the tie point where the file has a vertical CRS. */
function scaleAndOffset(image: GeoTIFFImage, band: Record<string, unknown>, hasVertical: boolean): [number, number] {
  if ((band.SCALE ?? band.OFFSET) !== undefined) return [Number(band.SCALE ?? 1), Number(band.OFFSET ?? 0)];
  const scale = image.getFileDirectory().getValue("ModelPixelScale")?.[2];
  const tie = image.getFileDirectory().getValue("ModelTiepoint");
  return hasVertical && scale && tie ? [scale, tie[5] - tie[2] * scale] : [1, 0];
}

const BAND_UNITS: [RegExp, Unit][] = [
  [/^(m|met(re|er)s?)$/i, { name: "metre", size: 1 }],
  [/^(ft|f(oo|ee)t|international[ _]f(oo|ee)t)$/i, { name: "foot", size: METRES_PER_FOOT }],
  [/^(us[-_ ]?(survey[ _])?f(oo|ee)?t|f(oo|ee)?t[-_ ]?us)$/i, { name: "US survey foot", size: METRES_PER_US_FOOT }],
  [/^(dm|decimet(re|er)s?)$/i, { name: "decimetre", size: 0.1 }],
  [/^(cm|centimet(re|er)s?)$/i, { name: "centimetre", size: 0.01 }],
  [/^(mm|millimet(re|er)s?)$/i, { name: "millimetre", size: 0.001 }],
];

/** A unit that is named but not known has no size, so that it is refused unless the user gives one. */
function bandUnit(text: unknown): Unit | undefined {
  const name = typeof text === "string" ? text.trim() : "";
  if (name === "" || name === "unknown") return undefined;
  return BAND_UNITS.find(([spelling]) => spelling.test(name))?.[1] ?? { name, size: Number.NaN };
}
