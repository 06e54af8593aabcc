import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { ADDED_NAME } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import { type Scan, scanLayer } from "../../engine/scan.js";
import { Pool } from "../../engine/threads/pool.js";
import type { Column, Schema } from "../../io/fields/schema.js";
import { shapefileEncoding } from "../../io/shapefile/encoding.js";
import { parseAreaUnit } from "../../reductions/area/units.js";
import type { AttributeRules } from "./attributes.js";
import type { Rules } from "./comparer.js";
import { type Findings, figure } from "./findings.js";
import { planJourney } from "./journey.js";
import { MeasureCheck } from "./measures.js";
import { Ruler } from "./ruler.js";
import type { Side } from "./side.js";
import type { VerifyOptions } from "./types.js";

/** In metres: ten times the last decimal that a run writes. */
const TOLERANCE = 0.001;
/** Rounding moves a vertex by up to √½ of the last decimal, and a grid's scale may be a little under 1. */
const ROUNDING_REACH = 0.75;

/** For planning an output again, only to learn its names. */
const UNSEEN = { decimals: null, warn: (): void => {} };

type Names = Record<keyof AttributeRules["names"], Map<string, string>>;

/** Settles what a conversion between these two layers may rightly have done. */
export async function settleRules(
  input: Side,
  output: Side,
  options: VerifyOptions,
  summary: Summary | undefined,
  found: Findings,
  chosen: (whole: Schema) => Schema = (whole) => whole,
): Promise<Rules> {
  if (options.tolerance !== undefined && !(options.tolerance >= 0 && Number.isFinite(options.tolerance))) {
    throw new GroundgridError("BAD_OPTION", `--tolerance takes metres, 0 or more, not ${options.tolerance}.`);
  }
  const { reader } = input;
  const { hasDbf = false, keepsM } = output.reader.traits;
  let scanning: Promise<Scan> | undefined;
  const scan = (): Promise<Scan> => {
    scanning ??= scanLayer(reader, new Pool(1, options.signal), { schema: output.isTable, skip: true });
    return scanning;
  };
  const footprint = async (): Promise<Scan["footprint"]> => (await scan()).footprint;
  const journey = await planJourney(reader.layer, output.reader.layer, options, footprint, summary?.operation);
  const target = new Ruler(journey.plan.target);

  const { metresPerUnit } = target.system;
  let decimals = await fewDecimals(output, metresPerUnit);
  // Round figures that were round in the input have not been rounded.
  if (decimals !== undefined && !journey.moves && (await fewDecimals(input, metresPerUnit)) === decimals)
    decimals = undefined;
  const rounding = decimals === undefined ? TOLERANCE / 10 : ROUNDING_REACH * 10 ** -decimals * metresPerUnit;
  const tolerance = options.tolerance ?? Math.max(TOLERANCE, Number(figure(rounding)));
  if (options.tolerance === undefined && tolerance > TOLERANCE) {
    found.notes.add(
      `The output's coordinates have only ${decimals} decimals, so a vertex may be ${tolerance} m off. --tolerance sets another limit.`,
    );
  }
  const names = { properties: new Map(), members: new Map() };
  if (output.reader.traits.witness === "sqlite")
    await addGpkgNames(
      names,
      chosen(reader.source.schema ?? reader.source.types ?? (await scan()).schema),
      input,
      output,
    );
  else if (output.isTable)
    (hasDbf ? addDbfNames : addCsvNames)(names, chosen(reader.source.schema ?? (await scan()).schema), output);
  return {
    journey,
    ruler: new Ruler(journey.plan.source),
    measures: new MeasureCheck(target, options.areaUnit && parseAreaUnit(options.areaUnit)),
    tolerance,
    rounding,
    names,
    table: output.isTable,
    keyed: output.hasIds,
    cutText: hasDbf && options.cutText === true,
    fillsZ: output.isTable && output.reader.traits.witness !== "sqlite",
    holdsM: keepsM || (!input.isTable && !output.isTable),
  };
}

/** The decimals that x and y are rounded to, if that is coarser than a run's default. Most layers show at once that it is not. */
async function fewDecimals(side: Side, metresPerUnit: number): Promise<number | undefined> {
  let decimals: number | undefined;
  for await (const { paths } of side.items()) {
    for (const { xy } of paths) {
      decimals ??= 0;
      for (const value of xy) {
        while (Number(value.toFixed(decimals)) !== value) {
          if (10 ** -++decimals * metresPerUnit < TOLERANCE / 5) return undefined;
        }
      }
    }
  }
  return decimals;
}

/** Finds the names that the writer gives to the input's columns. */
function addDbfNames(names: Names, schema: Schema, { reader: { layer } }: Side): void {
  const { columns, fields } = shapefileEncoding(withAdded(layer), schema, UNSEEN);
  addNames(
    names,
    schema,
    withAdded(layer),
    columns,
    fields.map(({ name }) => name),
  );
}

/** The same for a GeoPackage, whose keys count only where they hold the input's ids. */
async function addGpkgNames(names: Names, schema: Schema, input: Side, output: Side): Promise<void> {
  const { gpkgEncoding } = await import("../../io/gpkg/encoding.js");
  const layer = { ...withAdded(output.reader.layer), table: input.reader.layer.table };
  const written = gpkgEncoding(layer, schema, UNSEEN);
  addNames(names, schema, layer, written.columns, written.names.slice(2));
  output.hasIds = written.key === "id";
}

function withAdded(layer: Layer): Layer {
  return { ...layer, added: layer.fields?.filter(({ name }) => ADDED_NAME.test(name)) };
}

function addNames(names: Names, schema: Schema, { added = [] }: Layer, kept: Column[], written: string[]): void {
  for (const { name } of schema.columns) {
    if (added.some((field) => field.name === name.toLowerCase())) names.properties.set(name, name.toLowerCase());
  }
  for (const [i, { name, member }] of kept.entries()) names[member ? "members" : "properties"].set(name, written[i]);
}

/** A CSV keeps the order of the columns, and adds a number to a name that is taken. */
function addCsvNames(names: Names, schema: Schema, { reader: { layer } }: Side): void {
  const free = new Set(layer.fields?.map(({ name }) => name));
  for (const { name, member } of schema.columns) {
    const found = [...free].find((field) => [field, field.replace(/_\d+$/, "")].includes(name.trim()));
    if (found !== undefined && free.delete(found)) names[member ? "members" : "properties"].set(name, found);
  }
}
