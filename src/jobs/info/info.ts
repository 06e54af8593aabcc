import { KIND_NAMES } from "../../core/batch.js";
import type { Extent } from "../../core/crs.js";
import { userError } from "../../core/errors.js";
import type { Field } from "../../core/layer.js";
import type { CrsSummary } from "../../core/summary.js";
import { type Warning, Warnings } from "../../core/warnings.js";
import { NO_CRS } from "../../crs/none.js";
import { summarizeCrs } from "../../crs/write/summary.js";
import { scanLayer } from "../../engine/scan.js";
import { Pool } from "../../engine/threads/pool.js";
import type { FormatName } from "../../io/formats.js";
import { type LayerReader, type OpenLayerOptions, openLayer } from "../../io/open-layer.js";

/** What a layer holds. `info --json` prints it. */
export interface LayerInfo {
  /** The version of this format. */
  version: 1;
  file: string;
  format: FormatName;
  /** Null where it is not known. A warning then says why. */
  crs: CrsSummary | null;
  /** Of the readable features, in the layer's own coordinates. */
  extent: Extent | null;
  encoding: string;
  features: number;
  /** How many of those could not be read, or have impossible coordinates. */
  unreadable: number;
  vertices: number;
  /** How many features have each type of geometry. */
  geometries: Record<string, number>;
  hasZ: boolean;
  hasM: boolean;
  fields: Field[];
  warnings: Warning[];
}

/** Reads a whole layer, and describes it. An unknown CRS or a bad feature is reported, not refused. */
export async function layerInfo(input: string, options: OpenLayerOptions = {}): Promise<LayerInfo> {
  const warnings = new Warnings();
  let reader: LayerReader;
  let known = true;
  try {
    reader = await openLayer(input, { ...options, warn: warnings.add });
  } catch (caught) {
    const error = userError(caught);
    if (!error.code.startsWith("CRS_") || options.from !== undefined || (input === "-" && !options.piped)) throw error;
    known = false;
    warnings.add(error.code, error.message);
    const warn = (code: string, message: string): void =>
      void (code === "CRS_OVERRIDDEN" || warnings.add(code, message));
    reader = await openLayer(input, { ...options, from: NO_CRS, warn });
  }

  const pool = new Pool(undefined, options.signal);
  try {
    const onChunk = (result: { warnings: Warning[] }): void => warnings.merge(result.warnings);
    const { tally, footprint, schema } = await scanLayer(reader, pool, {
      schema: true,
      skip: true,
      last: true,
      onChunk,
    });
    const counts = [
      tally.read - tally.rejected - schema.kinds.reduce((sum, count) => sum + count),
      ...schema.kinds.slice(1),
    ];
    const found = schema.columns
      .filter(({ member }) => !member)
      .map(({ name, type, width, decimals }) => ({ name, type, width, decimals }));
    return {
      version: 1,
      file: reader.layer.file ?? input,
      format: reader.formatName,
      crs: known ? summarizeCrs(reader.layer) : null,
      extent: footprint.extent,
      encoding: reader.source.charset,
      features: tally.read,
      unreadable: tally.rejected,
      vertices: tally.vertices,
      geometries: Object.fromEntries(
        counts.map((count, kind) => [KIND_NAMES[kind], count]).filter(([, count]) => count),
      ),
      hasZ: schema.hasZ,
      hasM: schema.hasM,
      fields: reader.traits.declaresFields ? (reader.layer.fields ?? []) : found,
      warnings: warnings.list(),
    };
  } finally {
    await Promise.all([pool.close(), reader.close()]);
  }
}
