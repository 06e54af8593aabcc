import { inflateSync } from "node:zlib";
import { type GeoTIFFImage, getDecoder } from "geotiff";
import type { Raster, Samples } from "../../geodesy/raster.js";
import { type GridFile, swapBytes } from "./grid-file.js";
import { expandLzw } from "./lzw.js";

export type Blocks = Pick<Raster, "width" | "height" | "blockWidth" | "blockHeight" | "readBlock">;

const Compression = { None: 1, Lzw: 5, Deflate: 8, OldDeflate: 32946, PackBits: 32773, Lerc: 34887, Zstd: 50000 };
const FLOATING_PREDICTOR = 3;
const FLOATING_SAMPLES = 3;

/**
 * The first band of a TIFF, by tile or strip. The geotiff package reads the directory, undoes predictors and has the
 * rarer codecs. The rest is here, so that no block grows past its stated size and big-endian predictors come out right.
 */
export async function tiffBlocks(image: GeoTIFFImage, file: GridFile): Promise<Blocks> {
  const directory = image.getFileDirectory();
  const [width, height] = [image.getWidth(), image.getHeight()];
  const [blockWidth, stored] = [image.getTileWidth(), image.getTileHeight()];
  const bands = image.planarConfiguration === 1 ? image.getSamplesPerPixel() : 1;
  if (![width, height, blockWidth, stored, bands].every((count) => Number.isInteger(count) && count > 0)) {
    throw file.refuse("gives no valid size for its image. It is damaged: fetch it again.");
  }
  const bits = image.getBitsPerSample();
  const format = image.getSampleFormat();
  if (!(format === FLOATING_SAMPLES ? [32, 64] : format < FLOATING_SAMPLES ? [8, 16, 32] : []).includes(bits)) {
    throw file.refuse(`holds ${bits}-bit samples of format ${format}. Convert it: gdal_translate -ot Float32.`);
  }
  const compression = directory.getValue("Compression") ?? Compression.None;
  if (!Object.values(Compression).includes(compression)) {
    throw file.refuse(`uses TIFF compression ${compression}. Convert it: gdal_translate -co COMPRESS=DEFLATE.`);
  }

  const offsets = await directory.loadValue(image.isTiled ? "TileOffsets" : "StripOffsets");
  const counts = await directory.loadValue(image.isTiled ? "TileByteCounts" : "StripByteCounts");
  const blocksAcross = Math.ceil(width / blockWidth);
  const blockCount = blocksAcross * Math.ceil(height / stored);
  if (!offsets || !counts || !(Math.min(offsets.length, counts.length) >= blockCount)) {
    throw file.refuse(
      `claims ${width} by ${height} pixels, but lacks the blocks for them. It is damaged: fetch it again.`,
    );
  }

  // A plain strip, which may be the whole image, is read a row at a time.
  const byRow = compression === Compression.None && !image.isTiled;
  const blockHeight = byRow ? 1 : stored;
  const rowBytes = (blockWidth * bands * bits) / 8;
  file.checkSize(rowBytes * blockHeight, "One block of the raster");

  const canPredict = compression !== Compression.None && compression !== Compression.PackBits;
  const predictor = (canPredict && (await directory.loadValue("Predictor"))) || 1;
  const parameters = {
    tileWidth: blockWidth,
    tileHeight: blockHeight,
    planarConfiguration: 1,
    bitsPerSample: new Array<number>(bands).fill(bits),
    predictor,
    LercParameters: await directory.loadValue("LercParameters"),
  };
  const unpredict = await getDecoder(Compression.None, parameters);

  async function expand(packed: ArrayBuffer): Promise<Uint8Array> {
    const most = rowBytes * blockHeight;
    if (compression === Compression.None) return new Uint8Array(packed);
    if (compression === Compression.Lzw) return expandLzw(new Uint8Array(packed), most);
    if (compression === Compression.Deflate || compression === Compression.OldDeflate) {
      return inflateSync(packed, { maxOutputLength: most, chunkSize: Math.min(most + 64, 2 ** 22) });
    }
    return new Uint8Array(await (await getDecoder(compression, parameters)).decodeBlock(packed));
  }

  async function readBlock(across: number, down: number): Promise<Samples | null> {
    const block = byRow ? Math.floor(down / stored) : down * blocksAcross + across;
    const [offset, count] = [Number(offsets?.[block]), Number(counts?.[block])];
    if (count === 0) return null;
    const size = rowBytes * Math.min(blockHeight, height - down * blockHeight);
    const skipped = byRow ? (down % stored) * rowBytes : 0;
    const packed = await file.read(offset + skipped, byRow ? Math.min(rowBytes, count - skipped) : count);
    const bytes = await expand(packed);
    if (bytes.length < size) throw new Error(`block ${block} has ${bytes.length} of its ${size} bytes`);
    const isWhole = bytes.buffer.byteLength === size;
    const buffer = (isWhole ? bytes : new Uint8Array(bytes.subarray(0, size))).buffer as ArrayBuffer;
    // The floating-point predictor has a byte order of its own.
    if (!image.littleEndian && predictor !== FLOATING_PREDICTOR) swapBytes(buffer, bits / 8);
    const samples = image.getArrayForSample(0, (await unpredict.decode(buffer)) as ArrayBuffer);
    return bands === 1 ? samples : samples.filter((_sample, at) => at % bands === 0);
  }

  return { width, height, blockWidth, blockHeight, readBlock };
}
