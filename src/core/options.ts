import { badOption } from "./errors.js";
import { DEFAULT_LIMITS } from "./limits.js";
import { nearest } from "./nearest.js";

/** Every key of an options type. The type checker then demands a row for each option that is added. */
export type OptionTable<T> = Readonly<Record<keyof T, true>>;

/** What GDAL and others call our options. */
const ELSEWHERE: Readonly<Record<string, string>> = {
  t_srs: "to",
  dstSRS: "to",
  target: "to",
  targetCrs: "to",
  s_srs: "from",
  a_srs: "from",
  srcSRS: "from",
  source: "from",
  sourceCrs: "from",
  spat: "bbox",
  skipfailures: "onError",
  segmentize: "densify",
  charset: "encoding",
  driver: "format",
  force: "overwrite",
};

/** What to do with an option that belongs to another stream. */
const OWNERS: Readonly<Record<string, string>> = {
  to: "reproject()",
  areas: "recomputeAreas()",
  areaUnit: "recomputeAreas()",
  lengths: "reduceDistances()",
  check: "validate()",
  where: "filterFeatures()",
  bbox: "filterFeatures()",
  select: "selectFields()",
};

/** Refuses an option that `owner`, such as "convert()", does not have. One whose value is undefined passes. */
export function checkOptionNames(options: unknown, table: Readonly<Record<string, true>>, owner: string): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw badOption(`${owner} takes its options as an object, and was given ${kindOf(options)}.`);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(table, name))
      throw badOption(`${owner} has no option "${name}". ${wayOut(name, Object.keys(table))}`);
    if (name === "limits") checkOptionNames(value, tableOf(Object.keys(DEFAULT_LIMITS)), '"limits"');
    else if (/^on(Warning|Reject|Progress)$/.test(name) && value !== null && typeof value !== "function")
      throw badOption(`"${name}" takes a function, and was given ${kindOf(value)}.`);
  }
}

export function tableOf<K extends string>(names: readonly K[]): Readonly<Record<K, true>> {
  return Object.fromEntries(names.map((name) => [name, true])) as Record<K, true>;
}

/** "a number" or "a Map": never the value itself, which may be huge. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  const kind = typeof value === "object" ? (value.constructor?.name ?? "Object") : typeof value;
  return `${/^[aeio]/i.test(kind) ? "an" : "a"} ${kind === "Object" ? "object" : kind}`;
}

function wayOut(name: string, names: readonly string[]): string {
  if (Object.hasOwn(OWNERS, name) && names.includes("onReject"))
    return `It belongs to ${OWNERS[name]}: put that in the pipeline.`;
  if (/^(crs|srs|epsg|projection)$/i.test(name) && names.includes("from"))
    return `Did you mean ${names.includes("to") ? '"to" or ' : ""}"from"?`;
  const foreign = Object.keys(ELSEWHERE).filter((other) => names.includes(ELSEWHERE[other]));
  const near = nearest(name, [...names, ...foreign]);
  if (near === undefined) return `It takes ${names.toSorted().join(", ")}.`;
  return `Did you mean "${names.includes(near) ? near : ELSEWHERE[near]}"?`;
}
