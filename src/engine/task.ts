import { Batch } from "../core/batch.js";
import type { Extent } from "../core/crs.js";
import type { ErrorData, GroundgridError } from "../core/errors.js";
import type { Footprint, Layer } from "../core/layer.js";
import type { Warn, Warning } from "../core/warnings.js";
import { isStandard } from "../crs/write/text.js";
import { emptySchemaScan, type SchemaScan, scanSchema } from "../io/fields/schema.js";
import { recycle } from "../io/files/buffers.js";
import { extentOf, footprintOf } from "../io/footprint.js";
import type { Chunk, Encoded, Encoder, FormatName } from "../io/format.js";
import { loadFormat } from "../io/formats.js";
import type { Digest } from "../report/digest/digest.js";
import { chainStages, type StageSpec } from "../stages/chain.js";
import { coordinateGuard } from "../stages/coordinate-guard.js";
import { asRejects } from "./rejects.js";
import { type Tally, tallyOf } from "./tally.js";

/** What is done to each chunk in one pass over a layer. Plain data, from which every thread builds the same processor. */
export interface Task {
  input: { format: FormatName; decoding: unknown; layer: Layer };
  stages: StageSpec[];
  output?: Writing;
  /** Go on past a bad feature. */
  skip: boolean;
  rejects?: Writing;
  /** What to learn of the features as the stages leave them. */
  scan?: { footprint?: boolean; schema?: boolean; digest?: boolean };
}

export interface Writing {
  format: FormatName;
  encoding: unknown;
}

export interface ChunkResult {
  /** The first bad feature, where that ends the run. */
  failure?: ErrorData;
  tally: Tally;
  warnings: Warning[];
  encoded?: Encoded;
  rejects?: Encoded;
  /** Of what was written, where a stand-in CRS will be fitted to it. */
  extent: Extent | null;
  footprint?: Footprint;
  schema?: SchemaScan;
  digest?: Digest;
}

export interface Processor {
  /** The layer as the stages leave it. */
  layer: Layer;
  /** The least that a feature takes in the output. */
  bytesEach?: number;
  /** Takes over the chunk's memory. One call at a time. */
  process(chunk: Chunk): Promise<ChunkResult>;
  close(): Promise<void>;
}

export async function createProcessor(task: Task, warn: Warn): Promise<Processor> {
  const { input, output, rejects, scan = {} } = task;
  const decode = (await loadFormat(input.format)).decoder(input.decoding, input.layer);
  const stages = await chainStages(coordinateGuard(input.layer), task.stages, warn);
  const { layer } = stages;
  const encoderOf = async ({ format, encoding }: Writing, of: Layer): Promise<Encoder> =>
    (await loadFormat(format)).encoder(encoding, of);
  const encode = output && (await encoderOf(output, layer));
  const encodeRejects = rejects && (await encoderOf(rejects, input.layer));
  const needsExtent = output !== undefined && !isStandard(layer.crs);
  const digests = scan.digest ? await import("../report/digest/digest.js") : undefined;
  const batch = new Batch();

  async function process(chunk: Chunk): Promise<ChunkResult> {
    batch.reset(chunk.offset);
    decode(chunk, batch);
    await stages.run(batch);
    const encoded = encode?.(batch);
    const result: ChunkResult = {
      encoded,
      tally: tallyOf(batch, layer),
      warnings: [],
      extent: needsExtent ? extentOf(batch) : null,
    };
    result.digest = digests?.digestBatch(batch, layer);
    if (scan.footprint) result.footprint = footprintOf(batch);
    if (scan.schema) {
      result.schema = emptySchemaScan();
      scanSchema(result.schema, batch);
    }

    const refused = new Map<number, GroundgridError>([...batch.rejected].sort(([a], [b]) => a - b));
    if (!task.skip && refused.size > 0) result.failure = [...refused.values()][0].at({ file: layer.file }).toJSON();
    for (const [feature, { code, reason }] of refused) batch.warn(feature, code, `Rejected: ${reason}`);
    result.warnings = batch.warnings.list();
    if (encodeRejects && refused.size > 0) {
      // The stages have moved the coordinates, so the originals are read again.
      batch.reset(chunk.offset);
      decode(chunk, batch);
      result.rejects = encodeRejects(asRejects(batch, refused));
    }
    recycle(chunk.bytes);
    return result;
  }
  const bytesEach = output && (await loadFormat(output.format)).bytesEach?.(output.encoding);
  return { layer, bytesEach, process, close: stages.close };
}
