import { join } from "node:path";
import { Batch } from "../core/batch.js";
import type { Crs } from "../core/crs.js";
import { badOption, throwIfAborted } from "../core/errors.js";
import type { Footprint, Layer } from "../core/layer.js";
import { type Limits, withDefaultLimits } from "../core/limits.js";
import { kindOf } from "../core/options.js";
import type { Summary } from "../core/summary.js";
import type { Warn } from "../core/warnings.js";
import { loadCrs } from "./crs/load.js";
import type { CsvOptions } from "./csv/table.js";
import { recycle } from "./files/buffers.js";
import { type ByteSource, labelOf, openBytes, streamBytes } from "./files/byte-source.js";
import { statOrNothing } from "./files/output.js";
import { writePieces } from "./files/output-file.js";
import type { Piped } from "./files/source-stream.js";
import { removeTemporary, temporaryFolder } from "./files/temporary.js";
import { FootprintScan, footprintOf } from "./footprint.js";
import type { FormatTraits, OpenOptions, Range, ReadFormat, Source } from "./format.js";
import { checkFormatOptions } from "./format-options.js";
import { type Container, containerOf, containerOfName, FORMATS, type FormatName, PIPE_FORMAT } from "./formats.js";
import { guess, headOf, recognise } from "./recognise.js";
import { inAxisOrder } from "./swap-xy.js";

/** How to read a layer. */
export interface InputOptions extends CsvOptions {
  /** The layer's CRS, where the file declares none or a wrong one. "none" says that it has none. */
  from?: string | Crs;
  /** The input holds latitude or northing first. */
  swapXy?: boolean;
  /** The code page of its text. */
  encoding?: string;
  /** The layer to take from a file that holds several. */
  layer?: string;
  /** Such as "geojson", "gpkg" or "zip", where the name does not say. */
  inputFormat?: string;
  /** How far the edges that stand for an arc may lie from it, in metres. Default: 0.001. */
  arcTolerance?: number;
  /** Which geometry to read, where a feature has several. */
  geometry?: string;
  limits?: Partial<Limits>;
  signal?: AbortSignal;
}

export interface OpenLayerOptions extends InputOptions {
  /** The same as `inputFormat`. */
  format?: string;
  range?: Range;
  /** Where the input has no layers to pick from, `layer` becomes its name, for an output that has them. */
  layerMayName?: boolean;
  /** The layer to take from several, where `layer` names none. */
  likelyLayer?: string;
  warn?: Warn;
  /** What `-` reads, if not standard input. */
  piped?: Piped;
  /** The options are for other files too, so one that this format has no use for is no mistake. */
  amongOthers?: boolean;
}

/** An open layer. Passes over a file may overlap, but not those over a pipe. */
export class LayerReader {
  readonly layer: Layer;
  /** It is read from a temporary file, so passes may overlap wherever that came from. */
  isCopy = false;
  /** Where it is read from several files: their layers, and the operation if they had to be taken to one CRS. */
  merged?: { layers: Layer[]; operation?: Summary["operation"] };

  constructor(
    readonly formatName: FormatName,
    private readonly format: ReadFormat,
    readonly source: Source,
    /** What the format has opened, which may be a temporary copy. */
    readonly path: string,
    label: string,
    readonly swapXy = false,
  ) {
    this.layer = { ...source.layer, file: label };
  }

  get traits(): FormatTraits {
    return FORMATS[this.formatName];
  }

  /** Every file that the layer is read from. */
  get files(): string[] {
    return this.source.files;
  }

  /** One batch, filled again for each chunk. It may hold rejected features. `last` promises that no pass follows. */
  async *batches(last = false): AsyncGenerator<Batch> {
    const decode = inAxisOrder(this.format.decoder(this.source.decoding, this.layer), this.swapXy);
    const batch = new Batch();
    for await (const chunk of this.source.chunks(last)) {
      batch.reset(chunk.offset);
      decode(chunk, batch);
      yield batch;
      recycle(chunk.bytes);
    }
  }

  async footprint(): Promise<Footprint> {
    const scan = new FootprintScan();
    for await (const batch of this.batches()) scan.add(footprintOf(batch));
    return scan.footprint;
  }

  close(): Promise<void> {
    return this.source.close();
  }
}

/** Opens a file of any format. `-` is `piped`, or else standard input. */
export async function openLayer(path: string, options: OpenLayerOptions = {}): Promise<LayerReader> {
  if (typeof path !== "string") throw badOption(`This input is given as a path, not as ${kindOf(path)}.`);
  throwIfAborted(options.signal);
  const piped = path === "-" ? options.piped : undefined;
  const opening = openOptions(options, piped?.label ?? labelOf(path));
  const named = options.inputFormat ?? options.format;
  const told = named === undefined ? undefined : containerOf(path, named, "--input-format");
  const isPipe = path === "-" || isDevice(path);
  const bytes = (): ByteSource => (piped ? streamBytes(piped.open(), opening) : openBytes(path, opening));
  if (isPipe) opening.opened = { path, bytes: bytes() };
  let folder: string | undefined;
  const scratch = (): string => (folder ??= temporaryFolder());
  async function cleanUp(): Promise<void> {
    await opening.opened?.bytes.close();
    if (folder) removeTemporary(folder);
  }
  try {
    const container = told ?? (await containerAt(path, piped?.name ?? path, opening));
    const file = await seekable(path, container, scratch, opening);
    const reader =
      container === "zip" ? await openZipped(file, scratch, opening) : await openAs(container, file, opening);
    if (!folder) return reader;
    reader.isCopy = true;
    const close = reader.source.close.bind(reader.source);
    Object.assign(reader.source, {
      files: isPipe ? [] : [path],
      divisible: false,
      close: () => close().finally(cleanUp),
    });
    return reader;
  } catch (error) {
    await cleanUp();
    throw error;
  }
}

export function openOptions(options: OpenLayerOptions, label: string): OpenOptions {
  const { from, limits, warn = (): void => {} } = options;
  return {
    ...options,
    label,
    warn,
    from: from === undefined ? undefined : loadCrs(from),
    limits: withDefaultLimits(limits),
  };
}

type Opening = OpenOptions & Pick<OpenLayerOptions, "amongOthers" | "layerMayName">;

async function openAs(name: FormatName, path: string, options: Opening): Promise<LayerReader> {
  const { label } = options;
  const called = FORMATS[name].hasLayers ? undefined : options.layer;
  if (called !== undefined && !options.layerMayName)
    throw badOption(`--layer picks a layer from a zip or another file that can hold several, and ${label} is not one.`);
  if (!options.amongOthers) checkFormatOptions("readOptions", [name], options, label);
  const format = await FORMATS[name].load();
  const reader = new LayerReader(name, format, await format.open(path, options), path, label, options.swapXy);
  if (called !== undefined) reader.layer.table = { name: called };
  return reader;
}

async function openZipped(path: string, folder: () => string, options: Opening): Promise<LayerReader> {
  const { unzipLayer } = await import("./files/unzip.js");
  const [unpacked, name, within] = await unzipLayer(path, options.layer, folder(), options);
  const inner = { ...options, layer: within, likelyLayer: options.layer, label: `${options.label}/${name}` };
  const found = await containerAt(unpacked, unpacked, inner);
  const format = found === "zip" ? (containerOf(name, undefined, "--input-format") as FormatName) : found;
  return openAs(format, await seekable(unpacked, format, folder, inner), inner);
}

function isDevice(path: string): boolean {
  const stats = statOrNothing(path);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** By a file's name, and then by its first bytes. Other formats share GeoJSON's names, and a stream's name is only a hint. */
async function containerAt(path: string, name: string, options: OpenOptions): Promise<Container> {
  const named = containerOfName(name);
  if (named && named !== PIPE_FORMAT && name === path) return named;
  const head = await headOf(openBytes(path, options));
  const found = recognise(head);
  if (named && (found ?? PIPE_FORMAT) === PIPE_FORMAT) return named;
  return found ?? (options.opened ? guess(head) : containerOf(path, undefined, "--input-format"));
}

/** The file itself, or a plain copy of a pipe or a gzip where the format is one that is read at any position. */
async function seekable(
  path: string,
  container: Container,
  folder: () => string,
  options: OpenOptions,
): Promise<string> {
  const traits = container === "zip" ? undefined : FORMATS[container];
  if (traits?.canBePiped || traits?.sidecarEndings) return path;
  const bytes = openBytes(path, options);
  await headOf(bytes);
  if (options.opened?.path !== path && !bytes.packed) return path;
  return writePieces(bytes.read(), join(folder(), `input.${traits?.extensions[0] ?? container}`));
}
