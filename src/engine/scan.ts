import { userError } from "../core/errors.js";
import type { Footprint } from "../core/layer.js";
import { emptySchemaScan, finishSchema, mergeSchemaScans, type Schema } from "../io/fields/schema.js";
import { FootprintScan } from "../io/footprint.js";
import type { LayerReader } from "../io/open-layer.js";
import type { StageSpec } from "../stages/chain.js";
import { addTally, emptyTally, type Tally } from "./tally.js";
import type { ChunkResult, Task } from "./task.js";
import type { Pool } from "./threads/pool.js";

export interface Scan {
  tally: Tally;
  footprint: Footprint;
  /** Its columns are there only if they were asked for. */
  schema: Schema;
  hasColumns: boolean;
}

export interface ScanOptions {
  schema: boolean;
  /** Pass over bad features. */
  skip: boolean;
  /** Only the schema is wanted, and the pass that follows will stop at any bad feature. */
  skim?: boolean;
  /** No pass follows. */
  last?: boolean;
  /** Look only at the features that pass these, which start with the guard, and at no more than `limit`. */
  stages?: StageSpec[];
  limit?: number;
  onChunk?: (result: ChunkResult) => void;
}

export function inputOf({ formatName, source, layer, swapXy }: LayerReader): Task["input"] {
  return { format: formatName, decoding: source.decoding, layer, swapXy };
}

/** A pass that only looks: for what must be known of a whole layer before its first feature is converted. */
export async function scanLayer(reader: LayerReader, pool: Pool, options: ScanOptions): Promise<Scan> {
  const { schema, skip, last = false, stages = [{ name: "guard" }], limit, onChunk } = options;
  const isSkimmed = options.skim && !skip && !options.stages;
  const task: Task = {
    input: { ...inputOf(reader), isSkimmed },
    stages: isSkimmed ? [] : stages,
    onRefusal: skip ? "skip" : "stop",
    scan: { footprint: !isSkimmed, schema },
  };
  const tally = emptyTally();
  const places = new FootprintScan();
  const columns = emptySchemaScan();
  const take = (result: ChunkResult): void => {
    addTally(tally, result.tally);
    if (result.footprint) places.add(result.footprint);
    if (result.schema) mergeSchemaScans(columns, result.schema);
    onChunk?.(result);
  };
  try {
    await pool.run(reader.source.chunks(last), task, take, { progress: () => reader.source.progress(), limit });
  } catch (error) {
    if (!isSkimmed || userError(error).feature === undefined) throw error;
    // An earlier fault may have been missed, and the first is the one to name.
    return scanLayer(reader, pool, { ...options, skim: false });
  }
  const found = finishSchema(columns, reader.layer.fields);
  // A table with no rows still has its columns.
  return {
    tally,
    footprint: places.footprint,
    schema: (tally.read === 0 && reader.source.types) || found,
    hasColumns: schema,
  };
}
