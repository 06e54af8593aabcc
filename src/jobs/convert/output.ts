import type { Batch } from "../../core/batch.js";
import type { Summary } from "../../core/summary.js";
import type { Warnings } from "../../core/warnings.js";
import { Target } from "../../engine/target.js";
import type { ChunkResult } from "../../engine/task.js";
import type { Destination } from "../../io/destination.js";
import { emptySchemaScan, finishSchema, mergeSchemaScans } from "../../io/fields/schema.js";
import type { Output } from "../../io/files/output.js";
import type { ConvertOptions } from "./options.js";
import type { Plan } from "./plan.js";

/** Where a conversion's features go: to one layer, or to one for each value of a field. */
export interface LayerOutput {
  write(result: ChunkResult): Promise<void>;
  finish(): Promise<Pick<Summary, "approximation" | "split">>;
}

export async function openOutput(
  destination: Destination | undefined,
  { layer, output }: Plan,
  options: ConvertOptions,
  { files, warnings }: { files: Output; warnings: Warnings },
): Promise<LayerOutput | undefined> {
  if (!destination || !output) return undefined;
  if (output.format !== "split") {
    const target = await Target.open(destination, files, output, layer, warnings.add);
    return { write: ({ encoded, extent }) => target.write(encoded, extent), finish: () => target.finish() };
  }
  const { SplitTarget } = await import("../../engine/split/split-target.js");
  const onRefused = (batch: Batch): never => {
    throw batch.refusals()[0][1].at({ file: layer.file });
  };
  const target = new SplitTarget(destination, files, layer, { ...options, layer: undefined, warnings, onRefused });
  const columns = emptySchemaScan();
  return {
    write({ encoded, schema }): Promise<void> {
      if (schema) mergeSchemaScans(columns, schema);
      return target.write(encoded);
    },
    finish: () => target.finish(finishSchema(columns, layer.fields)),
  };
}
