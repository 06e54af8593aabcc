import { basename, join, parse } from "node:path";
import { badOption, GroundgridError, throwIfAborted, userError } from "../core/errors.js";
import type { Layer } from "../core/layer.js";
import { kindOf } from "../core/options.js";
import type { Warn } from "../core/warnings.js";
import { readRange } from "./files/byte-source.js";
import { Output, statOrNothing } from "./files/output.js";
import { removeTemporary, temporaryFolder } from "./files/temporary.js";
import type { EncodeOptions, Sink } from "./format.js";
import { checkFormatOptions } from "./format-options.js";
import { containerOf, FORMATS, type FormatName, formatsThat, loadWritable, requireWritable } from "./formats.js";
import { listOfLayers } from "./pick-layer.js";
import { MAX_DECIMALS } from "./text/decimal.js";

/** How to write a layer. */
export interface WriteOptions {
  /** Such as "geojson", "gpkg" or "zip", where the name does not say. */
  format?: string;
  /** The decimals of x and y. By default 4 on a grid and 10 in degrees, and coordinates that no stage moved stay exact. */
  precision?: number | "full";
  /** What to call the layer, in a format that can hold several. By default as it was called, or else after the file. */
  layer?: string;
  /** Replace a file that is there already. */
  overwrite?: boolean;
  /** Cut text that a DBF cannot hold, with a warning, and don't refuse its feature. */
  cutText?: boolean;
  /** The size in bytes at which a shapefile continues in a new part, if that is to be less than 2 GB. */
  partBytes?: number;
}

/** Where a layer goes, and in what form. Plain data. */
export interface Destination {
  path: string;
  format: FormatName;
  /** The format's files go into a zip. */
  zipped: boolean;
}

export function destinationOf(path: string, options: WriteOptions & { amongOthers?: boolean }): Destination {
  if (typeof path !== "string") throw badOption(`This output is given as a path, not as ${kindOf(path)}.`);
  const container = containerOf(path, options.format, "--format");
  // NAME.gpkg.zip is a GeoPackage in a zip, as GDAL has it.
  const [named] = formatsThat(
    ({ extensions, isTable, hasLayers }) =>
      isTable && hasLayers && path.toLowerCase().endsWith(`.${extensions[0]}.zip`),
  );
  const format = container === "zip" ? (named ?? formatsThat(({ fillsZip }) => fillsZip)[0]) : container;
  requireWritable(format, path === "-" ? "The output" : path);
  if (!options.amongOthers) checkFormatOptions("writeOptions", [format], options, path === "-" ? "the output" : path);
  return { path, format, zipped: container === "zip" };
}

/** Fails now if the destination may not be written, and says which layers replacing it would cost. */
export async function checkDestination({ path, format, zipped }: Destination, files: Output): Promise<void> {
  try {
    files.check(path);
  } catch (caught) {
    const error = userError(caught);
    const mayHoldMore = error.code === "OUTPUT_EXISTS" && !zipped && FORMATS[format].hasLayers;
    const held = (mayHoldMore && (await (await loadWritable(format)).tablesIn?.(path))) || [];
    if (held.length === 0) throw error;
    const reason = `${path} already exists, and holds ${listOfLayers(held)}. Pass --overwrite to replace all of it.`;
    throw new GroundgridError(error.code, reason, error);
  }
}

/** Refuses the options of an output in a run that writes none. */
export function checkNoOutput(options: WriteOptions & { amongOthers?: boolean }): void {
  if (options.amongOthers) return;
  checkFormatOptions("writeOptions", [], options, "");
  const idle = options.precision !== undefined ? "--precision" : options.format !== undefined && "--format";
  if (idle) throw badOption(`${idle} is about the output, and there is none. Name one, or leave it out.`);
}

export function encodeOptions(layer: Layer, { path }: Destination, options: WriteOptions, warn: Warn): EncodeOptions {
  const { precision, cutText, partBytes } = options;
  if (
    precision !== undefined &&
    precision !== "full" &&
    !(Number.isInteger(precision) && precision >= 0 && precision <= MAX_DECIMALS)
  ) {
    throw new GroundgridError(
      "BAD_OPTION",
      `--precision takes "full" or 0 to ${MAX_DECIMALS} decimals, not ${precision}.`,
    );
  }
  // A tenth of a millimetre, in a unit as large as the kilometre too.
  const { projection, unit } = layer.crs;
  const usual = projection ? 4 + Math.max(0, Math.round(Math.log10(unit.size))) : unit.size > 2 ? 12 : 10;
  const decimals = precision === "full" ? null : (precision ?? (layer.moved ? usual : null));
  const name =
    options.layer ?? layer.table?.name ?? (path === "-" ? "layer" : parse(path.replace(/\.(gz|zip)$/i, "")).name);
  return {
    layer: name,
    decimals,
    cutText,
    partBytes,
    warn,
    tabs: /\.tsv(\.gz)?$/i.test(path),
    recordSeparators: /\.geojsons(\.gz)?$/i.test(path),
  };
}

/** Starts the destination's files in `output`. What is zipped, or cannot be piped or gzipped as it is made, is made aside first. */
export async function openSink(
  destination: Destination,
  output: Output,
  encoding: unknown,
  layer: Layer,
  warn: Warn,
): Promise<Sink> {
  const { path, zipped } = destination;
  const format = await loadWritable(destination.format);
  const { canBePiped, sidecarEndings } = FORMATS[destination.format];
  const isPlainFile = path !== "-" && !/\.gz$/i.test(path) && statOrNothing(path)?.isFile() !== false;
  if (!zipped && (isPlainFile || canBePiped || sidecarEndings)) return format.sink(path, output, encoding, layer, warn);

  const file = await output.create(path);
  const folder = temporaryFolder();
  const unpacked = new Output();
  output.onDiscard(() => unpacked.discard().finally(() => removeTemporary(folder)));
  const [extension] = FORMATS[destination.format].extensions;
  const name =
    path === "-" ? "layer" : basename(path).replace(new RegExp(`(\\.${extension})?(\\.zip|\\.gz)?$`, "i"), "");
  const sink = await format.sink(join(folder, `${name}.${extension}`), unpacked, encoding, layer, warn);
  return {
    write: (encoded) => sink.write(encoded),
    async finish(standIn): Promise<void> {
      await sink.finish(standIn);
      const { paths } = unpacked;
      await unpacked.commit();
      if (zipped) return (await import("./files/zip/write.js")).writeZip(paths, file, output.signal);
      for await (const piece of readRange(paths[0], 0, Number.POSITIVE_INFINITY)) {
        throwIfAborted(output.signal);
        await file.write(piece);
      }
    },
  };
}
