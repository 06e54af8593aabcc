import type { SampleType } from "../blocks/plane.js";
import { type GridFile, swapBytes } from "../grid-file.js";

// TIFF 6.0 and BigTIFF: a chain of directories, each a list of tags. GeoTIFF's keys are a list inside three of them.

const TAGS = {
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  Photometric: 262,
  StripOffsets: 273,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  PlanarConfiguration: 284,
  Predictor: 317,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  ExtraSamples: 338,
  SampleFormat: 339,
  ModelPixelScale: 33550,
  ModelTiepoint: 33922,
  ModelTransformation: 34264,
  GeoKeyDirectory: 34735,
  GeoDoubleParams: 34736,
  GeoAsciiParams: 34737,
  GdalMetadata: 42112,
  GdalNoData: 42113,
  LercParameters: 50674,
};
type Tag = keyof typeof TAGS;

/** The keys that are used, as runs that count up from a first number. */
const KEY_RUNS: Record<number, string> = {
  1024: "GTModelType GTRasterType GTCitation",
  2048: "GeographicType GeogCitation GeogGeodeticDatum",
  2054: "GeogAngularUnits GeogAngularUnitSize GeogEllipsoid GeogSemiMajorAxis GeogSemiMinorAxis GeogInvFlattening",
  2061: "GeogPrimeMeridianLong GeogTOWGS84",
  3072: "ProjectedCSType PCSCitation Projection ProjCoordTrans ProjLinearUnits ProjLinearUnitSize",
  3078: "ProjStdParallel1 ProjStdParallel2 ProjNatOriginLong ProjNatOriginLat ProjFalseEasting ProjFalseNorthing",
  3084: "ProjFalseOriginLong ProjFalseOriginLat ProjFalseOriginEasting ProjFalseOriginNorthing",
  3088: "ProjCenterLong ProjCenterLat ProjCenterEasting ProjCenterNorthing ProjScaleAtNatOrigin ProjScaleAtCenter",
  3094: "ProjAzimuthAngle ProjStraightVertPoleLong ProjRectifiedGridAngle",
  4096: "VerticalCSType VerticalCitation VerticalDatum VerticalUnits",
};
const KEY_NAMES = new Map(
  Object.entries(KEY_RUNS).flatMap(([first, names]) =>
    names.split(" ").map((name, at) => [Number(first) + at, `${name}GeoKey`] as const),
  ),
);

/** A GeoTIFF's keys, by their names in the standard. */
export type GeoKeys = Partial<Record<string, number | string | ArrayLike<number>>>;

const FIELD_TYPES: Partial<Record<number, SampleType | typeof BigUint64Array>> = {
  1: Uint8Array,
  2: Uint8Array,
  3: Uint16Array,
  4: Uint32Array,
  6: Int8Array,
  7: Uint8Array,
  8: Int16Array,
  9: Int32Array,
  11: Float32Array,
  12: Float64Array,
  16: BigUint64Array,
};

export const TIFF_START = /^(II[*+]\0|MM\0[*+])/;

/** One image's tags. A value is read when it is asked for. */
export class Directory {
  constructor(
    readonly file: GridFile,
    readonly offset: number,
    readonly isLittleEndian: boolean,
    private readonly entries: Map<number, Buffer>,
  ) {}

  has(tag: Tag): boolean {
    return this.entries.has(TAGS[tag]);
  }

  count(tag: Tag): number {
    const entry = this.entries.get(TAGS[tag]);
    return entry ? integerAt(entry, 4, (entry.length - 4) / 2, this.isLittleEndian) : 0;
  }

  /** Empty where the tag is absent. */
  numbers(tag: Tag): ArrayLike<number> {
    const entry = this.entries.get(TAGS[tag]);
    if (!entry) return [];
    const type = FIELD_TYPES[integerAt(entry, 2, 2, this.isLittleEndian)];
    if (!type) throw this.file.refuse(`has a tag ${tag} of the wrong type. It is damaged: fetch it again.`);
    const word = (entry.length - 4) / 2;
    const count = this.count(tag);
    const length = count * type.BYTES_PER_ELEMENT;
    const bytes =
      length <= word
        ? new Uint8Array(entry.subarray(4 + word, 4 + word + length))
        : this.file.read(integerAt(entry, 4 + word, word, this.isLittleEndian), length);
    if (!this.isLittleEndian) swapBytes(bytes, type.BYTES_PER_ELEMENT);
    if (type !== BigUint64Array) return new (type as SampleType)(bytes.buffer, 0, count);
    return Float64Array.from(new BigUint64Array(bytes.buffer), Number);
  }

  number(tag: Tag, otherwise: number = Number.NaN): number {
    return this.numbers(tag)[0] ?? otherwise;
  }

  text(tag: Tag): string {
    return Buffer.from(this.numbers(tag) as Uint8Array)
      .toString(tag === "GeoAsciiParams" ? "latin1" : "utf8")
      .replace(/\0+$/, "");
  }

  geoKeys(): GeoKeys {
    const list = this.numbers("GeoKeyDirectory");
    const doubles = Array.from(this.numbers("GeoDoubleParams"));
    const texts = this.text("GeoAsciiParams");
    const keys: GeoKeys = {};
    for (let at = 4; at + 4 <= Math.min(list.length, 4 + 4 * list[3]); at += 4) {
      const [name, tag, count, value] = [KEY_NAMES.get(list[at]), list[at + 1], list[at + 2], list[at + 3]];
      if (!name) continue;
      if (tag === TAGS.GeoAsciiParams) keys[name] = texts.slice(value, value + count);
      else if (tag === TAGS.GeoDoubleParams)
        keys[name] = count > 1 ? doubles.slice(value, value + count) : doubles[value];
      else keys[name] = tag === 0 ? value : list[value];
    }
    return keys;
  }
}

export function readDirectories(file: GridFile): Directory[] {
  const head = file.read(0, 16);
  const isLittleEndian = head.toString("latin1", 0, 2) === "II";
  const isBig = integerAt(head, 2, 2, isLittleEndian) === 43;
  const [countBytes, word] = isBig ? [8, 8] : [2, 4];
  const entryBytes = 4 + 2 * word;
  const directories = new Map<number, Directory>();
  for (let offset = integerAt(head, word, word, isLittleEndian); offset > 0 && !directories.has(offset); ) {
    const count = integerAt(file.read(offset, countBytes), 0, countBytes, isLittleEndian);
    const table = file.read(offset + countBytes, count * entryBytes + word);
    const entries = new Map<number, Buffer>();
    for (let at = 0; at < count * entryBytes; at += entryBytes) {
      entries.set(integerAt(table, at, 2, isLittleEndian), table.subarray(at, at + entryBytes));
    }
    directories.set(offset, new Directory(file, offset, isLittleEndian, entries));
    offset = integerAt(table, count * entryBytes, word, isLittleEndian);
  }
  if (directories.size === 0) throw file.refuse("holds no image. It is damaged: fetch it again.");
  return [...directories.values()];
}

function integerAt(bytes: Buffer, at: number, size: number, isLittleEndian: boolean): number {
  if (size === 8) return Number(isLittleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
  return isLittleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
}
