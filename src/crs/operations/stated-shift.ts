import { basename } from "node:path";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { type Helmert, helmertAffine } from "../../geodesy/helmert.js";
import { WORLD } from "./extents.js";
import { nameOf } from "./ranking.js";
import { framesOf, type Request } from "./request.js";
import { isNullRoute, type Route, stepsOf } from "./routes.js";
import { type FrameFacts, hasRates, type Operation, operationTable, PLAIN_WGS84, type Step } from "./table.js";

type Side = "source" | "target";

const isChosenByUser = ({ operation, grid }: Request): boolean => operation !== undefined || grid !== undefined;
const isZero = (values: number[]): boolean => values.every((value) => value === 0);
const factsOf = ({ frame }: Crs): FrameFacts | undefined => operationTable().frames[frame?.id ?? ""];

function helmertOf([tx, ty, tz, rx = 0, ry = 0, rz = 0, scale = 0]: number[]): Helmert {
  return { translation: [tx, ty, tz], rotation: [rx, ry, rz], scale, convention: "position_vector" };
}

function isSame(step: Step, toWgs84: number[]): boolean {
  if (!step.helmert || hasRates(step)) return false;
  const matrix = helmertAffine(helmertOf(toWgs84));
  return helmertAffine(step.helmert).every((value, i) => Math.abs(value - matrix[i]) < (i % 4 === 3 ? 1e-4 : 1e-11));
}

/**
 * Whether a stated shift gives way to the catalogue: to a code that the definition itself states. Writers also add zeros
 * by habit, so those count only where they can be true, between a geocentric frame and plain WGS 84.
 */
function givesWay(side: Side, request: Request, toWgs84: number[]): boolean {
  const crs = request[side];
  const facts = factsOf(crs);
  if (!facts) return false;
  if (crs.id && !crs.shiftBinds) return true;
  const other = request[side === "source" ? "target" : "source"];
  return isZero(toWgs84) && !(facts.geocentric && other.frame?.id === PLAIN_WGS84 && crs.frame?.id !== PLAIN_WGS84);
}

/** The shift to WGS 84 that one side's definition states, where it is the one to use. It starts from a node of its own. */
export function statedShift(side: Side, request: Request): Operation | undefined {
  const { id, toWgs84, grids = [] } = request[side].frame ?? {};
  const catalogued = factsOf(request[side]) !== undefined;
  if (catalogued && isChosenByUser(request)) return undefined;
  const shift = (name: string, step: Step): Operation => {
    return { name, from: side, to: PLAIN_WGS84, accuracy: null, area: WORLD, steps: [step] };
  };
  const files = grids.filter((name) => !/^@?null$/.test(name));
  if (files.length > 0 && request.grid) {
    return shift(`The grid ${basename(request.grid.file)}`, { grid: { names: files, format: "NTv2" } });
  }
  if (files.some((name) => !name.startsWith("@")) || (files.length > 0 && !catalogued && !toWgs84)) {
    const reason = `The shift ${framesOf(request)} needs the grid ${files.join(" or ").replaceAll("@", "")}`;
    throw new GroundgridError("NO_OPERATION", `${reason}, which the CRS names. Pass its path with --shift-grid.`);
  }
  if (grids.length > 0 && files.length === 0) return shift("No shift, as the CRS states", { offset: [0, 0] });
  if (!toWgs84 || givesWay(side, request, toWgs84)) return undefined;

  const published = operationTable().operations.find(
    ({ from, to, steps }) => from === id && to === PLAIN_WGS84 && steps.length === 1 && isSame(steps[0], toWgs84),
  );
  return published
    ? { ...published, from: side }
    : shift(`The shift to WGS 84 that the CRS states (${toWgs84.join(", ")})`, { helmert: helmertOf(toWgs84) });
}

/** Says so where a stated shift gave way to a route that does something else. */
export function warnOfUnusedShifts(route: Route, request: Request, warn: Warn): void {
  if (isChosenByUser(request)) return;
  for (const side of ["source", "target"] as const) {
    const crs = request[side];
    const toWgs84 = crs.frame?.toWgs84;
    if (!toWgs84 || !givesWay(side, request, toWgs84) || stepsOf(route).some((step) => isSame(step, toWgs84))) continue;
    // Zeros on a geocentric frame say nothing against a route that does not pass through plain WGS 84.
    const usesWgs84 = route.legs.some(({ operation: { from, to } }) => from === crs.frame?.id && to === PLAIN_WGS84);
    if (isZero(toWgs84) && (isNullRoute(route) || (factsOf(crs)?.geocentric && !usesWgs84))) continue;
    const why =
      crs.id && !crs.shiftBinds
        ? `the CRS also states its code, ${crs.id}. To use the stated shift, take the code out of the definition`
        : "programs write zeros by habit. To apply no shift, pass --assume-same-frame";
    const found = `${crs.name} states a shift to WGS 84 (${toWgs84.join(", ")}), and "${nameOf(route)}" differs from it.`;
    warn("STATED_SHIFT_UNUSED", `${found} That operation was taken, since ${why}.`);
  }
}
