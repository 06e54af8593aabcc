import { GroundgridError } from "../../../core/errors.js";
import { type Plane, rowsAtOnce, type Samples, type SampleType } from "../blocks/plane.js";
import { swapBytes } from "../grid-file.js";
import { lazily } from "../image.js";
import { CODECS, decodeLerc, LERC, PACK_BITS, PLAIN } from "./codecs.js";
import type { Directory } from "./directory.js";
import { undoByteDifferences, undoDifferences } from "./predictors.js";

/** By the sample format, which is unsigned, signed or floating, and the bits. */
const SAMPLE_TYPES: Partial<Record<string, SampleType>> = {
  "1 1": Uint8Array,
  "1 8": Uint8Array,
  "1 16": Uint16Array,
  "1 32": Uint32Array,
  "2 8": Int8Array,
  "2 16": Int16Array,
  "2 32": Int32Array,
  "3 32": Float32Array,
  "3 64": Float64Array,
};
const BY_BAND = 2;

/** Packed blocks are read into one buffer. A new one for each would bring on the garbage collector twice as often. */
const packedBytes = lazily(() => new ArrayBuffer(2 ** 21));

/** The bands of one image in a TIFF. No block is let grow past its stated size. */
export function tiffPlanes(directory: Directory): Plane[] {
  const blocks = new TiffBlocks(directory);
  const { type, width, height, blockWidth, blockHeight } = blocks;
  return Array.from({ length: blocks.bands }, (_, band) => ({
    ...{ id: `${directory.offset} ${band} ${directory.file.id}`, type, width, height, blockWidth, blockHeight },
    decode: (across, down) => blocks.decode(band, across, down),
  }));
}

class TiffBlocks {
  readonly width: number;
  readonly height: number;
  readonly bands: number;
  readonly type: SampleType;
  readonly blockWidth: number;
  /** The rows that are decoded at once: a tile, several thin strips, or a part of a plain strip. */
  readonly blockHeight: number;
  private readonly storedHeight: number;
  /** How many samples a pixel has in one block. */
  private readonly depth: number;
  private readonly bits: number;
  private readonly rowBytes: number;
  private readonly compression: number;
  private readonly predictor: number;
  private readonly offsets: () => ArrayLike<number>;
  private readonly counts: () => ArrayLike<number>;

  constructor(private readonly directory: Directory) {
    const { file } = directory;
    const isTiled = directory.has("TileWidth");
    this.width = directory.number("ImageWidth");
    this.height = directory.number("ImageLength");
    this.bands = directory.number("SamplesPerPixel", 1);
    this.blockWidth = isTiled ? directory.number("TileWidth") : this.width;
    this.storedHeight = isTiled
      ? directory.number("TileLength")
      : Math.min(directory.number("RowsPerStrip", this.height), this.height);
    const { width, height, bands, blockWidth, storedHeight } = this;
    if (![width, height, blockWidth, storedHeight, bands].every((n) => Number.isInteger(n) && n > 0) || bands > 65535) {
      throw file.refuse("gives no valid size for its image. It is damaged: fetch it again.");
    }
    this.depth = directory.number("PlanarConfiguration") === BY_BAND ? 1 : bands;
    this.bits = directory.number("BitsPerSample", 1);
    const format = directory.number("SampleFormat", 1);
    const type = SAMPLE_TYPES[`${format} ${this.bits}`];
    if (!type || Array.from(directory.numbers("BitsPerSample")).some((bits) => bits !== this.bits)) {
      throw file.refuse(`holds ${this.bits}-bit samples of format ${format}. Convert it: gdal_translate -ot Float32.`);
    }
    this.type = type;
    this.compression = directory.number("Compression", PLAIN);
    this.predictor = [PLAIN, PACK_BITS, LERC].includes(this.compression) ? 1 : directory.number("Predictor", 1) || 1;
    if (!(CODECS[this.compression] || this.compression === LERC) || this.predictor > (this.bits === 1 ? 1 : 3)) {
      const found = `uses TIFF compression ${this.compression} with predictor ${this.predictor}`;
      throw file.refuse(`${found}. Convert it: gdal_translate -co COMPRESS=DEFLATE.`);
    }

    const tags = isTiled
      ? (["TileOffsets", "TileByteCounts"] as const)
      : (["StripOffsets", "StripByteCounts"] as const);
    const needed = Math.ceil(width / blockWidth) * Math.ceil(height / storedHeight) * (bands / this.depth);
    if (tags.some((tag) => directory.count(tag) < needed)) {
      const found = `claims ${width} by ${height} pixels, but lacks the blocks for them`;
      throw file.refuse(`${found}. It is damaged: fetch it again.`);
    }
    [this.offsets, this.counts] = tags.map((tag) => lazily(() => directory.numbers(tag)));

    const wanted = rowsAtOnce(blockWidth);
    // A block is either there or left out, so strips are not joined where some are missing.
    if (isTiled || Array.from(this.counts()).includes(0)) this.blockHeight = storedHeight;
    else this.blockHeight = this.compression === PLAIN ? wanted : storedHeight * Math.ceil(wanted / storedHeight);
    this.rowBytes = Math.ceil((blockWidth * this.depth * this.bits) / 8);
    const sampleBytes = blockWidth * this.depth * type.BYTES_PER_ELEMENT;
    file.checkSize(sampleBytes * Math.min(this.blockHeight, Math.max(height, storedHeight)), "One block of the raster");
  }

  decode(band: number, across: number, down: number): Samples | null {
    const { file } = this.directory;
    try {
      return file.whileOpen(() => this.joined(band, across, down * this.blockHeight));
    } catch (caught) {
      if (caught instanceof GroundgridError) throw caught;
      // A codec meets damaged data with whatever exception comes first.
      const detail = caught instanceof Error ? caught.message : String(caught);
      const wayOut = "Fetch it again, or rewrite it with gdal_translate.";
      throw file.refuse(`cannot be read as a GeoTIFF (${detail}). ${wayOut}`, caught);
    }
  }

  private joined(band: number, across: number, top: number): Samples | null {
    const { blockWidth, storedHeight, depth } = this;
    const rows = Math.min(this.blockHeight, this.height - top);
    const firstOfBand = depth === 1 ? band * Math.ceil(this.height / storedHeight) : 0;
    let out: Samples | undefined;
    for (let row = 0; row < rows; ) {
      const index =
        (firstOfBand + Math.floor((top + row) / storedHeight)) * Math.ceil(this.width / blockWidth) + across;
      if (this.counts()[index] === 0) return null;
      const skipped = (top + row) % storedHeight;
      const count = Math.min(storedHeight - skipped, rows - row);
      const samples = this.compression === LERC ? this.lerc(index, count) : this.expanded(index, skipped, count);
      if (depth === 1 && count === rows) return samples;
      out ??= new this.type(rows * blockWidth);
      if (depth === 1) out.set(samples, row * blockWidth);
      else for (let at = 0; at < count * blockWidth; at++) out[row * blockWidth + at] = samples[at * depth + band];
      row += count;
    }
    return out ?? null;
  }

  /** Rows of a stored block. Only a plain one is entered part-way. */
  private expanded(index: number, skipped: number, rows: number): Samples {
    const { rowBytes, predictor, depth, type } = this;
    const size = rows * rowBytes;
    const stored = this.counts()[index] - skipped * rowBytes;
    const length = this.compression === PLAIN ? Math.min(stored, size) : stored;
    const into = this.compression === PLAIN ? undefined : packedBytes();
    const packed = this.directory.file.read(this.offsets()[index] + skipped * rowBytes, length, into);
    const whole = CODECS[this.compression]?.(packed, this.storedHeight * rowBytes) ?? packed;
    if (whole.length < size) throw new Error(`block ${index} has ${whole.length} of its ${size} bytes`);
    const bytes = whole.byteOffset === 0 ? whole.subarray(0, size) : new Uint8Array(whole.subarray(0, size));
    if (this.bits === 1) return unpackBits(bytes, rowBytes, this.blockWidth * depth);
    // The floating-point predictor has a byte order of its own.
    if (predictor === 3) undoByteDifferences(bytes, rowBytes, type.BYTES_PER_ELEMENT, depth);
    else if (!this.directory.isLittleEndian) swapBytes(bytes, type.BYTES_PER_ELEMENT);
    if (predictor === 2) undoDifferences(bytes, rowBytes, type.BYTES_PER_ELEMENT, depth);
    return new type(bytes.buffer, 0, size / type.BYTES_PER_ELEMENT);
  }

  /** LERC keeps a mask in place of NaN, or of a last band of alpha. */
  private lerc(index: number, rows: number): Samples {
    const { directory, depth, type } = this;
    const packed = directory.file.read(this.offsets()[index], this.counts()[index]);
    const block = decodeLerc(packed, directory.numbers("LercParameters")[1], this.storedHeight * this.rowBytes);
    const { dimCount, pixels, mask } = block;
    const isFloat = type === Float32Array || type === Float64Array;
    const hasAlpha = dimCount === depth - 1;
    const fits = block.width === this.blockWidth && block.height >= rows && pixels.length === 1;
    if (!fits || !(hasAlpha || dimCount === depth) || (!isFloat && !hasAlpha && mask?.includes(0))) {
      throw new Error(`block ${index} is LERC of a kind that is not read`);
    }
    const out = new type(rows * this.blockWidth * depth);
    for (let at = 0; at < rows * this.blockWidth; at++) {
      const isVoid = mask?.[at] === 0;
      for (let k = 0; k < dimCount; k++) out[at * depth + k] = isVoid ? Number.NaN : pixels[0][at * dimCount + k];
      if (hasAlpha) out[at * depth + dimCount] = isVoid ? 0 : 255;
    }
    return out;
  }
}

function unpackBits(bytes: Uint8Array, rowBytes: number, rowBits: number): Uint8Array {
  const out = new Uint8Array((bytes.length / rowBytes) * rowBits);
  for (let start = 0, to = 0; start < bytes.length; start += rowBytes) {
    for (let bit = 0; bit < rowBits; bit++) out[to++] = (bytes[start + (bit >> 3)] >> (7 - (bit & 7))) & 1;
  }
  return out;
}
