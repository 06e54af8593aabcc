import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { isGridOf, routeByHeader } from "./grid-direction.js";
import { asPlainWgs84, ranked } from "./ranking.js";
import { routesWithoutDetours } from "./realisations.js";
import { areasOfUse, framesOf, type Request } from "./request.js";
import { FrameGraph, isNullRoute, type Link, type Route, routesThrough, stepsOf } from "./routes.js";
import { statedShift } from "./stated-shift.js";
import { hasRates, needsGrid, operationTable } from "./table.js";

/** Every route that the request allows: through its operation or its grid if it names one, and otherwise all. */
export function candidateRoutes(request: Request, warn: Warn): Route[] {
  const { source, target, operation, grid } = request;
  const stated = [statedShift("source", request), statedShift("target", request)];
  const from = stated[0]?.from ?? source.frame?.id ?? "source";
  const to = stated[1]?.from ?? target.frame?.id ?? "target";
  const shifts = stated.filter((shift) => shift !== undefined);
  const link: Link = (start, end) => routesWithoutDetours(shifts, start, end);
  if (operation !== undefined) return pinnedRoutes(link, from, to, operation, request);
  if (!grid) {
    // The commonest change of all, which needs no search.
    const plain = asPlainWgs84(ranked(new FrameGraph(shifts).direct(from, to)), areasOfUse(request));
    return plain ? [plain] : link(from, to);
  }
  if (stated.some((shift) => shift && needsGrid(shift))) return link(from, to);

  const known = operationTable().operations.filter((it) => it.code?.startsWith("EPSG") && isGridOf(grid.file, it));
  if (known.length === 0 || !source.frame?.id || !target.frame?.id) return [routeByHeader(grid, request, warn)];
  // The grid's old frame has to be the layer's or the target's: no grid improves a detour.
  const routes = known
    .filter(
      (candidate) => [from, to].includes(candidate.from) && candidate.steps.filter((step) => step.grid).length === 1,
    )
    .flatMap((candidate) => routesThrough(from, to, [candidate], link));
  if (routes.length > 0) return routes;
  const reason = `${grid.file} is the grid of "${known[0].name}", and does not lead ${framesOf(request)}.`;
  throw new GroundgridError("BAD_OPTION", `${reason} Check --from, --to and --shift-grid.`);
}

function pinnedRoutes(link: Link, from: string, to: string, codes: string, request: Request): Route[] {
  const operations = codes.split(/[+,]/).map((text) => {
    const code = text.trim().toUpperCase().replace(/^\d+$/, "EPSG:$&");
    // Esri registers some of EPSG's operations under their numbers before PROJ has them as EPSG's.
    const [found] = [code, code.replace(/^ESRI:(?=\d{4,5}$)/, "EPSG:")].flatMap((each) =>
      operationTable().operations.filter((operation) => operation.code === each),
    );
    if (found) return found;
    const reason = `--operation ${text.trim()} is not a current horizontal operation in the catalogue.`;
    throw new GroundgridError("BAD_OPTION", `${reason} Give a code such as EPSG:1133, or leave the choice to the run.`);
  });
  const names = operations.map((operation) => `"${operation.name}"`).join(" + ");
  const grids = operations.flatMap((operation) => operation.steps).flatMap((step) => step.grid?.names[0] ?? []);
  if (grids.length > 1) {
    throw new GroundgridError("BAD_OPTION", `${names} needs ${grids.length} grids. Convert once for each of them.`);
  }
  if (grids.length > 0 && !request.grid) {
    const wayOut = "Pass it, as an NTv2 file, with --shift-grid.";
    throw new GroundgridError("NO_OPERATION", `${names}, ${framesOf(request)}, needs the grid ${grids[0]}. ${wayOut}`);
  }
  if (grids.length === 0 && request.grid) {
    throw new GroundgridError("BAD_OPTION", `${names} uses no grid. Give either --operation or --shift-grid.`);
  }
  // An operation that only passes the two frames by, such as ED50 to WGS 84 for NAD27 to WGS 84, is a mistake.
  const routes = routesThrough(from, to, operations, link).filter(({ legs, extent }) => {
    const added = legs.filter((leg) => !operations.includes(leg.operation));
    return added.length <= 1 || isNullRoute({ legs: added, extent }) || stepsOf({ legs: added, extent }).some(hasRates);
  });
  if (routes.length > 0) return routes;
  throw new GroundgridError("BAD_OPTION", `${names} does not lead ${framesOf(request)}. Check --operation.`);
}
