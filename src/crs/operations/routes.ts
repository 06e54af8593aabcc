import type { Extent } from "../../core/crs.js";
import { overlap, WORLD } from "./extents.js";
import { hasRates, isNull, type Operation, operationTable, PLAIN_WGS84, type Step } from "./table.js";

export interface Leg {
  operation: Operation;
  reversed: boolean;
}

/** Operations that lead from one frame to another. */
export interface Route {
  legs: Leg[];
  /** Where all of them hold. */
  extent: Extent;
}

/** The routes from one frame to another. */
export type Link = (from: string, to: string) => Route[];

const MAX_LEGS = 4;

export const startOf = ({ operation, reversed }: Leg): string => (reversed ? operation.to : operation.from);
export const endOf = ({ operation, reversed }: Leg): string => (reversed ? operation.from : operation.to);
export const stepsOf = ({ legs }: Route): Step[] => legs.flatMap((leg) => leg.operation.steps);
export const isNullRoute = (route: Route): boolean => stepsOf(route).every(isNull);

/** The one year at which a time-specific route holds. */
export function onlyEpoch(route: Route): number | undefined {
  return stepsOf(route).find((step) => step.helmert?.epoch !== undefined && !hasRates(step))?.helmert?.epoch;
}

export function holdsAt(route: Route, epoch: number | undefined): boolean {
  return stepsOf(route).every(({ helmert }) => {
    if (helmert?.epoch === undefined) return true;
    return epoch !== undefined && (helmert.rates !== undefined || Math.abs(epoch - helmert.epoch) < 0.01);
  });
}

let catalogued: Map<string, Operation[]> | undefined;

/** By frame, the operations that may be chosen unasked. */
function operationsByFrame(): Map<string, Operation[]> {
  if (catalogued) return catalogued;
  catalogued = new Map();
  for (const operation of operationTable().operations) {
    if (operation.byRequest) continue;
    if (!catalogued.get(operation.from)?.push(operation)) catalogued.set(operation.from, [operation]);
    if (!catalogued.get(operation.to)?.push(operation)) catalogued.set(operation.to, [operation]);
  }
  return catalogued;
}

/** The frames, joined by the catalogue's operations and by any that the two CRSs state. */
export class FrameGraph {
  constructor(
    private readonly stated: readonly Operation[],
    private readonly isBarred?: (operation: Operation) => boolean,
  ) {}

  /**
   * Direct routes, those through one hub, and the shortest where that is longer. Where an end is a dynamic frame, long
   * routes that avoid plain WGS 84 count too: they keep centimetres, where it loses metres.
   */
  routes(from: string, to: string): Route[] {
    if (from === to) return [{ legs: [], extent: WORLD }];
    const { frames } = operationTable();
    const direct = this.direct(from, to).length > 0;
    const distances = this.distancesTo(to, direct ? 1 : MAX_LEGS);
    const shortest = distances.get(from);
    if (shortest === undefined) return [];
    const usual = Math.max(2, shortest);
    const longest = !direct && (frames[from]?.dynamic || frames[to]?.dynamic) ? MAX_LEGS : usual;
    const found: Route[] = [];
    const walk = (route: Route, visited: string[]): void => {
      const at = visited[visited.length - 1];
      for (const operation of this.operationsAt(at)) {
        const reversed = operation.to === at;
        const next = reversed ? operation.from : operation.to;
        const length = visited.length + (distances.get(next) ?? MAX_LEGS);
        if (length > longest || visited.includes(next)) continue;
        if (length > usual && (next === PLAIN_WGS84 || visited.includes(PLAIN_WGS84))) continue;
        const longer = joined(route, { legs: [{ operation, reversed }], extent: operation.area });
        if (longer && next === to) found.push(longer);
        else if (longer) walk(longer, [...visited, next]);
      }
    };
    walk({ legs: [], extent: WORLD }, [from]);
    return found;
  }

  direct(from: string, to: string): Route[] {
    return this.operationsAt(from)
      .filter((operation) => operation.from === to || operation.to === to)
      .map((operation) => ({ legs: [{ operation, reversed: operation.to === from }], extent: operation.area }));
  }

  private operationsAt(frame: string): readonly Operation[] {
    const all = operationsByFrame().get(frame) ?? [];
    const known = this.isBarred ? all.filter((operation) => !this.isBarred?.(operation)) : all;
    const stated = this.stated.filter((operation) => operation.from === frame || operation.to === frame);
    return stated.length > 0 ? [...known, ...stated] : known;
  }

  private distancesTo(goal: string, most: number): Map<string, number> {
    const distances = new Map([[goal, 0]]);
    for (const [frame, distance] of distances) {
      if (distance === most) break;
      for (const operation of this.operationsAt(frame)) {
        const next = operation.from === frame ? operation.to : operation.from;
        if (!distances.has(next)) distances.set(next, distance + 1);
      }
    }
    return distances;
  }
}

/** The shortest routes that hold these operations, in this order or its reverse, at their start or their end. `link` gives the rest. */
export function routesThrough(from: string, to: string, operations: readonly Operation[], link: Link): Route[] {
  const found: Route[] = [];
  for (const middle of chains(operations)) {
    const start = startOf(middle.legs[0]);
    const end = endOf(middle.legs[middle.legs.length - 1]);
    if (start !== from && end !== to) continue;
    const tails = link(end, to);
    for (const head of link(from, start)) {
      for (const tail of tails) {
        const front = joined(head, middle);
        const route = front && joined(front, tail);
        if (route && new Set([from, ...route.legs.map(endOf)]).size > route.legs.length) found.push(route);
      }
    }
  }
  const fewest = found.reduce((least, route) => Math.min(least, route.legs.length), Number.POSITIVE_INFINITY);
  return found.filter((route) => route.legs.length === fewest);
}

function joined(first: Route, second: Route): Route | null {
  const extent = overlap(first.extent, second.extent);
  return extent && { legs: [...first.legs, ...second.legs], extent };
}

/** The ways in which these operations link up end to end. */
function chains(operations: readonly Operation[]): Route[] {
  const orders = operations.length > 1 ? [operations, operations.toReversed()] : [operations];
  return orders.flatMap((order) =>
    [order[0].from, order[0].to].flatMap((start) => {
      let route: Route | null = { legs: [], extent: WORLD };
      let at = start;
      for (const operation of order) {
        if (!route || (operation.from !== at && operation.to !== at)) return [];
        const leg = { operation, reversed: operation.from !== at };
        route = joined(route, { legs: [leg], extent: operation.area });
        at = endOf(leg);
      }
      return route ? [route] : [];
    }),
  );
}
