import { basename } from "node:path";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { helmertAffine } from "../../geodesy/helmert.js";
import { WORLD } from "./extents.js";
import { asPlainWgs84, ranked } from "./ranking.js";
import { areasOfUse, frameName, framesOf, type GridHeader, type Request } from "./request.js";
import { FrameGraph, isNullRoute, type Route, stepsOf } from "./routes.js";
import { needsGrid, type Operation, operationTable, PLAIN_WGS84, type Step } from "./table.js";

/** Every route that the request allows: through its operation or its grid if it names one, and otherwise all. */
export function candidateRoutes(request: Request, warn: Warn): Route[] {
  const { source, target, operation, grid } = request;
  const overruled = operation !== undefined || grid !== undefined;
  const stated = [statedShift(source, "source", overruled, request), statedShift(target, "target", overruled, request)];
  const from = stated[0]?.from ?? source.frame?.id ?? "source";
  const to = stated[1]?.from ?? target.frame?.id ?? "target";
  const graph = new FrameGraph(stated.filter((shift) => shift !== undefined));
  if (operation !== undefined) return pinnedRoutes(graph, from, to, operation, request);
  if (!grid) {
    // The commonest change of all, which needs no search.
    const plain = asPlainWgs84(ranked(graph.direct(from, to)), areasOfUse(request));
    return plain ? [plain] : graph.routes(from, to);
  }
  if (stated.some((shift) => shift && needsGrid(shift))) return graph.routes(from, to);

  const file = basename(grid.file).toLowerCase();
  const known = operationTable().operations.filter(
    ({ steps, code }) =>
      code?.startsWith("EPSG") && steps.some((step) => step.grid?.names.some((name) => name.toLowerCase() === file)),
  );
  if (known.length === 0 || !source.frame?.id || !target.frame?.id) return [routeByHeader(grid, request, warn)];
  // The grid's old frame has to be the layer's or the target's: no grid improves a detour.
  const routes = known
    .filter(
      (candidate) => [from, to].includes(candidate.from) && candidate.steps.filter((step) => step.grid).length === 1,
    )
    .flatMap((candidate) => graph.routesThrough(from, to, [candidate]));
  if (routes.length > 0) return routes;
  const reason = `${grid.file} is the grid of "${known[0].name}", and does not lead ${framesOf(request)}.`;
  throw new GroundgridError("BAD_OPTION", `${reason} Check --from, --to and --shift-grid.`);
}

function pinnedRoutes(graph: FrameGraph, from: string, to: string, codes: string, request: Request): Route[] {
  const operations = codes.split(/[+,]/).map((text) => {
    const code = text.trim().toUpperCase().replace(/^\d+$/, "EPSG:$&");
    const found = operationTable().operations.find((operation) => operation.code === code);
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
  const routes = graph.routesThrough(from, to, operations).filter(({ legs, extent }) => {
    const added = legs.filter((leg) => !operations.includes(leg.operation));
    return added.length <= 1 || isNullRoute({ legs: added, extent }) || stepsOf({ legs: added, extent }).some(hasRates);
  });
  if (routes.length > 0) return routes;
  throw new GroundgridError("BAD_OPTION", `${names} does not lead ${framesOf(request)}. Check --operation.`);
}

export function hasRates(step: Step): boolean {
  return step.helmert?.rates !== undefined;
}

/**
 * The shift to WGS 84 that a definition states, where it is the one to use. It gives way to the catalogue where the
 * user has chosen, where the CRS is a registered one, and where it is all zeros: writers add those by habit.
 */
function statedShift(crs: Crs, node: string, overruled: boolean, request: Request): Operation | undefined {
  const { id, toWgs84, grids = [] } = crs.frame ?? {};
  const catalogued = id !== undefined && operationTable().frames[id] !== undefined;
  if (catalogued && overruled) return undefined;
  const shift = (name: string, step: Step): Operation => {
    return { name, from: node, to: PLAIN_WGS84, accuracy: null, area: WORLD, steps: [step] };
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
  if (!toWgs84 || (catalogued && (crs.id || toWgs84.every((value) => value === 0)))) return undefined;

  const [tx, ty, tz, rx = 0, ry = 0, rz = 0, scale = 0] = toWgs84;
  const helmert = { translation: [tx, ty, tz], rotation: [rx, ry, rz], scale, convention: "position_vector" as const };
  const matrix = helmertAffine(helmert);
  const sameAs = ({ steps: [step, more] }: Operation): boolean =>
    !more &&
    step.helmert !== undefined &&
    !hasRates(step) &&
    helmertAffine(step.helmert).every((value, i) => Math.abs(value - matrix[i]) < (i % 4 === 3 ? 1e-4 : 1e-11));
  const published = operationTable().operations.find((it) => it.from === id && it.to === PLAIN_WGS84 && sameAs(it));
  return published
    ? { ...published, from: node }
    : shift(`The shift to WGS 84 that the CRS states (${toWgs84.join(", ")})`, { helmert });
}

/** A grid that the catalogue does not know leads straight from frame to frame, the way that its header suggests. */
function routeByHeader({ file, from, to }: GridHeader, request: Request, warn: Warn): Route {
  const plain = (name: string): string => name.toUpperCase().replace(/[^A-Z\d+]/g, "");
  const fit = (side: GridHeader["from"], crs: Crs): number => {
    if (side.a > 6e6 && crs.ellipsoid && Math.abs(side.a - crs.ellipsoid.a) > 5) return Number.NEGATIVE_INFINITY;
    const names = [frameName(crs), crs.name, crs.name.split(" / ")[0]].map(plain);
    return plain(side.name) ? +names.includes(plain(side.name)) + +names.some((n) => n.includes(plain(side.name))) : 0;
  };
  const forward = fit(from, request.source) + fit(to, request.target);
  const backward = fit(from, request.target) + fit(to, request.source);
  if (forward < 0 && backward < 0) {
    const [first, second] = [from, to].map(({ name, a }) => `${name || "a frame"} (a = ${a} m)`);
    const reason = `${file} joins ${first} and ${second}, and does not lead ${framesOf(request)}.`;
    throw new GroundgridError("BAD_OPTION", `${reason} Check --from, --to and --shift-grid.`);
  }
  if (forward === backward) {
    const taken = `It was taken to run ${framesOf(request)}. If it does not, name it with --operation.`;
    warn("GRID_DIRECTION_ASSUMED", `The header of ${file} does not show which way it runs. ${taken}`);
  }
  const reversed = backward > forward;
  const operation = {
    name: `The grid ${basename(file)}`,
    from: reversed ? "target" : "source",
    to: reversed ? "source" : "target",
    accuracy: null,
    area: WORLD,
    steps: [{ grid: { names: [file], format: "NTv2" } }],
  };
  return { legs: [{ operation, reversed }], extent: WORLD };
}
