import type { Batch } from "../core/batch.js";
import type { Crs } from "../core/crs.js";
import type { Layer } from "../core/layer.js";
import type { Limits } from "../core/limits.js";
import type { Warn } from "../core/warnings.js";
import type { CsvOptions } from "./csv/table.js";
import type { Schema } from "./fields/schema.js";
import type { ByteOptions } from "./files/byte-source.js";
import type { Output } from "./files/output.js";

/** What a format can do. All other code asks these, and never tests a name. They are known before its code is loaded. */
export interface FormatTraits {
  /** For messages, such as "GeoJSON". */
  title: string;
  /** The usual one comes first. `--format` takes any of them. */
  extensions: readonly string[];
  load(): Promise<Format | ReadFormat>;
  /** It is never written, so what it loads is a {@link ReadFormat}. */
  isReadOnly?: boolean;
  /** For a name that other kinds of file have too, such as metadata: a test of whether its first 16 kB are a layer's. */
  layerTest?(name: string): ((head: Buffer) => boolean) | undefined;
  /** Extensions that other files have too. They count only where nothing else tells. */
  likelyExtensions?: readonly string[];
  /** Whether the first 16 kB of an input, unpacked if it is gzip, are this format's. It outweighs GeoJSON's names. */
  recognises?(head: Buffer): boolean;
  /** The same, as a guess for a pipe that no format recognises. */
  resembles?(head: Buffer): boolean;
  /** Options that only some formats take. One that a format lists is refused for every format that does not. */
  readOptions?: readonly string[];
  writeOptions?: readonly string[];
  /** Every feature has every field, so the columns must be known before the first is written. */
  isTable?: boolean;
  /** It holds any feature, whatever its geometry and values, as the text of GeoJSON. */
  holdsAnyFeature?: boolean;
  /** Each feature stands alone on its line. */
  isSequence?: boolean;
  /** It is one run of text, which can be piped and gzipped. Any other format of one file goes through a temporary one. */
  canBePiped?: boolean;
  /** A file can hold several layers, so `--layer` picks the one to read, or names the one that is written. */
  hasLayers?: boolean;
  /** It has a place for M, wherever that came from. */
  keepsM?: boolean;
  /** A file states its fields' types and sizes, which are otherwise found from their values. */
  declaresFields?: boolean;
  /** Its names and values have a DBF's limits. */
  hasDbf?: boolean;
  /** A zip that is written holds this format. */
  fillsZip?: boolean;
  /** Files of its kind often travel with a layer. In a zip another format goes first, unless their first bytes pass this. */
  showsFeatures?(head: Buffer): boolean;
  /** The independent reader that `verify` has for it, if any. */
  witness?: "json-tokens" | "shp-records" | "sqlite";
  /** The files beside this one that bear on what is read. */
  sidecarsOf?(path: string): string[];
  /** The files at a layer's place that would be taken as part of a new one written there: an index, an old CRS. */
  leftBeside?(path: string): string[];
  /** The endings of files that belong to a layer, and are none themselves. */
  sidecarEndings?: readonly string[];
  /** Where a layer that is too large for one file goes on. The first part is number 1. */
  partPath?(path: string, number: number): string;
}

/**
 * A file format, cut so that the costly halves can run on any thread. The main thread reads chunks from a Source and
 * writes to a Sink. A Decoder and an Encoder, each built from the layer and plain settings, do all that lies between.
 */
export interface Format<Decoding = unknown, Encoding = unknown> {
  open(path: string, options: OpenOptions): Promise<Source<Decoding>>;
  decoder(decoding: Decoding, layer: Layer): Decoder;
  /** Settles how to write a layer. `schema` may cost a pass over the input, so only a table asks for it. */
  encoding(layer: Layer, schema: SchemaRequest, options: EncodeOptions): Promise<Encoding>;
  encoder(encoding: Encoding, layer: Layer): Encoder;
  /** The bytes that every feature takes in the output, however little it holds. */
  bytesEach?(encoding: Encoding): number;
  /** What an existing file holds, all of which goes if it is replaced. None where it cannot be read. */
  tablesIn?(path: string): Promise<string[]>;
  /** Stages its files in `output`, which the caller commits. */
  sink(path: string, output: Output, encoding: Encoding, layer: Layer, warn: Warn): Promise<Sink>;
}

/** The half of a format that reads. */
export type ReadFormat<Decoding = unknown> = Pick<Format<Decoding>, "open" | "decoder">;

/** A format whose columns have no width asks for `"types"`, which a typed source can answer without a pass. */
export type SchemaRequest = (needs?: "types") => Promise<Schema>;

export interface OpenOptions extends CsvOptions, Pick<ByteOptions, "opened"> {
  /** Stands in for whatever CRS the file declares. */
  from?: Crs;
  /** x and y are exchanged after the decoder has read them. */
  swapXy?: boolean;
  encoding?: string;
  arcTolerance?: number;
  geometry?: string;
  /** The layer to read, in a format that `hasLayers`: see `pickLayer`. */
  layer?: string;
  /** In place of `layer`, where that has picked the file from a zip and may name one of its layers too. */
  likelyLayer?: string;
  /** Reads only this share of the input. Shapefiles and plain newline-delimited files can be read so. */
  range?: Range;
  /** The file's name in messages. */
  label: string;
  limits: Limits;
  warn: Warn;
  signal?: AbortSignal;
}

/** One of `of` near-equal shares of a file, counted from 0. Together they hold each feature once, in order. */
export interface Range {
  index: number;
  of: number;
  /** How many features the earlier shares hold, so that each has its number in the whole file. */
  offset: number;
}

export interface Source<Decoding = unknown> {
  layer: Layer;
  /** Plain data, for the decoder. */
  decoding: Decoding;
  /** The code page of the file's text. */
  charset: string;
  /** Every file that the layer is read from. */
  files: string[];
  /** The columns and the type of shape, where the format declares them. */
  schema?: Schema;
  /** The same where it declares the columns' types, but not their widths. `kinds` are those that it declares, if any. */
  types?: Schema;
  /** Whether `range` can be used on this input. */
  divisible?: boolean;
  /** Starts from the beginning each time. `last` promises that no pass follows, so a pipe need not be kept. */
  chunks(last: boolean): AsyncIterable<Chunk>;
  /** The share of the current pass that has been read, from 0 to 1, or NaN for a pipe. */
  progress(): number;
  close(): Promise<void>;
}

/** The undecoded bytes of some whole features, about CHUNK_BYTES of them. */
export interface Chunk {
  /** How many features came before. */
  offset: number;
  count: number;
  /** Alone in its ArrayBuffer (take one from `takeBuffer`), since that is reused. */
  bytes: Uint8Array;
  /** Where each feature lies in `bytes`, in the format's own terms: equally many numbers for each. */
  index: Uint32Array;
}

/** Fills a batch that has been reset with exactly `chunk.count` features. One that cannot be read is rejected. */
export type Decoder = (chunk: Chunk, batch: Batch) => void;

export interface EncodeOptions {
  /** The decimals of x and y, or null to keep every value exactly. */
  decimals: number | null;
  /** Cut text that a DBF cannot hold, with a warning, and don't refuse it. */
  cutText?: boolean;
  /** The size at which a shapefile continues in a new part. */
  partBytes?: number;
  /** Start each feature of a sequence with RS, as RFC 8142 has it. */
  recordSeparators?: boolean;
  /** Part the cells of a table of text by tabs. */
  tabs?: boolean;
  /** What to call the layer, in a format that `hasLayers`. */
  layer?: string;
  warn: Warn;
}

/** Writes the features that are not rejected, with `layer.added` from `batch.columns`. It may reject more. */
export type Encoder = (batch: Batch) => Encoded;

export interface Encoded {
  count: number;
  /** Each alone in its ArrayBuffer, as `ByteWriter.take` gives them. */
  buffers: Uint8Array[];
}

export interface Sink {
  /** Calls come in order, one at a time. The buffers are reused once the promise settles. */
  write(encoded: Encoded): Promise<void>;
  /** A format that names its CRS to other software asks for `standIn` where that CRS is not a standard one. */
  finish(standIn: () => Promise<StandIn>): Promise<void>;
}

/** The standard grid that other software is told of in place of one that it does not know, fitted to what was written. */
export interface StandIn {
  crs: Crs;
  /** In metres. */
  misfit: number;
}
