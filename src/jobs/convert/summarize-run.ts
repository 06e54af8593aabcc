import type { Layer } from "../../core/layer.js";
import { pick } from "../../core/pick.js";
import type { CrsSummary, Summary } from "../../core/summary.js";
import { summarizeCrs } from "../../crs/write/summary.js";
import { wantsAreas } from "../../engine/plan.js";
import { CHOICE_OPTIONS } from "../../engine/select/choice.js";
import { roundedTotals, type Tally, writtenOf } from "../../engine/tally.js";
import type { LayerReader } from "../../io/open-layer.js";
import { describeHeights } from "../../stages/heights/heights.js";
import { planAudit } from "../../stages/measure/audit.js";
import type { ConvertOptions } from "./options.js";
import type { Plan } from "./plan.js";

/** All of a summary but what only the end of the run knows: its files, its warnings and its time. */
export async function summarizeRun(
  reader: LayerReader,
  options: ConvertOptions,
  plan: Plan,
  tally: Tally,
  outputs: string[],
): Promise<Omit<Summary, "warnings" | "seconds">> {
  const { layer, operation } = plan;
  const { read, rejected, filtered, within, outside } = tally;
  const measuring = plan.stages.find((stage) => "options" in stage);
  const heights = measuring ? await describeHeights(measuring.options, layer) : null;
  const audit = wantsAreas(options) ? planAudit(options, layer) : null;
  const selection = pick(options, [...CHOICE_OPTIONS, "limit", "sourceField", "splitBy"]);
  return {
    version: 1,
    input: reader.layer.file as string,
    inputs: reader.merged?.layers.map(({ file }) => file as string),
    swapXy: reader.swapXy || undefined,
    selection: Object.keys(selection).length > 0 ? selection : undefined,
    outputs,
    features: { read, written: writtenOf(tally), rejected, filtered },
    source: reader.merged?.operation
      ? severalCrs(reader.merged.layers)
      : summarizeCrs({ crs: reader.layer.crs, epoch: options.epoch ?? reader.layer.epoch }),
    target: summarizeCrs(layer),
    operation,
    zones: plan.zones,
    heights: heights ?? undefined,
    areaUnit: options.areaUnit ?? "m2",
    totals: roundedTotals(tally, layer),
    audit: audit ? { within, outside, description: audit.description } : undefined,
  };
}

function severalCrs(layers: readonly Layer[]): CrsSummary {
  return { name: [...new Set(layers.map((layer) => summarizeCrs(layer).name))].join("; "), definition: "" };
}
