import type { Batch } from "../core/batch.js";
import type { Layer } from "../core/layer.js";

/** Counts and sums over some features. Plain data. */
export interface Tally {
  read: number;
  rejected: number;
  filtered: number;
  /** How many more features were written or filtered than those read account for, since some were divided. */
  divided?: number;
  vertices: number;
  /** By the name of an added field. */
  totals: Record<string, number>;
  /** How many have `area_ok` true, and false. */
  within: number;
  outside: number;
}

/** The added fields whose sum means something. */
export const SUMMED = /^(area_(ell|grid|gnd|diff)|len_(ell|grid|gnd|slope))$/;

export function emptyTally(): Tally {
  return { read: 0, rejected: 0, filtered: 0, vertices: 0, totals: {}, within: 0, outside: 0 };
}

export function tallyOf(batch: Batch, { added = [] }: Layer): Tally {
  const tally: Tally = {
    ...emptyTally(),
    read: batch.count,
    rejected: batch.rejected.size,
    filtered: batch.filteredCount,
    vertices: batch.vertexCount,
  };
  if (batch.parents && batch.count > 0) {
    tally.read = batch.parentOf(batch.count - 1) + 1;
    tally.rejected = batch.refusals().length;
    tally.divided = batch.kept - writtenOf(tally);
  }
  for (const { name } of added) {
    const values = batch.columns.get(name);
    if (!values || (name !== "area_ok" && !SUMMED.test(name))) continue;
    let sum = 0;
    let count = 0;
    for (let feature = 0; feature < batch.count; feature++) {
      if (Number.isNaN(values[feature]) || batch.isRejected(feature)) continue;
      sum += values[feature];
      count++;
    }
    if (name === "area_ok") Object.assign(tally, { within: sum, outside: count - sum });
    else tally.totals[name] = sum;
  }
  return tally;
}

export function writtenOf({ read, rejected, filtered, divided = 0 }: Tally): number {
  return read + divided - rejected - filtered;
}

export function addTally(into: Tally, more: Tally): void {
  for (const key of ["read", "rejected", "filtered", "vertices", "within", "outside"] as const) into[key] += more[key];
  if (more.divided) into.divided = (into.divided ?? 0) + more.divided;
  for (const [name, sum] of Object.entries(more.totals)) into.totals[name] = (into.totals[name] ?? 0) + sum;
}

/** The totals of a layer's added fields, to the decimals that those are written with. */
export function roundedTotals({ totals }: Tally, { added = [] }: Layer): Record<string, number> {
  const summed = added.filter(({ name }) => SUMMED.test(name));
  return Object.fromEntries(summed.map(({ name, decimals }) => [name, Number((totals[name] ?? 0).toFixed(decimals))]));
}
