import { Warnings } from "../../core/warnings.js";
import { BatchWriter } from "../../engine/batch-writer.js";
import { inputOf } from "../../engine/scan.js";
import type { Task } from "../../engine/task.js";
import { Pool } from "../../engine/threads/pool.js";
import { checkDestination, destinationOf } from "../../io/destination.js";
import { Output, statOrNothing } from "../../io/files/output.js";
import { FORMATS } from "../../io/formats.js";
import { type LayerReader, openLayer } from "../../io/open-layer.js";
import { TopologyReport } from "../../report/topology.js";
import { requireField } from "../../stages/number-field.js";
import { Fabric } from "../../stages/topology/fabric.js";
import type { Parcels } from "../../stages/topology/parcels.js";
import { type TopologySummary, thresholdsOf } from "../../stages/topology/types.js";
import { WATCHERS } from "../convert/watchers.js";
import type { TopologyOptions } from "./options.js";

/** Checks a layer of parcels, and writes its findings. The files appear whole when it resolves, or not at all. */
export async function checkTopology(
  input: string,
  output: string | undefined,
  options: TopologyOptions,
): Promise<TopologySummary> {
  const started = performance.now();
  const { id, onProgress } = options;
  const destination = output === undefined ? undefined : destinationOf(output, options);
  thresholdsOf(options);
  const pool = new Pool(options.threads, options.signal);
  const warnings = new Warnings(options.onWarning);
  let reader: LayerReader | undefined;
  let files: Output | undefined;
  let fabric: Fabric | undefined;
  try {
    pool.expect(statOrNothing(input)?.size ?? 0);
    const layerMayName = destination && FORMATS[destination.format].hasLayers;
    reader = await openLayer(input, { ...options, layerMayName, format: undefined, warn: warnings.add });
    const { layer, source } = reader;
    if (id !== undefined) requireField(layer, id, "--id");
    files = new Output({ ...options, inputs: reader.files });
    if (destination) await checkDestination(destination, files);
    for (const path of [options.summary, options.report]) if (path) files.check(path);
    fabric = new Fabric(layer, options);

    // A refused feature is a finding, so it is neither skipped nor the end of the run.
    const task: Task = {
      input: inputOf(reader),
      stages: [{ name: "guard" }],
      onRefusal: "return",
      watch: [{ name: "parcels", options: id }],
    };
    await pool.run(
      source.chunks(true),
      task,
      (result) => {
        fabric?.add(result.watched?.parcels as Parcels);
        warnings.merge(result.warnings);
        onProgress?.({ pass: "read", features: fabric?.read ?? 0, share: source.progress() });
      },
      { progress: () => source.progress(), warn: warnings.add, watchers: WATCHERS },
    );
    await pool.close();
    const { read } = fabric;
    const found = await fabric.check((share) => onProgress?.({ pass: "check", features: read, share }));

    const report = options.report === undefined ? undefined : new TopologyReport(fabric);
    const { result } = fabric;
    const writer =
      destination &&
      new BatchWriter(destination, files, result, {
        ...options,
        layer: undefined,
        // A gap along a hundred parcels must not cost a shapefile all the other findings.
        cutText: true,
        declared: result.fields,
        warnings,
        onRefused: (batch) => Promise.reject(batch.refusals()[0][1].at({ file: output })),
      });
    for (const batch of writer || report ? fabric.batches(report?.see) : []) {
      await writer?.write(batch);
      warnings.merge(batch.warnings.list());
      for (const error of batch.rejected.values()) throw error.at({ file: output });
    }
    await writer?.finish();

    const seconds = Math.round(performance.now() - started) / 1000;
    const summary = { ...found, outputs: files.paths, warnings: warnings.list(), seconds };
    if (options.summary !== undefined) await files.writeFile(options.summary, `${JSON.stringify(summary, null, 2)}\n`);
    if (report) await files.writeFile(options.report as string, report.page(summary));
    await files.commit();
    return summary;
  } finally {
    fabric?.remove();
    await Promise.all([pool.close(), files?.discard(), reader?.close()]);
  }
}
