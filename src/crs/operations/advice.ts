import type { Extent } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { findDatum } from "../catalogue/records.js";
import { accuracyOf, codeOf, coverage, describeAccuracy, nameOf, type Whereabouts } from "./ranking.js";
import { framesOf, type Request } from "./request.js";
import { holdsAt, isNullRoute, onlyEpoch, type Route } from "./routes.js";
import { needsGrid, type Operation, operationTable, PLAIN_WGS84 } from "./table.js";

// What would give a better change of frame than the one chosen, or any at all.

/** Names a grid, an epoch or a regional operation that would be at least twice as accurate. */
export function suggestBetter(chosen: Route, all: Route[], request: Request, where: Whereabouts, warn: Warn): void {
  const bar = (accuracyOf(chosen) ?? Number.POSITIVE_INFINITY) / 2;
  const helps = (accuracy: number | null, extent: Extent): boolean =>
    accuracy !== null && accuracy <= bar && bar > 0.05 && coverage(extent, where) >= 0.5;
  const hasPlainEnd = [request.source, request.target].some((crs) => crs.frame?.id === PLAIN_WGS84);
  // Nothing does better than plain WGS 84 itself.
  if (isNullRoute(chosen) && hasPlainEnd) return;
  const grid = gridOperations(request).find((operation) => helps(operation.accuracy, operation.area));
  const other = all.find(
    (route) => helps(accuracyOf(route), route.extent) && (route.legs.length === 1 || !holdsAt(route, request.epoch)),
  );
  if (grid) warn("BETTER_OPERATION", describeGrid(grid));
  else if (other) warn("BETTER_OPERATION", describeCatch(other, request));
  else if (bar >= 1 && isNullRoute(chosen)) adviseBetweenRealisations(chosen, request, where, warn);
}

/** Where two realisations are taken as one only because nothing joins them, says what would. */
function adviseBetweenRealisations({ legs }: Route, request: Request, where: Whereabouts, warn: Warn): void {
  const ends = [request.source, request.target].map((crs) => crs.frame?.id ?? "");
  const { frames, operations } = operationTable();
  if (!ends.every((id) => frames[id]?.geocentric) || (legs.length === 1 && !legs[0].operation.assumed)) return;
  // An agency's grid may be registered for one version of a realisation, such as NAD83(CSRS)v3.
  const isVersionOf = (frame: string, end: string): boolean =>
    findDatum(frame)?.shortName.startsWith(`${findDatum(end)?.shortName}v`) === true;
  const related = operations
    .filter(({ from, steps, superseded }) => ends.includes(from) && steps[0].grid && !superseded)
    .filter(({ from, to }) => isVersionOf(to, ends[1 - ends.indexOf(from)]));
  const [grid] = [gridOperations(request), related].flatMap((grids) =>
    grids
      .filter(({ area }) => coverage(area, where) > 0)
      .sort((first, second) => coverage(second.area, where) - coverage(first.area, where)),
  );
  const found = `No shift was applied ${framesOf(request)}, since none is published without a grid.`;
  const wayOut = grid
    ? describeGrid(grid)
    : "They differ by the ground's motion between their epochs: pass a grid of that with --shift-grid.";
  warn("BETTER_OPERATION", `${found} ${wayOut}`);
}

function describeCatch(route: Route, { epoch }: Request): string {
  const only = onlyEpoch(route);
  const needs = only === undefined ? "needs --epoch" : `needs coordinates at epoch ${only}`;
  const catchIs = holdsAt(route, epoch) ? `covers only part of the layer (--operation ${codeOf(route)})` : needs;
  return `"${nameOf(route)}" ${describeAccuracy(accuracyOf(route))}, but ${catchIs}.`;
}

/** The grids that join the two frames: EPSG's first, then one grid before a chain, NTv2, by accuracy, and the newer. */
function gridOperations({ source, target }: Request): Operation[] {
  const ends = [source.frame?.id, target.frame?.id];
  const order = ({ code, steps, accuracy }: Operation): number =>
    (code?.startsWith("ESRI") ? 1000 : 0) +
    (steps.length > 1 ? 200 : 0) +
    (steps[0].grid?.format === "NTv2" ? 0 : 99) +
    (accuracy ?? 50);
  return operationTable()
    .operations.filter((it) => needsGrid(it) && ends.includes(it.from) && ends.includes(it.to))
    .filter(({ steps, superseded }) => !superseded && steps.every((step) => step.grid))
    .reverse()
    .sort((first, second) => order(first) - order(second));
}

function describeGrid({ name, code, accuracy, steps }: Operation): string {
  const files = steps.map(({ grid: { names = [], format = "" } = {} }) => {
    // PROJ publishes as GeoTIFF the grids whose own format is not read here.
    const file = format === "NTv2" ? names[0] : names.find((each) => each.endsWith(".tif"));
    return file ?? `that is published as ${format}, converted to NTv2`;
  });
  const needs =
    files.length === 1
      ? `the grid ${files[0]}. Pass it with --shift-grid.`
      : `the grids ${files.join(", ")}. Convert once for each, with --shift-grid.`;
  return `"${name}" (${code}) ${describeAccuracy(accuracy)}, and needs ${needs}`;
}

export function noOperation(request: Request): GroundgridError {
  const [grid] = gridOperations(request);
  const first = grid
    ? `No shift ${framesOf(request)} is known without a grid. ${describeGrid(grid).slice(0, -1)}`
    : `No shift is known ${framesOf(request)}. Name the frame with --from or --to, give a grid with --shift-grid`;
  const last = "or pass --assume-same-frame to apply no shift, which can be wrong by hundreds of metres.";
  return new GroundgridError("NO_OPERATION", `${first}, ${last}`);
}
