import type { Crs } from "../../core/crs.js";
import { badOption, GroundgridError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { pick } from "../../core/pick.js";
import type { Summary } from "../../core/summary.js";
import type { Warn } from "../../core/warnings.js";
import { MOVING_OPTIONS } from "../../engine/merge/common-crs.js";
import { HEIGHT_OPTIONS, planStages, type StagePlan, wantsAreas } from "../../engine/plan.js";
import { rejectsDestination } from "../../engine/rejects.js";
import { FILTER_OPTIONS } from "../../engine/select/choice.js";
import { planSelection } from "../../engine/select/plan.js";
import { planSplit } from "../../engine/split/plan.js";
import { planWriting } from "../../engine/target.js";
import type { Writing } from "../../engine/task.js";
import type { Pool } from "../../engine/threads/pool.js";
import { loadCrs } from "../../io/crs/load.js";
import type { Destination } from "../../io/destination.js";
import type { Piped } from "../../io/files/source-stream.js";
import type { SchemaRequest } from "../../io/format.js";
import { FORMATS } from "../../io/formats.js";
import type { LayerReader } from "../../io/open-layer.js";
import { stagedLayer } from "../../stages/chain.js";
import { checkHeightOptions } from "../../stages/heights/options.js";
import { withOverlay } from "../../stages/overlay/types.js";
import { spellingAmong } from "../../stages/select/field-search.js";
import { inputPicks, pickColumns } from "../../stages/select/picks.js";
import { type Dividing, schemaOfParts } from "./dividing.js";
import { type ConvertOptions, skipsErrors } from "./options.js";
import { Scans } from "./scans.js";

/** All that is decided once for a layer, so that its parts can be converted apart. Plain data. */
export interface Plan extends StagePlan {
  /** The layer as the stages leave it. */
  layer: Layer;
  output?: Writing;
  /** The format behind a split, where its refusals must be known in time to be skipped. */
  trial?: Writing;
  rejects?: Writing;
  zones?: Summary["zones"];
}

interface Planning {
  input: string;
  reader: LayerReader;
  destination: Destination | undefined;
  options: ConvertOptions & { dividing?: Dividing };
  pool: Pool;
  warn: Warn;
}

export async function planConversion({ input, reader, destination, options, pool, warn }: Planning): Promise<Plan> {
  const split = planSplit(options, destination);
  const merging = reader.merged?.operation;
  if (merging && options.bbox)
    throw badOption("--bbox is in the input's CRS, and these files have several. Use --intersects.");
  const isForTable = destination !== undefined && FORMATS[destination.format].isTable === true;
  const scans = new Scans(reader, pool, options, isForTable && !split);
  const zones = await options.dividing?.load(reader.layer, warn);
  const { before, after, picks } = await planSelection(reader.layer, options, {
    ...pick(options, ["epoch", "limits", "signal"]),
    addsFields: wantsAreas(options) || options.lengths || options.measured !== undefined,
    zoneField: zones?.column.name,
    columns: async () => (await scans.schema("types")).columns,
    warn,
  });
  const late = after.filter(({ name }) => name === "where");
  const early = scans.shareOf(before, late.length === 0);
  const work = await planWork(
    input,
    reader.layer,
    merging ? unmoving(options) : options,
    () => scans.footprint(early),
    warn,
  );
  const middle = (zones ? withOverlay(work.stages, zones.zoning) : work.stages).filter(
    ({ name }) => name !== "guard" && name !== "stale",
  );
  const stages = [...before, ...middle, ...after, ...work.stages.filter(({ name }) => name === "stale")];
  const layer = await stagedLayer(reader.layer, stages, warn);

  const written = late.length === 0 ? early : scans.shareOf([...before, ...middle, ...late], true);
  const schema: SchemaRequest = async (needs) => {
    const found = zones
      ? schemaOfParts((await scans.scan(early, true)).schema, zones.column)
      : await scans.schema(needs, written, true);
    return picks ? { ...found, columns: pickColumns(found.columns, inputPicks(picks, layer)) } : found;
  };
  const rejects =
    options.rejects === undefined
      ? undefined
      : await planWriting(reader.layer, rejectsDestination(options.rejects), schema, {}, quiet);
  const operation = merging ?? work.operation;
  const plan = { operation, stages, layer, rejects, zones: zones?.summary };
  if (
    split &&
    picks &&
    !spellingAmong(
      options.splitBy as string,
      [...picks, ...(layer.added ?? [])].map(({ name }) => name),
    )
  )
    throw badOption(`--split-by takes a field of the output, and --select gives it none called "${options.splitBy}".`);
  if (split && !(skipsErrors(options) && isForTable)) return { ...plan, output: split };
  const output =
    destination &&
    (await planWriting(layer, destination, schema, { ...options, layer: undefined }, split ? quiet : warn));
  return split ? { ...plan, output: split, trial: output } : { ...plan, output };
}

/** Files in several CRSs are moved as they are read. */
function unmoving(options: ConvertOptions): ConvertOptions {
  return { ...options, ...Object.fromEntries(MOVING_OPTIONS.map((name) => [name, undefined])) };
}

export function quiet(): void {}

/** The engine's plan, once the words of `to` have been resolved. */
async function planWork(
  input: string,
  layer: Layer,
  options: ConvertOptions,
  footprint: () => Promise<Footprint>,
  warn: Warn,
): Promise<StagePlan> {
  const { to, height } = options;
  checkHeightOptions(options);
  const plan = await planStages(layer, { ...options, to: await targetOf(input, options, warn) }, footprint, warn);
  // A design needs heights, and a change of frame needs to know what Z is.
  const hasOtherUse = /^\s*auto\s*$/i.test(String(to)) || (height === "z" && to !== undefined);
  if (height !== undefined && !measuresAnything(plan) && !hasOtherUse) {
    warn("HEIGHT_UNUSED", "--height has no effect without --areas, --lengths or --measured.");
  }
  return plan;
}

export function measuresAnything({ stages }: StagePlan): boolean {
  return stages.some((stage) => "options" in stage);
}

async function targetOf(input: string, options: ConvertOptions, warn: Warn): Promise<Crs | "utm" | undefined> {
  const { to } = options;
  if (to === undefined) return undefined;
  const word = typeof to === "string" ? to.trim().toLowerCase() : undefined;
  if (word === "auto") return designedGrid(input, options, warn);
  return word === "utm" ? word : loadCrs(to);
}

async function designedGrid(input: string, options: ConvertOptions & { piped?: Piped }, warn: Warn): Promise<Crs> {
  if (input === "-" && options.piped?.size === undefined)
    throw new GroundgridError("BAD_OPTION", "--to auto reads its input twice, so it needs a file and not a pipe.");
  const { designWithCrs } = await import("../design/design.js");
  const reading = [
    "from",
    "swapXy",
    "encoding",
    "layer",
    "inputFormat",
    "arcTolerance",
    "geometry",
    "decimal",
    "angles",
    "columns",
    "xy",
    "signal",
    "piped",
  ] as const;
  const onError = skipsErrors(options) ? "skip" : "stop";
  const { design, crs } = await designWithCrs(input, {
    ...pick(options, [...HEIGHT_OPTIONS, ...reading]),
    // The conversion has opened the input already, and so has checked the name.
    ...{ layerMayName: true },
    onError,
    round: true,
  });
  const scope = FILTER_OPTIONS.some((name) => options[name] !== undefined) ? " for the whole input, unfiltered" : "";
  warn("GRID_DESIGNED", `--to auto designed ${design.best.crs}${scope}. ${design.reason}`);
  for (const { code, message, features } of design.warnings) if (features.length === 0) warn(code, message);
  return crs;
}
