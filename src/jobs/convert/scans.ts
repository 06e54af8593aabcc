import type { Footprint } from "../../core/layer.js";
import { type Scan, type ScanOptions, scanLayer } from "../../engine/scan.js";
import { writtenOf } from "../../engine/tally.js";
import type { Pool } from "../../engine/threads/pool.js";
import type { Schema } from "../../io/fields/schema.js";
import type { LayerReader } from "../../io/open-layer.js";
import type { StageSpec } from "../../stages/chain.js";
import { type ConvertOptions, skipsErrors } from "./options.js";

/** The features that a scan looks at: those that pass its stages, up to a number. */
export type Share = Pick<ScanOptions, "stages" | "limit">;

/** What a conversion must know of its features beforehand. It scans for each share at most once. */
export class Scans {
  private readonly done = new Map<Share | undefined, Scan>();

  /** With `isForTable`, one pass serves both the footprint and the schema. */
  constructor(
    private readonly reader: LayerReader,
    private readonly pool: Pool,
    private readonly options: ConvertOptions,
    private readonly isForTable: boolean,
  ) {}

  /** The features that will pass these stages. `areAll` says that no later filter drops any. */
  shareOf(stages: StageSpec[], areAll: boolean): Share | undefined {
    // A feature that is skipped makes room for one that the scan would not have seen.
    const limit = areAll && !skipsErrors(this.options) ? this.options.limit : undefined;
    return stages.length === 1 && limit === undefined ? undefined : { stages, limit };
  }

  async footprint(share?: Share): Promise<Footprint> {
    return (await this.scan(share, this.isForTable && !this.reader.source.schema)).footprint;
  }

  /** `isLast` promises that no footprint will be asked for afterwards. */
  async schema(needs?: "types", share?: Share, isLast = false): Promise<Schema> {
    const { source } = this.reader;
    return source.schema ?? (needs && source.types) ?? (await this.scan(share, true, isLast)).schema;
  }

  async scan(share: Share | undefined, schema: boolean, skim = false): Promise<Scan> {
    const { options, reader } = this;
    let features = 0;
    let scan = this.done.get(share);
    if (!scan || (schema && !scan.hasColumns)) {
      scan = await scanLayer(reader, this.pool, {
        ...share,
        schema,
        skim,
        skip: skipsErrors(options) || (share === undefined && options.where !== undefined),
        onChunk({ tally }): void {
          features += tally.read;
          options.onProgress?.({ pass: "survey", features, share: reader.source.progress() });
        },
      });
      this.done.set(share, scan);
    }
    // A layer with nothing left still has its fields, and its place.
    return share && writtenOf(scan.tally) === 0 ? this.scan(undefined, schema) : scan;
  }
}
