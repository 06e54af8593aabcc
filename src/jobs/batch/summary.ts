import type { ErrorData } from "../../core/errors.js";
import { Sum } from "../../core/sum.js";
import type { CrsSummary, Summary } from "../../core/summary.js";
import type { Warning } from "../../core/warnings.js";
import { joinedGroups } from "../../engine/totals/groups.js";
import { someOf } from "./inputs.js";

/**
 * What a batch did, over all its files, those of earlier runs included. Where the files differ in `source`, `target` or
 * `operation`, that says how many there are, and `files` has each.
 */
export interface BatchSummary extends Summary {
  counts: { converted: number; unchanged: number; failed: number };
  /** In the order of their paths. */
  files: BatchFile[];
}

export type BatchFile =
  | { input: string; status: "converted" | "unchanged"; summary: Summary }
  | { input: string; status: "failed"; error: ErrorData & { message: string } };

export function combine(
  input: string,
  files: BatchFile[],
  warnings: readonly Warning[],
  seconds: number,
): BatchSummary {
  const done = files.flatMap((file) => (file.status === "failed" ? [] : file.summary));
  const count = (status: BatchFile["status"]): number => files.filter((file) => file.status === status).length;
  const sum = (value: (summary: Summary) => number | undefined): number => sumOf(done.map((each) => value(each) ?? 0));
  const distinct = (text: (summary: Summary) => string | undefined): string | undefined =>
    [...new Set(done.map(text))].filter(Boolean).join("; ") || undefined;

  const targets = groupBy(done, ({ target }) => crsKey(target));
  const operations = groupBy(done, ({ operation }) => `${operation.name} ${operation.code}`);
  const totals = [...new Set(done.flatMap((each) => Object.keys(each.totals)))];
  const description = distinct(({ audit }) => audit?.description);
  const misfits = done.flatMap(({ approximation }) => approximation ?? []);
  return {
    version: 1,
    input,
    counts: { converted: count("converted"), unchanged: count("unchanged"), failed: count("failed") },
    features: {
      read: sum(({ features }) => features.read),
      written: sum(({ features }) => features.written),
      rejected: sum(({ features }) => features.rejected),
      filtered: sum(({ features }) => features.filtered),
    },
    source: sharedCrs(groupBy(done, ({ source }) => crsKey(source)).map(([{ source }]) => source)),
    target: sharedCrs(targets.map(([{ target }]) => target)),
    operation: sharedOperation(operations.map(([{ operation }]) => operation)),
    heights: distinct(({ heights }) => heights),
    areaUnit: done[0]?.areaUnit ?? "m2",
    totals: Object.fromEntries(totals.map((name) => [name, sum((each) => each.totals[name])])),
    groups: joinedGroups(done.flatMap(({ groups }) => groups ?? [])),
    audit: description
      ? { within: sum(({ audit }) => audit?.within), outside: sum(({ audit }) => audit?.outside), description }
      : undefined,
    approximation: misfits.sort((a, b) => b.misfit - a.misfit)[0],
    warnings: [
      ...differing(
        "OPERATIONS_DIFFER",
        operations,
        ({ operation }) => operation.name,
        "The files were moved by different operations, so neighbours in two files may part. Pass --operation or --shift-grid to have one for all",
      ),
      ...differing(
        "TARGETS_DIFFER",
        targets,
        ({ target }) => (target.id ?? target.definition) + (target.epoch === undefined ? "" : ` at ${target.epoch}`),
        "The outputs are in different CRSs, so their coordinates and grid areas do not go together. Name one CRS with --to to have it for all",
      ),
      ...warnings,
      ...mergedWarnings(done),
    ],
    seconds,
    outputs: done.flatMap(({ outputs }) => outputs),
    files,
  };
}

function sumOf(values: readonly number[]): number {
  const sum = new Sum();
  for (const value of values) sum.add(value);
  return sum.figure;
}

/** The largest group comes first. */
function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()].sort((a, b) => b.length - a.length);
}

function crsKey({ definition, epoch }: CrsSummary): string {
  return `${definition} ${epoch}`;
}

function sharedCrs(all: readonly CrsSummary[]): CrsSummary {
  return all.length === 1
    ? all[0]
    : { name: all.length === 0 ? "None" : `${all.length} different CRSs`, definition: "" };
}

/** Several are as accurate as the worst of them. */
function sharedOperation(all: readonly Summary["operation"][]): Summary["operation"] {
  if (all.length <= 1) return all[0] ?? { name: "None", accuracy: 0 };
  const worst = all.reduce((most, { accuracy }) => Math.max(most, accuracy ?? Number.NaN), 0);
  return { name: `${all.length} different operations`, accuracy: Number.isNaN(worst) ? null : worst };
}

const MOST_GROUPS_NAMED = 5;

function differing(code: string, groups: Summary[][], nameOf: (summary: Summary) => string, lead: string): Warning[] {
  if (groups.length < 2) return [];
  const named = groups
    .slice(0, MOST_GROUPS_NAMED)
    .map((group) => `${nameOf(group[0])} (${someOf(group.map(({ input }) => input))})`);
  if (groups.length > named.length) named.push(`and ${groups.length - named.length} more`);
  return [{ code, message: `${lead}. They are: ${named.join("; ")}.`, count: 1, features: [] }];
}

/** One for each code. Feature numbers mean nothing across files, so they stay in each file's own summary. */
function mergedWarnings(summaries: readonly Summary[]): Warning[] {
  const all = summaries.flatMap(({ input, warnings }) => warnings.map((warning) => ({ ...warning, input })));
  return groupBy(all, ({ code }) => code).map((group) => {
    const [{ code, message, features }] = group;
    const count = sumOf(group.map((warning) => warning.count));
    const inputs = [...new Set(group.map(({ input }) => input))];
    const many = features.length === 0 ? "" : count === 1 ? `feature ${features[0]} ` : `${count} features `;
    const where = `${group.every((each) => each.message === message) ? "" : "this or the like: "}${many}in ${someOf(inputs)}`;
    return { code, message: `${message} (${where})`, count, features: [] };
  });
}
