import type { Batch } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import type { Stage } from "../stage.js";

/** A run adds its fields to every feature, so a look at one in this many finds them at no cost. */
const STRIDE = 128;
/** Fields whose names alone do not show that they are ours, by the field that they come with. */
const COMPANIONS: Readonly<Record<string, string>> = { area_gnd: "h_mean", k_line: "combined" };

/** Warns of those `fields` that the features have, and that this run has not written anew. A table may have them in capitals. */
export function staleStage(fields: readonly string[], layer: Layer): Stage {
  const isOld = (name: string): boolean => !layer.added?.some((field) => field.name === name);
  const old = fields.filter(isOld);
  return {
    layer,
    run(batch: Batch): void {
      const found = new Set<string>();
      for (let feature = 0; feature < batch.count; feature += STRIDE) {
        while (feature < batch.count && batch.isRejected(feature)) feature++;
        const spelling = (name: string): string[] =>
          [name, name.toUpperCase()].filter((each) => batch.attributes.get(feature, each) !== undefined);
        for (const name of feature < batch.count ? old : []) {
          const present = spelling(name);
          const companion = present.length > 0 && COMPANIONS[name];
          for (const each of [...present, ...(companion && isOld(companion) ? spelling(companion) : [])])
            found.add(each);
        }
      }
      if (found.size === 0) return;
      const message = `These fields are from an earlier run, and do not go with this one's grid or measures: ${[...found].join(", ")}. Measure again with the options that gave them, or drop them.`;
      batch.warnings.add("STALE_FIELDS", message);
    },
  };
}
