// A verb names fields whatever their case. Where no schema declares them, only the end of the run shows that one is not there.
import type { Members } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { nearest } from "../../core/nearest.js";

/** The fields that a flag names. */
export interface Wanted {
  flag: string;
  names: string[];
}

/** Enough to find the one that was meant. */
const MOST_NAMES = 1000;

/** The one of `names` that is `name`, or else that differs from it only in case. */
export function spellingAmong(name: string, names: Iterable<string>): string | undefined {
  const lower = name.toLowerCase();
  let alike: string | undefined;
  for (const each of names) {
    if (each === name) return each;
    if (each.toLowerCase() === lower) alike ??= each;
  }
  return alike;
}

/** A feature's value of a field, by {@link spellingAmong}. A GeoJSON feature's `id` counts as one. */
export function fieldValue(batch: Batch, feature: number, name: string): ReturnType<Members["get"]> {
  const { attributes } = batch;
  const properties = attributes.properties(feature);
  const spelling = spellingAmong(name, properties?.keys() ?? []);
  if (spelling !== undefined) return properties?.get(spelling);
  return name.toLowerCase() === "id" ? attributes.members(feature)?.get("id") : undefined;
}

/** Refuses at once what a schema lacks. With none, the function that it returns notes each batch's names until all are met. */
export function searchFields(wanted: Wanted, { fields, added = [], file }: Layer): (batch: Batch) => void {
  const known = [...(fields ?? []), ...added].map(({ name }) => name);
  if (fields) requireFields(wanted, known, file);
  const key = JSON.stringify(wanted);
  const missing = new Set(wanted.names.map((name) => name.toLowerCase()));
  for (const name of known) missing.delete(name.toLowerCase());
  return (batch) => {
    if (missing.size === 0) {
      batch.fieldsMet.set(key, wanted.names);
      return;
    }
    const met = new Set([...known, ...wanted.names.filter((name) => !missing.has(name.toLowerCase()))]);
    for (let feature = 0; feature < batch.count && missing.size > 0; feature++) {
      const properties = batch.rejected.has(feature) ? null : batch.attributes.properties(feature);
      const id = batch.attributes.members(feature)?.has("id") ? ["id"] : [];
      for (const name of [...(properties?.keys() ?? []), ...id])
        if (missing.delete(name.toLowerCase()) || met.size < MOST_NAMES) met.add(name);
    }
    if (batch.kept > 0 || met.size > known.length) batch.fieldsMet.set(key, [...met]);
  };
}

/** Gathers what the stages of one run have met, on whichever threads. */
export class FieldsMet {
  private readonly searches = new Map<string, { wanted: Wanted; met?: Set<string> }>();

  /** Those of `settings` that have `wanted` are searches. */
  constructor(settings: readonly unknown[]) {
    for (const { wanted } of settings.map((each) => each ?? {}) as { wanted?: Wanted }[])
      if (wanted) this.searches.set(JSON.stringify(wanted), { wanted });
  }

  add(reports: Iterable<[key: string, names: string[]]> = []): void {
    for (const [key, names] of reports) {
      const search = this.searches.get(key);
      if (!search) continue;
      search.met ??= new Set();
      for (const name of names)
        if (search.met.size < MOST_NAMES || spellingAmong(name, search.wanted.names)) search.met.add(name);
    }
  }

  /** Throws if features came, and none had one of the fields. */
  check(file: string | undefined): void {
    for (const { wanted, met } of this.searches.values()) if (met) requireFields(wanted, [...met], file);
  }
}

function requireFields({ flag, names }: Wanted, known: readonly string[], file: string | undefined): void {
  const name = names.find((each) => spellingAmong(each, known) === undefined);
  if (name === undefined) return;
  const meant = nearest(name, known);
  const listed = `Its fields are: ${known.slice(0, 50).join(", ") || "none"}${known.length > 50 ? " and more" : ""}.`;
  const quotes = flag === "--where" ? " Text goes in 'single quotes'." : "";
  const reason = `${flag} names the field "${name}", which the layer does not have. ${meant ? `Did you mean "${meant}"?` : listed + quotes}`;
  throw new GroundgridError("BAD_OPTION", reason, { file });
}
