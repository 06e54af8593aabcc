import { join, posix } from "node:path";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type Options, type ZipFile } from "yauzl";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { limitError } from "../../core/limits.js";
import type { OpenOptions } from "../format.js";
import { containerOfName, traitsOfName } from "../formats.js";
import { firstBytes } from "../recognise.js";
import { READ_SIDECARS } from "../shapefile/sidecars.js";
import { FREE_EXPANSION } from "./byte-source.js";
import { writePieces } from "./output-file.js";
import { fileError } from "./system-errors.js";

const SIDECARS = READ_SIDECARS.map((extension) => `.${extension}`);

/** Unpacks one layer of a zip into `folder`, and returns its path there, its name in the zip, and the layer to take from it. */
export async function unzipLayer(
  path: string,
  layer: string | undefined,
  folder: string,
  options: OpenOptions,
): Promise<[path: string, name: string, within?: string]> {
  const { label, limits, signal } = options;
  let zip: ZipFile | undefined;
  try {
    zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, { lazyEntries: true, autoClose: false });
    const entries = await withoutMetadata(zip, await listFiles(zip));
    const [main, within] = layerWithin(entries, layer) ?? [chooseLayer(entries, layer, label)];
    const extension = (/\.\w+(\.gz)?$/i.exec(main.fileName)?.[0] ?? "").toLowerCase();
    const stem = main.fileName.slice(0, -extension.length).toLowerCase();

    // Under names of our own, so that nothing in the zip decides where a file is written.
    for (const ending of [extension, ...SIDECARS, `${extension}.crs.json`, `${extension}-wal`]) {
      const entry =
        ending === extension ? main : entries.find(({ fileName }) => fileName.toLowerCase() === stem + ending);
      if (!entry) continue;
      const { fileName, uncompressedSize, compressedSize } = entry;
      const expansion = uncompressedSize / Math.min(compressedSize, zip.fileSize);
      if (uncompressedSize > FREE_EXPANSION && expansion > limits.expansion) {
        throw limitError("expansion", limits, `${fileName} would expand ${Math.round(expansion)} times`, label);
      }
      if (entry.isEncrypted()) throw new Error(`${fileName} is locked with a password`);
      await writePieces(checked(zip, entry, signal), join(folder, `layer${ending}`));
    }
    return [join(folder, `layer${extension}`), main.fileName, within];
  } catch (caught) {
    const error = fileError(caught, label, "read");
    if (error instanceof GroundgridError) throw error;
    const found = (error as Error).message.replace(/\.$/, "");
    throw new GroundgridError(
      "BAD_ARCHIVE",
      `${label} cannot be read as a zip (${found}). Get a whole copy, or unpack it first.`,
      { file: label },
    );
  } finally {
    zip?.close();
  }
}

function listFiles(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on("entry", (entry: Entry) => {
      if (!/(^|\/)(__MACOSX\/|\._)|\/$/.test(entry.fileName)) entries.push(entry);
      zip.readEntry();
    });
    zip.on("end", () => resolve(entries)).on("error", reject);
    zip.readEntry();
  });
}

/** Leaves out files that are named as layers and are none, such as the XML that describes a layer. */
async function withoutMetadata(zip: ZipFile, entries: readonly Entry[]): Promise<Entry[]> {
  const kept: Entry[] = [];
  for (const entry of entries) {
    const isLayer = traitsOfName(entry.fileName)?.layerTest?.(entry.fileName);
    if (!isLayer || entry.isEncrypted() || isLayer(await firstBytes(checked(zip, entry)))) kept.push(entry);
  }
  return kept;
}

/** A layer of a file that can hold several is named as FILE/LAYER, or alone where there is one such file. */
function layerWithin(entries: readonly Entry[], wanted: string | undefined): [Entry, string] | undefined {
  const lower = wanted?.toLowerCase() ?? "";
  if (
    wanted === undefined ||
    entries.some((entry) => containerOfName(entry.fileName) && spellings(entry).includes(lower))
  )
    return undefined;
  const files = entries.filter(({ fileName }) => traitsOfName(fileName)?.hasLayers);
  for (const file of files) {
    const prefix = spellings(file).find((name) => lower.startsWith(`${name}/`));
    if (prefix !== undefined) return [file, wanted.slice(prefix.length + 1)];
  }
  const [only, other] = files;
  return only && !other ? [only, wanted] : undefined;
}

function spellings({ fileName }: Entry): string[] {
  const name = fileName.toLowerCase();
  return [name, posix.basename(name)].flatMap((each) => [each, each.replace(/\.\w+$/, "")]);
}

/** Unless a layer is named, a shapefile goes before the JSON and CSV files that often travel with it. */
function chooseLayer(entries: readonly Entry[], wanted: string | undefined, file: string): Entry {
  const layers = entries.filter(
    ({ fileName }) => !/\.(crs\.json|zip|zip\.gz)$/i.test(fileName) && containerOfName(fileName),
  );
  const foremost = layers.filter(({ fileName }) => !traitsOfName(fileName)?.isOftenCompanion);
  const named = layers.filter((entry) => spellings(entry).includes(wanted?.toLowerCase() ?? ""));
  const candidates = wanted !== undefined ? named : foremost.length > 0 ? foremost : layers;
  if (candidates.length === 1) return candidates[0];
  if (layers.length === 0) {
    throw new GroundgridError(
      "UNKNOWN_FORMAT",
      `${file} holds no layer in a format that groundgrid reads. Check that it is the right zip.`,
      { file },
    );
  }
  const found =
    wanted === undefined
      ? "holds several layers"
      : `has ${named.length === 0 ? "no" : "more than one"} layer "${wanted}"`;
  const names = layers
    .slice(0, 100)
    .map(({ fileName }) => fileName)
    .join(", ");
  throw new GroundgridError("LAYER_NEEDED", `${file} ${found}. Pass --layer with one of: ${names}.`, { file });
}

/** yauzl checks sizes, and leaves the checksum to its caller. */
async function* checked(zip: ZipFile, entry: Entry, signal?: AbortSignal): AsyncGenerator<Buffer> {
  // Opened only as it is read, so that an early error has a listener.
  const pieces = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  pieces.on("error", () => {});
  let sum = 0;
  for await (const piece of pieces) {
    throwIfAborted(signal);
    sum = crc32(piece, sum);
    yield piece;
  }
  if (sum !== entry.crc32) throw new Error(`${entry.fileName} fails its checksum`);
}
