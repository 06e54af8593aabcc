import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { pick } from "../../core/pick.js";
import type { Summary } from "../../core/summary.js";
import type { Warn } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { loadCrs } from "../../io/crs/load.js";
import { type StageSpec, stagedLayer } from "../../stages/chain.js";
import { FRAME_OPTIONS, HEIGHT_OPTIONS, planStages, type StageRequest } from "../plan.js";

/** The options that say how coordinates are moved. */
export const MOVING_OPTIONS = ["to", "densify", ...FRAME_OPTIONS] as const;
export type Moving = Omit<StageRequest, "to"> & { to?: string | Crs };

/** The files that are in one CRS. One operation moves them all, so that neighbours in two files stay neighbours. */
export interface Group {
  layer: Layer;
  footprint(): Promise<Footprint>;
}

export interface Meeting {
  /** By group. */
  stages: StageSpec[][];
  layer: Pick<Layer, "crs" | "epoch" | "moved">;
  operation: Summary["operation"];
}

export function inSameCrs(a: Layer, b: Layer): boolean {
  return sameCrs(a.crs, b.crs) && a.epoch === b.epoch && a.crs.vertical?.name === b.crs.vertical?.name;
}

/** Takes each group straight to `to`, or else to the CRS of the first. */
export async function planMeeting(groups: readonly Group[], options: Moving, warn: Warn): Promise<Meeting> {
  const [first] = groups;
  const word = typeof options.to === "string" ? options.to.trim().toLowerCase() : undefined;
  let to = word === "utm" ? word : options.to === undefined ? first.layer.crs : loadCrs(options.to);
  const stages: StageSpec[][] = [];
  const results: Layer[] = [];
  const operations = new Map<string, Summary["operation"]>();
  for (const { layer, footprint } of groups) {
    const request: StageRequest = { ...pick(options, [...MOVING_OPTIONS, ...HEIGHT_OPTIONS]), to };
    // A grid or an operation is meant for the files that change frame.
    if (to !== "utm" && layer.crs.frame?.name === to.frame?.name) request.shiftGrid = request.operation = undefined;
    const plan = await planStages(layer, request, footprint, warn, [{ ...options, to: undefined }]).catch((error) => {
      throw userError(error).at({ file: layer.file });
    });
    const isThere = to !== "utm" && sameCrs(layer.crs, to) && options.to === undefined && layer === first.layer;
    const isLeft = isThere && options.toEpoch === undefined && options.densify === undefined;
    stages.push(isLeft ? [] : plan.stages);
    results.push(await stagedLayer(layer, plan.stages, warn));
    if (to === "utm") to = results[0].crs;
    if (plan.operation.accuracy !== 0 || plan.operation.code) operations.set(plan.operation.name, plan.operation);
  }

  const { crs } = results[0];
  const epoch = agreed(results, ({ epoch }) => epoch, "hold at different epochs", "Pass --to-epoch.");
  const vertical = agreed(
    results,
    ({ crs }) => crs.vertical?.name,
    "have different kinds of height",
    "Give --to a compound CRS.",
  );
  const all = [...operations.values()];
  const worst = all.reduce((most, { accuracy }) => Math.max(most, accuracy ?? Number.NaN), 0);
  const name = all.map((each) => each.name).join("; ") || "No change of frame";
  const operation = all.length === 1 ? all[0] : { name, accuracy: Number.isNaN(worst) ? null : worst };
  if (options.to === undefined) {
    const message = `The files are in ${groups.length} CRSs, and all are taken to that of ${first.layer.file}, ${crs.name}. Operation: ${name}.`;
    warn("CRS_OF_FIRST_FILE", message);
  }
  return { stages, operation, layer: { crs: vertical ? crs : { ...crs, vertical: undefined }, epoch, moved: true } };
}

/** What all the layers state, or undefined where one does not say. */
function agreed<T>(
  layers: readonly Layer[],
  stated: (layer: Layer) => T | undefined,
  differ: string,
  wayOut: string,
): T | undefined {
  const [one, ...others] = layers.filter((layer) => stated(layer) !== undefined);
  const other = others.find((layer) => stated(layer) !== stated(one));
  if (!other) return others.length + 1 === layers.length ? stated(one) : undefined;
  throw new GroundgridError(
    "CRS_CONFLICT",
    `${one.file} and ${other.file} ${differ}: ${stated(one)} and ${stated(other)}. ${wayOut}`,
  );
}
