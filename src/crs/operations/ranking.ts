import type { Extent } from "../../core/crs.js";
import { contains, degreesOutside, overlap, sizeOf } from "./extents.js";
import { endOf, isNullRoute, type Route, startOf } from "./routes.js";
import { PLAIN_WGS84 } from "./table.js";

/** Where a layer lies, in degrees from Greenwich. */
export interface Whereabouts {
  extent: Extent;
  /** Longitude, latitude pairs, spread evenly over its features. */
  sample: number[];
}

/** How far past an operation's box, in degrees, a layer still counts as inside: the boxes are drawn tightly. */
export const AREA_MARGIN = 0.25;
/** The {@link coverage} of a route that holds over the whole layer. */
const WHOLE = 2;

// In metres. Defining sets state an accuracy of 0, which would otherwise make a detour through them free.
const COST_OF_A_LEG = 0.01;
const COST_OF_NO_ACCURACY = 1000;

/** The sum of the legs' stated accuracies, as PROJ reports it. Null if any is unknown. */
export function accuracyOf({ legs }: Route): number | null {
  const sum = legs.reduce((total, { operation }) => total + (operation.accuracy ?? Number.NaN), 0);
  return Number.isNaN(sum) ? null : Number(sum.toFixed(4));
}

export function describeAccuracy(accuracy: number | null): string {
  return accuracy === null ? "has no known accuracy" : `is stated to be good to ${accuracy} m`;
}

export function nameOf({ legs }: Route): string {
  return legs.map(({ operation, reversed }) => (reversed ? "Inverse of " : "") + operation.name).join(" + ");
}

/** As `--operation` takes it. */
export function codeOf({ legs }: Route): string | undefined {
  const codes = legs.map((leg) => leg.operation.code);
  return codes.length > 0 && codes.every(Boolean) ? codes.join("+") : undefined;
}

/** Lower is better: direct before indirect, onshore before offshore, and then by accuracy. */
function merit({ legs }: Route): number[] {
  const cost = legs.reduce((sum, leg) => sum + (leg.operation.accuracy ?? COST_OF_NO_ACCURACY) + COST_OF_A_LEG, 0);
  return [
    +(legs.length > 1 || legs.some((leg) => leg.operation.assumed)),
    +legs.some((leg) => leg.operation.offshore),
    Number(cost.toFixed(6)),
  ];
}

/** Best first, wherever the layer may be. Ties go as in PROJ: to the wider, the simpler, and then the later version. */
export function ranked(routes: readonly Route[]): Route[] {
  const rows = routes.map((route) => {
    const name = nameOf(route);
    return { route, name, keys: [...merit(route), -sizeOf(route.extent), +!isNullRoute(route), name.length] };
  });
  rows.sort((first, second) => {
    const index = first.keys.findIndex((key, i) => Math.abs(key - second.keys[i]) > 1e-9);
    return index >= 0 ? first.keys[index] - second.keys[index] : +(first.name < second.name) - 0.5;
  });
  return rows.map((row) => row.route);
}

/** Whether a route is as good as another, and was fitted to a region well inside the other's. */
function refines(inner: Route, outer: Route): boolean {
  return contains(outer.extent, inner.extent, -0.001) && `${merit(inner)}` === `${merit(outer)}`;
}

/** The choice among these ranked routes, where it is the same wherever the layer lies, so that nobody need look. */
export function settledRoute(routes: readonly Route[], areasOfUse: readonly Extent[]): Route | undefined {
  const [best] = routes;
  if (routes.every((other) => contains(best.extent, other.extent) && !refines(other, best))) return best;
  return asPlainWgs84(routes, areasOfUse);
}

/** The route that takes a frame as plain WGS 84 over its widest area, where no direct one is better anywhere. */
export function asPlainWgs84(routes: readonly Route[], areasOfUse: readonly Extent[]): Route | undefined {
  const direct = routes.filter((route) => route.legs.length === 1);
  const [best] = direct;
  return direct.find(
    (route) =>
      isNullRoute(route) &&
      [startOf(route.legs[0]), endOf(route.legs[0])].includes(PLAIN_WGS84) &&
      accuracyOf(route) === accuracyOf(best) &&
      areasOfUse.every((area) => overlap(area, route.extent)) &&
      direct.every((other) => sizeOf(other.extent) <= sizeOf(route.extent)),
  );
}

/** {@link WHOLE}, or the share of the sample that a box holds, or for none of it minus its distance in degrees. */
export function coverage(box: Extent, { extent, sample }: Whereabouts): number {
  if (contains(box, extent, Math.min(AREA_MARGIN, 0.02 * (extent[3] - extent[1])))) return WHOLE;
  if (sample.length === 0) return sizeOf(overlap(box, extent) ?? [0, 0, 0, 0]) / (sizeOf(extent) || 1);
  let inside = 0;
  let nearest = 360;
  for (let at = 0; at < sample.length; at += 2) {
    const distance = degreesOutside(box, sample[at], sample[at + 1]);
    if (distance <= 0) inside++;
    nearest = Math.min(nearest, distance);
  }
  return inside > 0 ? (2 * inside) / sample.length : -nearest;
}

/** The best of these ranked routes among those that cover most of the layer. */
export function bestCovering(routes: readonly Route[], where: Whereabouts): Route {
  let best = { route: routes[0], covered: Number.NEGATIVE_INFINITY };
  for (const route of routes) {
    const covered = coverage(route.extent, where);
    if (covered > best.covered || (covered === best.covered && refines(route, best.route))) best = { route, covered };
  }
  return best.route;
}
