import { findDatum } from "../catalogue/records.js";
import { WORLD } from "./extents.js";
import { endOf, FrameGraph, isNullRoute, type Route } from "./routes.js";
import { hasRates, type Operation, operationTable, PLAIN_WGS84 } from "./table.js";

// Frames that agree to a metre or two are not to be put further apart by a detour.

/** The family of realisations that two frames share, such as NAD83. */
function sharedFamily(from: string, to: string): string | undefined {
  const { frames } = operationTable();
  return frames[from]?.families?.find((family) => frames[to]?.families?.includes(family));
}

/**
 * The routes that may be chosen unasked. None between two geocentric frames leads through an old frame. Within a family
 * none takes a shift from plain WGS 84, which is further from both ends than they are from each other: in its place, the
 * two may be taken as one.
 */
export function routesWithoutDetours(stated: Operation[], from: string, to: string): Route[] {
  const { frames, families, operations } = operationTable();
  const family = sharedFamily(from, to);
  const geocentric = frames[from]?.geocentric && frames[to]?.geocentric;
  const isBarred = (operation: Operation): boolean =>
    (operation.only === "geocentric" ? !geocentric : operation.only?.some((frame) => frame !== from && frame !== to)) ||
    (geocentric === true && !(frames[operation.from]?.geocentric && frames[operation.to]?.geocentric));
  const routes = new FrameGraph(stated, isBarred).routes(from, to);
  if (family === undefined || from === to) return routes;
  const kept = routes.filter((route) => isNullRoute(route) || !route.legs.some((leg) => endOf(leg) === PLAIN_WGS84));
  // Two realisations that are each tied to an ITRF are named for their centimetres, so an epoch is asked for.
  const isTied = (frame: string): boolean => operations.some((it) => it.to === frame && it.steps.some(hasRates));
  if (kept.length > 0 && isTied(from) && isTied(to)) return kept;
  const name = `${findDatum(from)?.shortName} taken as ${findDatum(to)?.shortName}`;
  const steps = [{ helmert: { translation: [0, 0, 0] } }];
  const operation = { name, from, to, accuracy: families[family], area: WORLD, steps, assumed: true };
  return [...kept, { legs: [{ operation, reversed: false }], extent: WORLD }];
}
