import { NumberText } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import type { GroupTotals } from "../../core/summary.js";
import { addedValue } from "../../io/fields/added-value.js";
import { toPlain } from "../../io/json/stringify.js";
import { roundTo } from "../../io/text/decimal.js";
import { fieldValue, searchFields, spellingAmong, type Wanted } from "../../stages/select/field-search.js";
import { SUMMED } from "../tally.js";
import { Groups, type GroupValue, groupValue } from "./groups.js";

/** Plain data. */
export interface BatchTotals {
  totals: GroupTotals;
  fieldsMet: [key: string, names: string[]][];
}

export function wantedBy(by: string[]): Wanted {
  return { flag: "--group-by", names: by };
}

export function summedFields({ added = [] }: Layer): NonNullable<Layer["added"]> {
  return added.filter(({ name }) => SUMMED.test(name));
}

/** Sums the values as they are written, so that the totals are those that anyone finds from the output. */
export function batchTotals(by: string[], layer: Layer): (batch: Batch) => BatchTotals {
  const { fields = [], added = [] } = layer;
  const search = searchFields(wantedBy(by), layer);
  const summed = summedFields(layer);
  const names = by.map(
    (name) =>
      spellingAmong(
        name,
        [...added, ...fields].map((field) => field.name),
      ) ?? name,
  );
  const own = names.map((name) => added.find((field) => field.name === name));

  function valueAt(batch: Batch, feature: number, i: number): GroupValue {
    const field = own[i];
    if (field) return addedValue(field, batch.columns.get(field.name)?.[feature]);
    const value = batch.attributes.get(feature, names[i]);
    if (value !== undefined && !(typeof value === "number" && Math.abs(value) >= 2 ** 53)) return groupValue(value);
    // Two long identifiers may be one double.
    const exact = fieldValue(batch, feature, names[i]) ?? null;
    return exact instanceof NumberText && Math.abs(Number(exact.text)) >= 2 ** 53
      ? exact.text
      : groupValue(toPlain(exact));
  }

  return (batch) => {
    const groups = new Groups(
      by,
      summed.map(({ name }) => name),
    );
    const columns = summed.map(({ name }) => batch.columns.get(name));
    const values: GroupValue[] = [];
    search(batch);
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) continue;
      for (let i = 0; i < by.length; i++) values[i] = valueAt(batch, feature, i);
      const group = groups.groupOf(values);
      group.count++;
      for (let i = 0; i < columns.length; i++) {
        const value = columns[i]?.[feature] ?? Number.NaN;
        if (Number.isFinite(value)) group.sums[i].add(roundTo(value, summed[i].decimals));
      }
    }
    return { totals: groups.totals(true), fieldsMet: [...batch.fieldsMet] };
  };
}
