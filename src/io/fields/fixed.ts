import { type Batch, KIND_NAMES, Kind } from "../../core/batch.js";
import { badOption, GroundgridError, userError } from "../../core/errors.js";
import type { FieldType } from "../../core/layer.js";
import { checkOptionNames, kindOf, type OptionTable } from "../../core/options.js";
import type { FormatTraits } from "../format.js";
import { ENTRY } from "../json/attributes.js";
import { type FieldSpec, FittedText, unfit } from "./fitted-text.js";
import { type Column, emptySchemaScan, type Schema } from "./schema.js";

const SPEC_TABLE: OptionTable<FieldSpec> = { name: true, type: true, width: true, decimals: true };
const TYPES: readonly FieldType[] = ["text", "number", "boolean", "date"];
const OWN_WIDTH: Partial<Record<FieldType, number>> = { boolean: 1, date: 8 };
const DBF_WIDTH = 254;
const MOST_DECIMALS = 20;
/** The kinds that one column of geometry takes together. */
const KIN: readonly Kind[][] = [
  [Kind.LineString, Kind.MultiLineString],
  [Kind.Polygon, Kind.MultiPolygon],
];

/** The columns that a writer was given, and the check that every feature fits them. */
export class FixedFields {
  private readonly specs = new Map<string, FieldSpec>();
  private readonly text: FittedText;

  constructor(
    specs: readonly FieldSpec[],
    private readonly traits: FormatTraits,
    cutText = false,
  ) {
    this.text = new FittedText(cutText);
    if (!traits.isTable)
      throw badOption(`"fields" fixes the columns of a table, and ${traits.title} has none. Leave it out.`);
    if (!Array.isArray(specs))
      throw badOption(`"fields" takes a list of { name, type, width, decimals }, not ${kindOf(specs)}.`);
    for (const spec of specs) {
      const sound = checked(spec, traits);
      if (this.specs.has(sound.name)) throw badOption(`"fields" names ${sound.name} twice.`);
      this.specs.set(sound.name, sound);
    }
  }

  /** The whole schema, if these are all the columns of the first feature, which also gives the type of geometry. */
  wholeSchema(batch: Batch): Schema | undefined {
    let first = 0;
    while (batch.isRejected(first)) first++;
    const names = [...(batch.attributes.properties(first)?.keys() ?? [])];
    const isSized = !this.traits.declaresFields || [...this.specs.values()].every(({ width }) => width !== undefined);
    const isAll = names.every((name) => this.specs.has(name)) && !batch.attributes.members(first)?.size;
    if (!isSized || !isAll || batch.vertexOf(first) === batch.vertexOf(first + 1)) return undefined;
    const { kinds } = emptySchemaScan();
    const kind = batch.kinds[first] as Kind;
    for (const each of KIN.find((kin) => kin.includes(kind)) ?? [kind]) kinds[each] = 1;
    return { kinds, hasZ: has(batch, batch.z, first), hasM: has(batch, batch.m, first), columns: this.columns([]) };
  }

  /** The fixed columns, with what they leave open taken from those that were found, and then the rest. */
  columns(found: readonly Column[]): Column[] {
    const fixed = [...this.specs.values()].map(({ name, type, width, decimals }): Column => {
      const seen = found.find((column) => column.name === name && !column.member);
      // Text that is all dates is found to be of the narrower type.
      const least = Math.max(seen?.type === "date" ? 10 : (seen?.width ?? 1), decimals ? decimals + 2 : 1);
      const padding = decimals && seen ? Math.max(0, decimals - seen.decimals + (seen.decimals ? 0 : 1)) : 0;
      return {
        name,
        type,
        width: width ?? least + padding,
        decimals: decimals ?? (type === "number" ? (seen?.decimals ?? 0) : 0),
      };
    });
    return [...fixed, ...found.filter(({ name, member }) => member || !this.specs.has(name))];
  }

  /** Gives each value its column's type, and refuses a feature that does not fit, or has more than `whole` holds. */
  hold(batch: Batch, whole: Schema | undefined): void {
    const attributes = this.text.copy(batch);
    const specs = [...this.specs.values()];
    // They are the first keys to be numbered, so any other has a higher number.
    for (const { name } of specs) attributes.key(name, 0);
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) continue;
      try {
        const keys = attributes.locate(feature);
        const count = (attributes.firstEntry[feature + 1] - attributes.firstEntry[feature]) / ENTRY.size;
        for (let i = 0; whole && i < count; i++) if (keys[i].number >= specs.length) throw unlisted(keys[i].name);
        if (whole) this.requireSameGeometry(batch, feature, whole);
        for (let i = 0; i < specs.length; i++) this.text.fit(batch, feature, attributes.entryOf(i), specs[i]);
      } catch (error) {
        batch.reject(feature, userError(error));
      }
    }
    batch.attributes = this.text.end();
  }

  private requireSameGeometry(batch: Batch, feature: number, whole: Schema): void {
    const kind = batch.kinds[feature];
    const isForeign = !whole.kinds[kind] && batch.vertexOf(feature) < batch.vertexOf(feature + 1);
    const extra =
      !whole.hasZ && has(batch, batch.z, feature) ? "Z" : !whole.hasM && has(batch, batch.m, feature) && "M";
    if (!isForeign && !extra) return;
    const reason = `With all its "fields" given, a table takes its geometry from the first feature, and this ${KIND_NAMES[kind]}${extra ? ` with ${extra}` : ""} is unlike it. Leave "fields" out, or write it apart.`;
    throw new GroundgridError("GEOMETRY_NOT_STORABLE", reason);
  }
}

function checked(spec: FieldSpec, { hasDbf }: FormatTraits): FieldSpec {
  checkOptionNames(spec ?? null, SPEC_TABLE, 'Each of "fields"');
  const { name, type } = spec;
  if (typeof name !== "string" || name === "" || !TYPES.includes(type))
    throw badOption(`Each of "fields" needs a name, and a type: ${TYPES.join(", ")}.`);
  const width = OWN_WIDTH[type] ?? spec.width;
  const decimals = type === "number" ? (spec.decimals ?? (width === undefined ? undefined : 0)) : 0;
  if (width !== undefined && !(Number.isInteger(width) && width > 0 && (!hasDbf || width <= DBF_WIDTH)))
    throw badOption(
      `The width of the field ${name} is a whole number from 1${hasDbf ? ` to ${DBF_WIDTH}` : ""}, not ${width}.`,
    );
  const most = Math.max(0, Math.min(MOST_DECIMALS, (width ?? Number.POSITIVE_INFINITY) - 2));
  if (decimals !== undefined && !(Number.isInteger(decimals) && decimals >= 0 && decimals <= most))
    throw badOption(`The field ${name} has room for 0 to ${most} decimals, not ${decimals}.`);
  return { name, type, width, decimals };
}

function has(batch: Batch, values: Float64Array | null, feature: number): boolean {
  return (
    values?.subarray(batch.vertexOf(feature), batch.vertexOf(feature + 1)).some((value) => !Number.isNaN(value)) ??
    false
  );
}

function unlisted(field: string): GroundgridError {
  return unfit(field, 'It is neither in "fields" nor in the first feature, so it has no column. List it');
}
