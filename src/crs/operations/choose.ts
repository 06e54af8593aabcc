import type { Extent } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { noOperation, suggestBetter } from "./advice.js";
import { candidateRoutes } from "./candidates.js";
import { overlap, WORLD } from "./extents.js";
import { withGridAsItRuns } from "./grid-direction.js";
import {
  AREA_MARGIN,
  accuracyOf,
  bestCovering,
  codeOf,
  coverage,
  describeAccuracy,
  nameOf,
  ranked,
  settledRoute,
  type Whereabouts,
} from "./ranking.js";
import { areasOfUse, framesOf, type Request } from "./request.js";
import { endOf, holdsAt, isNullRoute, onlyEpoch, type Route, startOf } from "./routes.js";
import { warnOfUnusedShifts } from "./stated-shift.js";
import { NATRF2022, operationTable, PLAIN_WGS84 } from "./table.js";

/** A change of frame, as a summary names it. */
export interface OperationSummary {
  name: string;
  /** As `--operation` takes it. */
  code?: string;
  /** In metres: 0 within one frame, and null where none is published. */
  accuracy: number | null;
  /** How Z goes between the ellipsoid and sea level, where it does. */
  vertical?: { name: string; accuracy: number | null };
}

interface Decision {
  route: Route;
  summary: OperationSummary;
}

/** A choice that may still depend on where the layer lies. */
export interface Choice {
  needsWhereabouts: boolean;
  decide(where: Whereabouts | null): Decision;
}

/** Chooses one route for a whole layer: of those that cover most of it, a direct one if any, and the most accurate. */
export function chooseRoute(request: Request, warn: Warn): Choice {
  const { source, target, epoch } = request;
  const all = ranked(candidateRoutes(request, warn));
  if (all.length === 0) throw noOperation(request);
  const fitting = all.filter((route) => holdsAt(route, epoch));
  // A dynamic frame is named for its centimetres, so a missing epoch is asked for rather than worked round.
  const dynamic = [source, target].some((crs) => operationTable().frames[crs.frame?.id ?? ""]?.dynamic);
  const pool = fitting.length === 0 || (dynamic && epoch === undefined) ? all : fitting;
  const settled = settledRoute(pool, areasOfUse(request));
  return {
    needsWhereabouts: !settled,
    decide(where: Whereabouts | null): Decision {
      const guess = areasOfUse(request).reduce<Extent>((box, area) => overlap(box, area) ?? box, WORLD);
      const place = where ?? { extent: guess, sample: [] };
      const route = withGridAsItRuns(settled ?? bestCovering(pool, place), request, warn);
      if (!holdsAt(route, epoch)) throw epochNeeded(route, request);
      const summary = summarise(route, request, where, warn);
      if (request.operation === undefined && !request.grid) suggestBetter(route, all, request, place, warn);
      warnOfUnusedShifts(route, request, warn);
      return { route, summary };
    },
  };
}

function epochNeeded(route: Route, request: Request): GroundgridError {
  const shift = `The shift ${framesOf(request)}, "${nameOf(route)}",`;
  const only = onlyEpoch(route);
  const reason =
    only === undefined
      ? `${shift} changes with time. Pass --epoch with the year at which the coordinates hold, such as --epoch 2024.5.`
      : `${shift} holds at epoch ${only} only. Pass --epoch ${only} if the coordinates hold then, or else move them ` +
        `there with --epoch, --to-epoch ${only} and --plate.`;
  return new GroundgridError("EPOCH_NEEDED", reason);
}

function summarise(route: Route, request: Request, where: Whereabouts | null, warn: Warn): OperationSummary {
  const frames = [startOf(route.legs[0]), ...route.legs.map(endOf)];
  const code = codeOf(route);
  const summary = { name: nameOf(route), ...(code && { code }), accuracy: accuracyOf(route) };
  const label = `"${summary.name}"`;
  const ends = [request.source, request.target].map((crs) => crs.frame);
  if (
    frames.includes(NATRF2022) &&
    ends.some((frame) => /NAD ?83|North.American.(Datum.)?1983/i.test(frame?.name ?? ""))
  ) {
    const why = "The official route is a grid, from which this one can differ by decimetres, and more in the far west.";
    warn("APPROXIMATE_OPERATION", `NAD83 to NATRF2022 by way of ITRF is approximate. ${why}`);
    return { ...summary, name: `${summary.name} (approximate)`, accuracy: null };
  }
  const covered = where && where.sample.length > 0 ? coverage(route.extent, where) : 1;
  const nearly = where !== null && covered < 1 && coverage(widened(route.extent), where) >= 1;
  if (covered < 1 && !nearly) {
    const share = `${Math.floor(100 * Math.max(0, covered))}%`;
    const lead = request.operation === undefined ? `No one operation ${framesOf(request)} covers the layer. ` : "";
    const rest = "It was applied to all, so that neighbours stay together, and its accuracy is unknown for the rest.";
    warn("OPERATION_COVERS_PART", `${lead}${label} covers ${share} of the features. ${rest}`);
    summary.accuracy = null;
  } else if (ends.some((frame) => frame?.id === PLAIN_WGS84)) {
    const done = isNullRoute(route) ? "applies no shift" : "was applied";
    const wayOut = "For centimetres, name the realisation, such as ITRF2014 (EPSG:9000), and give --epoch.";
    const stated = describeAccuracy(summary.accuracy);
    warn("PLAIN_WGS84", `Plain WGS 84 is itself good to only 1-2 m. ${label} ${done}, and ${stated}. ${wayOut}`);
  } else if ((summary.accuracy ?? 1) >= 1) {
    warn("COARSE_OPERATION", `${label} ${describeAccuracy(summary.accuracy)}.`);
  }
  return summary;
}

function widened([west, south, east, north]: Extent): Extent {
  return [west - AREA_MARGIN, south - AREA_MARGIN, east + AREA_MARGIN, north + AREA_MARGIN];
}
