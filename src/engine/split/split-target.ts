import { basename } from "node:path";
import { Batch } from "../../core/batch.js";
import { throwIfAborted } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import type { Warnings } from "../../core/warnings.js";
import type { Destination, WriteOptions } from "../../io/destination.js";
import type { Schema } from "../../io/fields/schema.js";
import { asBuffer, recycle } from "../../io/files/buffers.js";
import type { Output } from "../../io/files/output.js";
import { extentOf } from "../../io/footprint.js";
import type { Encoded } from "../../io/format.js";
import { loadWritable } from "../../io/formats.js";
import { planWriting, Target } from "../target.js";
import { type Bin, Bins } from "./bins.js";
import { splitPaths } from "./names.js";
import { batchesOf, type Run } from "./records.js";

export interface SplitOptions extends WriteOptions {
  warnings: Warnings;
  /** Hears of a batch in which the format has refused features. It throws to end the run. */
  onRefused(batch: Batch): Promise<void> | void;
}

/** A layer for each value of a field. The features are sorted on disk first, so only one layer's files are open at a time. */
export class SplitTarget {
  private readonly bins = new Bins();
  private readonly values = new Map<string | null, { bin: Bin; kinds: number[] }>();

  constructor(
    private readonly destination: Destination,
    private readonly files: Output,
    private readonly layer: Layer,
    private readonly options: SplitOptions,
  ) {
    files.onDiscard(() => this.bins.remove());
  }

  /** Takes over the buffers, which the "split" codec has made. Calls come in order, one at a time. */
  async write(encoded: Encoded | undefined): Promise<void> {
    if (!encoded) return;
    const [records, runs] = encoded.buffers;
    let at = 0;
    for (const [value, bytes, kinds] of JSON.parse(asBuffer(runs).toString()) as Run[]) {
      const known = this.values.get(value);
      const bin = known?.bin ?? this.bins.create();
      this.values.set(value, { bin, kinds: kinds.map((count, kind) => count + (known?.kinds[kind] ?? 0)) });
      await this.bins.add(bin, records.subarray(at, at + bytes));
      at += bytes;
    }
    encoded.buffers.forEach(recycle);
  }

  /** All the layers have the columns of `schema`, and each its own kind of geometry. The caller commits the files. */
  async finish(schema: Schema): Promise<Pick<Summary, "approximation" | "split">> {
    const sorted = [...this.values].sort(([a], [b]) => (a === null ? 1 : b === null || a < b ? -1 : 1));
    const paths = splitPaths(
      this.destination.path,
      sorted.map(([value]) => value),
    );
    for (const path of paths) this.files.check(path);
    if (paths.length === 0)
      this.options.warnings.add("NOTHING_TO_SPLIT", "No feature was left to split, so no layer is written.");
    const done: Pick<Summary, "approximation"> = {};
    const split: Summary["split"] = [];
    const batch = new Batch();
    for (const [i, [value, { bin, kinds }]] of sorted.entries()) {
      const { features, approximation } = await this.writeLayer(paths[i], bin, { ...schema, kinds }, batch);
      split.push({ value, file: basename(paths[i]), features });
      if (approximation && approximation.misfit >= (done.approximation?.misfit ?? 0))
        done.approximation = approximation;
    }
    return { ...done, split };
  }

  private async writeLayer(
    path: string,
    bin: Bin,
    schema: Schema,
    batch: Batch,
  ): Promise<Pick<Summary, "approximation"> & { features: number }> {
    const { files, layer, options } = this;
    const { warnings } = options;
    const destination = { ...this.destination, path };
    const writing = await planWriting(layer, destination, async () => schema, options, warnings.add);
    const format = await loadWritable(destination.format);
    const encode = format.encoder(writing.encoding, layer);
    return files.closingAfter(async () => {
      const target = await Target.open(destination, files, writing, layer, warnings.add);
      let features = 0;
      for await (const [bytes, length] of this.bins.read(bin)) {
        for (const each of batchesOf(bytes, length, batch, layer, format.bytesEach?.(writing.encoding))) {
          throwIfAborted(files.signal);
          const encoded = encode(each);
          features += each.kept;
          warnings.merge(each.warnings.list());
          await target.write(encoded, extentOf(each));
          if (each.rejected.size > 0) await options.onRefused(each);
        }
      }
      return { features, ...(await target.finish()) };
    });
  }
}
