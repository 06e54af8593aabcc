import { join } from "node:path";
import { Batch } from "../../core/batch.js";
import type { Extent } from "../../core/crs.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { DEEPEST_JSON } from "../../core/limits.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { AttributeText } from "../../engine/packed/attribute-text.js";
import { type Destination, encodeOptions, isTable, openSink, type WriteOptions } from "../../io/destination.js";
import { emptySchemaScan, finishSchema, scanSchema } from "../../io/fields/schema.js";
import { recycle } from "../../io/files/buffers.js";
import { Output, type OutputFile, openFile } from "../../io/files/output.js";
import { removeTemporary, temporaryFolder } from "../../io/files/temporary.js";
import { extentOf, unionOf } from "../../io/footprint.js";
import type { Encoder, Sink } from "../../io/format.js";
import { loadFormat } from "../../io/formats.js";
import { geoJsonEncoder } from "../../io/geojson/encoder.js";
import { openLayer } from "../../io/open-layer.js";
import { coordinateGuard } from "../../stages/coordinate-guard.js";
import { type Feature, LayerTracker, provenance } from "../features/carried.js";
import { addGeometry } from "../features/from-feature.js";
import { toFeature } from "../features/to-feature.js";
import type { Plumbing } from "./plumbing.js";
import type { StageOptions } from "./stage-stream.js";

const BATCH_FEATURES = 512;
const BATCH_VERTICES = 16_384;
/** What was written from Features is ours, so it is read back with no limit of its own. */
const NO_LIMITS = { featureBytes: 2 ** 31, jsonDepth: DEEPEST_JSON };

/** A table's columns come from all its features, so those wait in a temporary file until the last has been seen. */
interface Spool {
  path: string;
  file: OutputFile;
  encode: Encoder;
}

/** Gathers Features into batches, and writes those as `convert()` does. One call at a time, but for `discard`. */
export class FeatureWriter {
  private readonly tracker: LayerTracker;
  private readonly batch = new Batch();
  private readonly attributes = new AttributeText(BATCH_FEATURES);
  private readonly features: Feature[] = [];
  private readonly scan = emptySchemaScan();
  private output: Output | undefined;
  private spool: Spool | undefined;
  private target: { encode: Encoder; sink: Sink; bytesEach?: number } | undefined;
  private extent: Extent | null = null;

  constructor(
    private readonly destination: Destination,
    private readonly options: WriteOptions & StageOptions,
    private readonly plumbing: Plumbing,
    private readonly pipe?: OutputFile,
  ) {
    this.tracker = new LayerTracker(options.from);
  }

  /** Returns a promise where the caller must wait. */
  add(feature: Feature): void | Promise<void> {
    const { batch } = this;
    let layer: Layer;
    try {
      layer = this.tracker.track(feature);
    } catch (error) {
      throw userError(error).at({ feature: batch.offset + batch.count + 1 });
    }
    try {
      this.attributes.add(batch.count, feature, layer);
      addGeometry(batch, feature, layer);
    } catch (error) {
      batch.endRejected(userError(error));
    }
    // Only where one may be asked for: held, they would outlive the collector's nursery and double its work.
    if (this.options.onReject) this.features.push(feature);
    if (!this.output || batch.count >= BATCH_FEATURES || batch.vertexCount >= BATCH_VERTICES) return this.flush();
  }

  /** Writes what has been gathered. */
  async flush(): Promise<void> {
    const { batch } = this;
    const layer = this.tracker.layer;
    if (!layer || batch.count === 0) return;
    if (!this.output) await this.open(layer);
    batch.attributes = this.attributes.taken();
    coordinateGuard(layer).run(batch);
    if (this.spool) {
      scanSchema(this.scan, batch);
      this.account(batch);
      const [bytes] = this.spool.encode(batch).buffers;
      await this.spool.file.write(bytes);
      recycle(bytes);
    } else await this.write(batch);
    batch.reset(batch.offset + batch.count);
    this.attributes.clear();
    this.features.length = 0;
  }

  /** Writes the rest, and puts the files in place. */
  async finish(): Promise<void> {
    await this.flush();
    const layer = this.tracker.layer ??
      (await this.plumbing.upstreamLayer()) ??
      this.tracker.given ?? { crs: WGS84_CRS };
    if (!this.output) await this.open(layer);
    if (this.spool) {
      await this.spool.file.close();
      await this.openTarget(layer);
      const reader = await openLayer(this.spool.path, {
        from: layer.crs,
        limits: NO_LIMITS,
        signal: this.plumbing.signal,
      });
      try {
        for await (const batch of reader.batches(true, this.target?.bytesEach)) await this.write(batch);
      } finally {
        await reader.close();
      }
    }
    await this.target?.sink.finish(this.extent);
    await this.output?.commit();
  }

  async discard(): Promise<void> {
    await this.output?.discard();
  }

  private async open(layer: Layer): Promise<void> {
    const { pipe, plumbing, options } = this;
    this.output = new Output({
      overwrite: options.overwrite,
      inputs: provenance.get(layer)?.files,
      signal: plumbing.signal,
      pipe,
    });
    this.output.check(this.destination.path);
    if (!isTable(this.destination)) return this.openTarget(layer);
    const folder = temporaryFolder();
    this.output.onDiscard(async () => {
      await this.spool?.file.close();
      removeTemporary(folder);
    });
    const path = join(folder, "features.ndjson");
    const encode = geoJsonEncoder({ decimals: null, before: "", after: "\n", measures: true }, { crs: layer.crs });
    this.spool = { path, encode, file: await openFile(path, path, "wx") };
  }

  private async openTarget(carried: Layer): Promise<void> {
    const { destination, options, scan } = this;
    const warn = this.plumbing.warnings.add;
    // What stages added is among the properties by now, and only its declared sizes are of use.
    const layer = { ...carried, added: undefined };
    const declared = [...(carried.fields ?? []), ...(carried.added ?? [])];
    const found = finishSchema(scan, declared);
    const schema = this.batch.offset === 0 ? { ...found, columns: declared } : found;
    const format = await loadFormat(destination.format);
    const encoding = await format.encoding(layer, async () => schema, encodeOptions(layer, destination, options, warn));
    const sink = await openSink(destination, this.output as Output, encoding, layer, warn);
    this.target = { encode: format.encoder(encoding, layer), sink, bytesEach: format.bytesEach?.(encoding) };
  }

  private async write(batch: Batch): Promise<void> {
    if (!this.target) return;
    const encoded = this.target.encode(batch);
    this.account(batch);
    this.extent = unionOf(this.extent, extentOf(batch));
    await this.target.sink.write(encoded);
    encoded.buffers.forEach(recycle);
  }

  private account(batch: Batch): void {
    this.plumbing.warnings.merge(batch.warnings.list());
    for (const [index, error] of [...batch.rejected].sort(([a], [b]) => a - b)) {
      const feature =
        batch === this.batch
          ? this.features[index]
          : toFeature(batch, index, { crs: WGS84_CRS, ...this.tracker.layer });
      this.plumbing.reject(error.at({ file: this.pipe ? undefined : this.destination.path }), feature);
    }
  }
}
