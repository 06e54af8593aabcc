import { closeSync, openSync, readSync, statSync } from "node:fs";
import { Batch } from "../core/batch.js";
import type { Crs } from "../core/crs.js";
import { GroundgridError, throwIfAborted } from "../core/errors.js";
import type { Footprint, Layer } from "../core/layer.js";
import { type Limits, withDefaultLimits } from "../core/limits.js";
import type { Warn } from "../core/warnings.js";
import { loadCrs } from "./crs/load.js";
import type { CsvOptions } from "./csv/table.js";
import { recycle } from "./files/buffers.js";
import { labelOf } from "./files/byte-source.js";
import { fileError } from "./files/system-errors.js";
import { removeTemporary, temporaryFolder } from "./files/temporary.js";
import { FootprintScan, footprintOf } from "./footprint.js";
import type { Format, FormatTraits, OpenOptions, Range, Source } from "./format.js";
import {
  type Container,
  containerOf,
  containerOfName,
  FORMATS,
  type FormatName,
  formatsThat,
  PIPE_FORMAT,
} from "./formats.js";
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
  /** geojson, ndjson, shapefile, zip or csv, where the name does not say. */
  inputFormat?: string;
  /** How far the edges that stand for an arc may lie from it, in metres. Default: 0.001. */
  arcTolerance?: number;
  limits?: Partial<Limits>;
  signal?: AbortSignal;
}

export interface OpenLayerOptions extends InputOptions {
  /** The same as `inputFormat`. */
  format?: string;
  range?: Range;
  /** Where the input has no layers to pick from, `layer` becomes its name, for an output that has them. */
  layerMayName?: boolean;
  warn?: Warn;
}

/** An open layer. Passes over a file may overlap, but not those over a pipe. */
export class LayerReader {
  readonly layer: Layer;

  constructor(
    readonly formatName: FormatName,
    private readonly format: Format,
    readonly source: Source,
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

/** Opens a file of any format, or standard input for `-`. */
export async function openLayer(path: string, options: OpenLayerOptions = {}): Promise<LayerReader> {
  if (typeof path !== "string")
    throw new GroundgridError("BAD_OPTION", `The input is given as a path, not as ${String(path)}.`);
  throwIfAborted(options.signal);
  const opening = openOptions(options, labelOf(path));
  const container = inputContainer(path, options.inputFormat ?? options.format);
  if (container !== "zip") {
    const name = FORMATS[container].hasLayers ? undefined : options.layer;
    if (name !== undefined && !options.layerMayName) {
      const reason = `--layer picks a layer from a zip or another file that can hold several, and ${opening.label} is not one.`;
      throw new GroundgridError("BAD_OPTION", reason);
    }
    const reader = await openAs(container, path, opening);
    if (name !== undefined) reader.layer.table = { name };
    return reader;
  }

  const { unzipLayer } = await import("./files/unzip.js");
  const folder = temporaryFolder();
  try {
    const [unpacked, name, within] = await unzipLayer(path, options.layer, folder, opening);
    const reader = await openAs(containerOfName(name) as FormatName, unpacked, {
      ...opening,
      layer: within,
      likelyLayer: options.layer,
      label: `${opening.label}/${name}`,
    });
    const { close } = reader.source;
    Object.assign(reader.source, {
      files: [path],
      divisible: false,
      close: () => close().finally(() => removeTemporary(folder)),
    });
    return reader;
  } catch (error) {
    removeTemporary(folder);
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

async function openAs(name: FormatName, path: string, options: OpenOptions): Promise<LayerReader> {
  const format = await FORMATS[name].load();
  return new LayerReader(name, format, await format.open(path, options), options.label, options.swapXy);
}

/** By the user's word, the name, and then the first bytes. A pipe with no telling name is GeoJSON, like `-`. */
function inputContainer(path: string, named: string | undefined): Container {
  const isTold = named !== undefined || path === "-" || containerOfName(path);
  return (isTold ? undefined : sniff(path)) ?? containerOf(path, named, "--input-format");
}

function sniff(path: string): Container | undefined {
  try {
    const stats = statSync(path);
    if (!stats.isFile() && !stats.isDirectory()) return PIPE_FORMAT;
    const head = Buffer.alloc(256);
    const file = openSync(path, "r");
    try {
      readSync(file, head);
    } finally {
      closeSync(file);
    }
    const [known] = formatsThat((traits) => traits.recognises?.(head));
    return known ?? (head.includes("PK\x03\x04") ? "zip" : undefined);
  } catch (error) {
    throw fileError(error, path, "read");
  }
}
