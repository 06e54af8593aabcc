import type { Batch, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { type Field, type Layer, numberField } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { requireField } from "../number-field.js";
import type { Stage } from "../stage.js";
import {
  checkHeightOptions,
  declaredBy,
  demOf,
  describeKind,
  fieldOf,
  type HeightOptions,
  heightKind,
  warnIfUnitInDoubt,
} from "./options.js";
import { type BatchHeights, Heights } from "./source.js";

export type { BatchHeights, HeightOptions, Heights };

export const HEIGHT_FIELD: Field = numberField("h_mean", 4, 6);

/** Areas or lengths, apart from where their heights come from. */
export interface Measure {
  /** The layer with the measure's fields added. */
  layer: Layer;
  /** The features that it measures, and that so need a height, have a path of this role or a later one. */
  least: Role;
  /** Fills every added column but `h_mean`. */
  fill: (batch: Batch, heights: BatchHeights | null) => void;
}

/** Where heights come from and which kind they are taken to be, or null without any. A DEM's header has a say in that. */
export async function describeHeights(options: HeightOptions, layer: Layer): Promise<string | null> {
  checkHeightOptions(options);
  if (options.height === undefined) return null;
  const dem = demOf(options);
  const declared = dem ? await (await import("./dem.js")).readHeightKind(dem, options) : declaredBy(layer, options);
  return describeKind(options, heightKind(options, declared));
}

/** The source of heights that the options name, or null where they name none. Close it after use. */
export async function createHeights(options: HeightOptions, layer: Layer, warn: Warn): Promise<Heights | null> {
  checkHeightOptions(options);
  if (options.height === undefined) return null;
  const field = fieldOf(options);
  if (field !== undefined) requireField(layer, field, "--height");
  warnIfUnitInDoubt(options, layer, warn);
  const path = demOf(options);
  const dem = path === undefined ? null : (await import("./dem.js")).openDem(path, options, layer, warn);
  const vertical = dem ? dem.grid.file.vertical : declaredBy(layer, options);
  const kind = heightKind(options, dem ? dem.grid.file : vertical);
  if (kind.type === "ellipsoidal") return new Heights(options, layer, kind, dem, null);
  const { openGeoid, warnOfStandIn } = await import("./geoid.js");
  const geoid = openGeoid(options, layer, warn);
  warnOfStandIn(geoid, kind.type, vertical, warn);
  return new Heights(options, layer, kind, dem, geoid);
}

/** As {@link createHeights} for heights that need no file and no geoid, so that `ofBatch` answers at once. */
export function ellipsoidalHeights(height: number | "z" | undefined, layer: Layer, warn: Warn): Heights | null {
  if (height === undefined) return null;
  const options = { height };
  const kind = heightKind(options, height === "z" ? layer.crs.vertical : undefined);
  if (!(typeof height === "number" || height === "z") || kind.type !== "ellipsoidal") {
    const reason =
      'The height here is metres above the ellipsoid, or "z" where Z is that. heightsAt() gives it from other kinds.';
    throw new GroundgridError("BAD_OPTION", reason);
  }
  checkHeightOptions(options);
  warnIfUnitInDoubt(options, layer, warn);
  return new Heights(options, layer, kind, null, null);
}

/** The stage of a {@link Measure}, which also fills `h_mean`. */
export async function stageWithHeights(
  options: HeightOptions,
  layer: Layer,
  warn: Warn,
  least: Role,
  fill: Measure["fill"],
): Promise<Stage> {
  const source = await createHeights(options, layer, warn);
  return {
    layer,
    run: (batch) => fillWithHeights(batch, source, least, fill),
    join: (pass) => source?.join(pass),
    close: async () => source?.close(),
  };
}

/** Returns a promise only where the source has to wait. */
export function fillWithHeights(
  batch: Batch,
  source: Heights | null,
  least: Role,
  fill: Measure["fill"],
): void | Promise<void> {
  if (!source) return fill(batch, null);
  const finish = (heights: BatchHeights): void => {
    const column = batch.column(HEIGHT_FIELD.name);
    for (let feature = 0; feature < batch.count; feature++) column[feature] = heights.means[feature];
    fill(batch, heights);
  };
  const heights = source.ofBatch(batch, least);
  return heights instanceof Promise ? heights.then(finish) : finish(heights);
}
