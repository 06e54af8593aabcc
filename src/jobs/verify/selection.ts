import type { Members } from "../../core/attributes.js";
import { badOption } from "../../core/errors.js";
import { ADDED_NAME } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import { scanLayer } from "../../engine/scan.js";
import { planSelection } from "../../engine/select/plan.js";
import { Pool } from "../../engine/threads/pool.js";
import type { Schema } from "../../io/fields/schema.js";
import type { LayerReader } from "../../io/open-layer.js";
import { chainStages, type StageSpec } from "../../stages/chain.js";
import { spellingAmong } from "../../stages/select/field-search.js";
import { type Pick, pickColumns } from "../../stages/select/picks.js";
import type { Item } from "./item.js";
import type { VerifyOptions } from "./types.js";

/** The part of the input that a run's summary says was chosen. */
export interface Chosen {
  /** The features that passed its filters, with the fields that it kept. The others are counted. */
  items(all: AsyncIterable<Item>, counts: { filtered: number }): AsyncGenerator<Item>;
  schema(whole: Schema): Schema;
  hasFilters: boolean;
}

/** Refuses the summary of a run whose output is not one layer made of one other. */
export function requireOneToOne(summary: Summary | undefined): void {
  const { splitBy, sourceField } = summary?.selection ?? {};
  if (splitBy !== undefined) throw cannotCheck("--split-by", "Convert without it, verify that, and split the result.");
  if (summary?.inputs || sourceField !== undefined)
    throw cannotCheck("a glob or --source-field", "Convert the files with batch, and verify each.");
}

export async function chosenBy(
  summary: Summary | undefined,
  reader: LayerReader,
  options: VerifyOptions,
): Promise<Chosen | undefined> {
  if (!summary?.selection) return undefined;
  const { selection, features, totals } = summary;
  const { source } = reader;
  const scanned = async (): Promise<Schema> =>
    (await scanLayer(reader, new Pool(1, options.signal), { schema: true, skip: true })).schema;
  const addsFields = Object.keys(totals ?? {}).length > 0 || summary.heights !== undefined;
  const {
    before,
    after,
    picks: asked,
  } = await planSelection(reader.layer, selection, {
    ...options,
    addsFields,
    columns: async () => (source.schema ?? source.types ?? (await scanned())).columns,
    warn: () => {},
  });
  if (after.some(({ name }) => name === "where"))
    throw cannotCheck(
      "a --where on the fields that it added",
      "Convert without it, verify that, and filter the result.",
    );
  // A name of an added field keeps nothing of the input.
  const picks = asked?.filter(({ name, from }) => !(addsFields && name === from && ADDED_NAME.test(name)));
  const hasFilters = before.length > 1;
  return {
    hasFilters,
    schema: (whole) => (picks ? { ...whole, columns: pickColumns(whole.columns, picks) } : whole),
    async *items(all, counts): AsyncGenerator<Item> {
      const verdicts = hasFilters ? filtered(reader, before) : undefined;
      const last = features.written === selection.limit ? features.read : undefined;
      try {
        for await (const item of last === 0 ? [] : all) {
          if ((await verdicts?.next())?.value) counts.filtered++;
          else yield picks ? { ...item, properties: picked(item, picks) } : item;
          if (item.number === last) return;
        }
      } finally {
        await verdicts?.return();
      }
    },
  };
}

/** For each feature in turn, whether the filters leave it out. */
async function* filtered(reader: LayerReader, specs: StageSpec[]): AsyncGenerator<boolean, void> {
  const stages = await chainStages(reader.layer, specs, () => {});
  for await (const batch of reader.batches()) {
    await stages.run(batch);
    for (let feature = 0; feature < batch.count; feature++) yield batch.filtered?.[feature] === 1;
  }
}

function picked({ properties, members }: Item, picks: readonly Pick[]): Members {
  return new Map(
    picks.map(({ name, from }) => {
      const spelling = spellingAmong(from, properties.keys());
      const value =
        spelling !== undefined ? properties.get(spelling) : from.toLowerCase() === "id" ? members.get("id") : null;
      return [name, value ?? null];
    }),
  );
}

function cannotCheck(what: string, wayOut: string): Error {
  return badOption(`verify cannot check a run that had ${what}. ${wayOut}`);
}
