import { basename } from "node:path";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { findDatum } from "../catalogue/records.js";
import { WORLD } from "./extents.js";
import { frameName, framesOf, type GridHeader, type Request } from "./request.js";
import type { Leg, Route } from "./routes.js";
import { needsGrid, type Operation, operationTable, type Step } from "./table.js";

/** What a grid's header can be matched with. */
interface End {
  names: string[];
  a: number | undefined;
}

function endOfCrs(crs: Crs): End {
  return { names: [frameName(crs), crs.name, crs.name.split(" / ")[0]], a: crs.ellipsoid?.a };
}

function endOfFrame(id: string, request: Request): End {
  if (id === "source" || id === "target") return endOfCrs(request[id]);
  const datum = findDatum(id);
  return { names: datum ? [datum.shortName, datum.name] : [], a: operationTable().frames[id]?.a };
}

/** How well one side of a header fits a frame: by its name, and not at all on another ellipsoid. */
function fit(side: GridHeader["from"], { names, a }: End): number {
  if (side.a > 6e6 && a !== undefined && Math.abs(side.a - a) > 5) return Number.NEGATIVE_INFINITY;
  const plain = (name: string): string => name.toUpperCase().replace(/[^A-Z\d+]/g, "");
  const [stated, known] = [plain(side.name), names.map(plain)];
  return stated ? +known.includes(stated) + +known.some((name) => name.includes(stated)) : 0;
}

function direction({ from, to }: GridHeader, start: End, end: End): "forward" | "backward" | "either" | "neither" {
  const forward = fit(from, start) + fit(to, end);
  const backward = fit(from, end) + fit(to, start);
  if (forward === backward) return forward < 0 ? "neither" : "either";
  return forward > backward ? "forward" : "backward";
}

function joins({ file, from, to }: GridHeader): string {
  const [first, second] = [from, to].map(({ name, a }) => `${name || "a frame"} (a = ${a} m)`);
  return `${file} joins ${first} and ${second}`;
}

const isAmong = (file: string, names: string[] = []): boolean =>
  names.some((name) => name.toLowerCase() === basename(file).toLowerCase());

/** Whether a file has the name of an operation's grid. */
export function isGridOf(file: string, { steps }: Operation): boolean {
  return steps.some(({ grid }) => isAmong(file, grid?.names) || isAmong(file, grid?.reversedNames));
}

/** A grid that the catalogue does not know leads straight from frame to frame, the way that its header suggests. */
export function routeByHeader(header: GridHeader, request: Request, warn: Warn): Route {
  const { file } = header;
  const way = direction(header, endOfCrs(request.source), endOfCrs(request.target));
  if (way === "neither") {
    const reason = `${joins(header)}, and does not lead ${framesOf(request)}.`;
    throw new GroundgridError("BAD_OPTION", `${reason} Check --from, --to and --shift-grid.`);
  }
  if (way === "either") {
    const taken = `It was taken to run ${framesOf(request)}. If it does not, name it with --operation.`;
    warn("GRID_DIRECTION_ASSUMED", `The header of ${file} does not show which way it runs. ${taken}`);
  }
  const reversed = way === "backward";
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

/**
 * A route with its grid turned the way that the file itself runs. A table says which way an operation's own file runs,
 * and the user's may be another: so the header decides, and the table only where the header is silent.
 */
export function withGridAsItRuns(route: Route, request: Request, warn: Warn): Route {
  const header = request.grid;
  if (!header) return route;
  const turned = ({ operation, reversed }: Leg): Leg => {
    const frames = [operation.from, ...operation.steps.map((step) => step.reaches ?? operation.to)];
    let { accuracy } = operation;
    const steps = operation.steps.map((step, index): Step => {
      if (!step.grid) return step;
      const [start, end] = [index, index + 1].map((at) => endOfFrame(frames[at], request));
      const way = direction(header, start, end);
      if (way === "forward" || way === "backward") return { ...step, reversed: way === "backward" };
      if (way === "neither") {
        const taken = `It was run as "${operation.name}" all the same, and its accuracy is unknown.`;
        warn("GRID_DIRECTION_ASSUMED", `By its header, ${joins(header)}, which are not the operation's. ${taken}`);
        accuracy = null;
      }
      return isAmong(header.file, step.grid.reversedNames) ? { ...step, reversed: !step.reversed } : step;
    });
    return { operation: { ...operation, steps, accuracy }, reversed };
  };
  return { ...route, legs: route.legs.map((leg) => (needsGrid(leg.operation) ? turned(leg) : leg)) };
}
