import { badOption } from "../../core/errors.js";
import { Sum } from "../../core/sum.js";
import type { GroupTotals, TotalsRow } from "../../core/summary.js";
import { SUMMED } from "../tally.js";

export type GroupValue = TotalsRow[string];

/** The fields that `--group-by` names. */
export function groupFields(given: string | readonly string[] = []): string[] {
  const by = typeof given === "string" ? given.split(",").map((name) => name.trim()) : given;
  if (!Array.isArray(by) || by.some((name, i) => typeof name !== "string" || name === "" || by.indexOf(name) < i))
    throw badOption("--group-by takes the names of fields, each once, such as town,use.");
  const taken = by.find((name) => name === "count" || SUMMED.test(name));
  if (taken)
    throw badOption(
      `The totals have a column "${taken}" of their own, so --group-by cannot name it. Rename the field with --select.`,
    );
  return [...by];
}

/** An attribute as the value of a group. What is nested, or not JSON, goes by its text. */
export function groupValue(value: unknown): GroupValue {
  if (value === undefined || value === null || Number.isNaN(value)) return null;
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date) return value.toJSON();
  return typeof value === "object" ? JSON.stringify(value) : (value as GroupValue);
}

export interface Group {
  values: GroupValue[];
  count: number;
  /** In the order of {@link Groups.sums}. */
  sums: Sum[];
}

/** Counts and sums by the values of some fields. Its memory grows with the number of groups alone. */
export class Groups {
  readonly sums: string[] = [];
  private readonly groups = new Map<GroupValue, Group>();

  constructor(
    readonly by: readonly string[],
    sums: readonly string[] = [],
  ) {
    for (const name of sums) this.placeOf(name);
  }

  groupOf(values: readonly GroupValue[]): Group {
    const key = values.length === 1 ? values[0] : JSON.stringify(values);
    let group = this.groups.get(key);
    if (!group) {
      group = { values: [...values], count: 0, sums: this.sums.map(() => new Sum()) };
      this.groups.set(key, group);
    }
    return group;
  }

  /** Of a sum, which is started if it is new. */
  placeOf(name: string): number {
    if (!this.sums.includes(name)) {
      this.sums.push(name);
      for (const { sums } of this.groups.values()) sums.push(new Sum());
    }
    return this.sums.indexOf(name);
  }

  merge({ by, sums, rows }: GroupTotals): void {
    const places = sums.map((name) => this.placeOf(name));
    for (const row of rows) {
      const group = this.groupOf(by.map((name) => row[name]));
      group.count += row.count;
      for (const [i, name] of sums.entries()) group.sums[places[i]].add(row[name] as number);
    }
  }

  /** A `part` will be merged, so it is left in any order, and with all its digits. */
  totals(part = false): GroupTotals {
    const { by, sums } = this;
    const groups = [...this.groups.values()];
    if (!part) groups.sort((a, b) => compare(a.values, b.values));
    const rows = groups.map(
      (group) =>
        Object.fromEntries([
          ...by.map((name, i) => [name, group.values[i]]),
          ["count", group.count],
          ...sums.map((name, i) => [name, part ? group.sums[i].value : group.sums[i].figure]),
        ]) as TotalsRow,
    );
    return { by: [...by], sums: [...sums], rows };
  }
}

/** The totals of several files as those of one. */
export function joinedGroups(parts: readonly GroupTotals[]): GroupTotals | undefined {
  const groups = parts.length > 0 ? new Groups(parts[0].by) : undefined;
  for (const part of parts) groups?.merge(part);
  return groups?.totals();
}

const ORDER = ["boolean", "number", "string", "object"];

function compare(a: readonly GroupValue[], b: readonly GroupValue[]): number {
  const at = a.findIndex((value, i) => value !== b[i]);
  const [x, y] = [a[at], b[at]] as string[];
  return ORDER.indexOf(typeof x) - ORDER.indexOf(typeof y) || (x < y ? -1 : 1);
}
