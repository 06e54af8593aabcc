import { existsSync, statSync } from "node:fs";
import { basename } from "node:path";
import type { Batch } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { swapPairs } from "../../geometry/plane.js";
import { removeTemporary, temporaryFolder } from "../../io/files/temporary.js";
import type { OpenOptions } from "../../io/format.js";
import { containerOfName } from "../../io/formats.js";
import type { GpkgDecoding } from "../../io/gpkg/decoder.js";
import {
  type InputOptions,
  type LayerReader,
  type OpenLayerOptions,
  openLayer,
  openOptions,
} from "../../io/open-layer.js";
import { stemOf } from "../../io/shapefile/sidecars.js";
import { type Item, pathsOfFeature, type Unnumbered, unreadable } from "./item.js";
import { readJson } from "./read-json.js";
import { readShapes } from "./read-shapefile.js";

/** One of the layers that are compared. */
export class Side {
  /** Whether a GeoPackage's keys are compared, as its features' ids. */
  hasIds: boolean;
  private readRows: ((keyAsId: boolean) => AsyncIterable<Unnumbered>) | undefined;

  private constructor(
    /** The converter's own reader, for the CRS, the code page and the layout. */
    readonly reader: LayerReader,
    private readonly paths: string[],
    private readonly options: OpenOptions,
    private readonly folders: string[],
  ) {
    this.hasIds = reader.traits.witness === "sqlite" && (reader.source.decoding as GpkgDecoding).id !== undefined;
  }

  /** With `inParts`, a shapefile goes on in `NAME_part2.shp` and so on, where those are there. */
  static async open(path: string, told: OpenLayerOptions, inParts = false): Promise<Side> {
    const given = { ...told, amongOthers: true };
    if (typeof path === "string" && (path === "-" || (existsSync(path) && statSync(path).isFIFO()))) {
      throw new GroundgridError("BAD_OPTION", "verify reads each layer more than once, so it needs files, not pipes.");
    }
    const options = openOptions(given, path);
    const folders: string[] = [];
    try {
      if (!(await isZip(path, given))) {
        const reader = await openLayer(path, given);
        const paths = [path];
        const { partPath } = reader.traits;
        while (inParts && partPath && existsSync(partPath(path, paths.length + 1)))
          paths.push(partPath(path, paths.length + 1));
        return new Side(reader, paths, options, folders);
      }
      const [paths, layer] = await unzipped(path, given.layer, inParts, options, folders);
      const reader = await openLayer(paths[0], {
        ...given,
        layer,
        likelyLayer: given.layer,
        inputFormat: undefined,
      }).catch((error) => {
        const { code, reason } = userError(error);
        throw new GroundgridError(code, reason.replaceAll(stemOf(paths[0]), path), { file: path });
      });
      return new Side(reader, paths, options, folders);
    } catch (error) {
      folders.forEach(removeTemporary);
      throw error;
    }
  }

  /** Whether its attributes are the cells of a table, where every feature has every field. */
  get isTable(): boolean {
    return this.reader.traits.isTable ?? false;
  }

  async *items(): AsyncGenerator<Item> {
    let number = 0;
    const { swapXy, traits } = this.reader;
    for (const path of this.paths) {
      for await (const item of await this.read(path)) {
        if (swapXy && traits.witness) for (const { xy } of item.paths) swapPairs(xy);
        const { properties, members, type, paths, fault } = item;
        yield { number: ++number, properties, members, type, paths, fault };
      }
    }
  }

  async close(): Promise<void> {
    await this.reader.close();
    this.folders.forEach(removeTemporary);
  }

  private async read(path: string): Promise<AsyncIterable<Unnumbered>> {
    const { traits, layer, source } = this.reader;
    if (!traits.witness) return readBatches(this.reader.batches());
    if (traits.witness === "sqlite") {
      if (!this.readRows) this.folders.push(temporaryFolder());
      this.readRows ??= (await import("./read-gpkg.js")).gpkgWitness(
        this.reader,
        this.folders[this.folders.length - 1],
      );
      return this.readRows(this.hasIds);
    }
    if (traits.witness === "json-tokens") return readJson(path, source.divisible ?? false, this.options);
    return readShapes(path, { charset: source.charset, degrees: !layer.crs.projection }, this.options);
  }
}

async function isZip(path: string, given: InputOptions): Promise<boolean> {
  const named = containerOfName(given.inputFormat ? `.${given.inputFormat}` : String(path));
  if (named) return named === "zip";
  // The reader goes by the first bytes, and calls what it finds in a zip by a longer name.
  const reader = await openLayer(path, given);
  await reader.close();
  return reader.layer.file !== path;
}

/** Unpacks a layer, or each of its parts, into a new folder that is added to `folders`. Gives the layer to pick too. */
async function unzipped(
  path: string,
  layer: string | undefined,
  inParts: boolean,
  options: OpenOptions,
  folders: string[],
): Promise<[paths: string[], within?: string]> {
  let within: string | undefined;
  const { unzipLayer } = await import("../../io/files/unzip.js");
  const unzip = async (name: string | undefined): Promise<string> => {
    folders.push(temporaryFolder());
    const found = await unzipLayer(path, name, folders[folders.length - 1], options);
    within = found[2];
    return found[0];
  };
  const ifThere = (name: string | undefined): Promise<string | undefined> =>
    unzip(name).catch((error) => (userError(error).code === "LAYER_NEEDED" ? undefined : Promise.reject(error)));
  const only = inParts ? await ifThere(undefined) : await unzip(layer);
  if (only !== undefined) return [[only], within];

  const stem = basename(path).replace(/(\.shp)?\.zip$/i, "");
  const paths: string[] = [];
  for (let part: string | undefined = await unzip(stem); part !== undefined; ) {
    paths.push(part);
    part = await ifThere(`${stem}_part${paths.length + 1}`);
  }
  return [paths];
}

/** For a format that has no second reader. */
async function* readBatches(batches: AsyncIterable<Batch>): AsyncGenerator<Unnumbered> {
  for await (const batch of batches) {
    const { attributes } = batch;
    for (let feature = 0; feature < batch.count; feature++) {
      const fault = batch.rejected.get(feature)?.reason;
      yield fault === undefined
        ? {
            properties: attributes.properties(feature) ?? new Map(),
            members: new Map(),
            paths: pathsOfFeature(batch, feature),
          }
        : unreadable(fault);
    }
  }
}
