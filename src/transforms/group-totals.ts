import type { GeoJsonProperties, Geometry } from "geojson";
import { userError } from "../core/errors.js";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import type { TotalsRow } from "../core/summary.js";
import { SUMMED } from "../engine/tally.js";
import { Groups, groupFields, groupValue } from "../engine/totals/groups.js";
import { digitsOf } from "../io/json/object-text.js";
import { FieldsMet, spellingAmong } from "../stages/select/field-search.js";
import { type MapOptions, MapStream } from "./base/map-stream.js";
import type { Callback } from "./base/plumbing.js";
import type { FeatureTransform } from "./base/typed.js";
import { type Feature, ORIGIN } from "./features/carried.js";

export interface GroupTotalsOptions extends Omit<MapOptions, "concurrency"> {
  /** The fields whose values make a group. With none there is one. */
  by?: string | readonly string[];
}

const TABLE: OptionTable<GroupTotalsOptions> = { signal: true, onWarning: true, from: true, by: true };

/** Passes Features on unchanged. Its `totals` count them, and sum their areas and lengths, by group, as far as they have come. */
export function groupTotals<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  options: GroupTotalsOptions = {},
): FeatureTransform<G, P> & { readonly totals: TotalsRow[] } {
  checkOptionNames(options, TABLE, "groupTotals()");
  return new TotalsStream(new Groups(groupFields(options.by)), options);
}

class TotalsStream extends MapStream {
  private readonly absent: Set<string>;
  private first: string[] | undefined;

  constructor(
    private readonly groups: Groups,
    options: MapOptions,
  ) {
    super(
      (feature) => this.count(feature),
      (_, feature) => [feature],
      options,
    );
    this.absent = new Set(groups.by);
  }

  get totals(): TotalsRow[] {
    return this.groups.totals().rows;
  }

  override _flush(callback: Callback): void {
    const wanted = { flag: '"by"', names: [...this.absent] };
    const met = new FieldsMet([{ wanted }]);
    if (this.first) met.add([[JSON.stringify(wanted), this.first]]);
    try {
      met.check(undefined);
    } catch (error) {
      callback(userError(error));
      return;
    }
    super._flush(callback);
  }

  private count(feature: Feature): void {
    const { groups } = this;
    const properties = feature.properties ?? {};
    this.first ??= Object.keys(properties);
    const values = groups.by.map((name) => {
      const key = Object.hasOwn(properties, name) ? name : spellingAmong(name, Object.keys(properties));
      const value = key !== undefined ? properties[key] : name.toLowerCase() === "id" ? feature.id : undefined;
      if (value !== undefined) this.absent.delete(name);
      if (typeof value !== "number" || Math.abs(value) < 2 ** 53) return groupValue(value);
      // Two long identifiers may be one double.
      return digitsOf(feature[ORIGIN]?.digits, key, value) ?? value;
    });
    const group = groups.groupOf(values);
    group.count++;
    for (const name in properties) {
      if (!SUMMED.test(name)) continue;
      const place = groups.placeOf(name);
      if (Number.isFinite(properties[name])) group.sums[place].add(properties[name]);
    }
  }
}
