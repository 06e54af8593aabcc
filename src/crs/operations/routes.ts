import type { Extent } from "../../core/crs.js";
import { overlap, WORLD } from "./extents.js";
import { isNull, needsGrid, type Operation, operationTable, PLAIN_WGS84, type Step } from "./table.js";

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

/** For each frame, its neighbours and the legs that lead to each. */
type Links = Map<string, Map<string, Leg[]>>;

const MAX_LEGS = 4;

export const startOf = ({ operation, reversed }: Leg): string => (reversed ? operation.to : operation.from);
export const endOf = ({ operation, reversed }: Leg): string => (reversed ? operation.from : operation.to);
export const stepsOf = ({ legs }: Route): Step[] => legs.flatMap((leg) => leg.operation.steps);
export const isNullRoute = (route: Route): boolean => stepsOf(route).every(isNull);

/** The frames, joined by the operations that may be chosen unasked. */
export class FrameGraph {
  private readonly links: Links = new Map();

  /** Esri's operations count only at Esri's own frames: between EPSG's they mostly repeat EPSG's. */
  constructor(extra: readonly Operation[]) {
    const { operations } = operationTable();
    const usable = operations.filter((operation) => !needsGrid(operation));
    const codes = new Set(usable.map((operation) => operation.code));
    for (const operation of [...usable, ...extra]) {
      const { code, from, to, supersededBy } = operation;
      if (supersededBy && codes.has(supersededBy)) continue;
      if (code?.startsWith("ESRI") && from.startsWith("EPSG") && to.startsWith("EPSG")) continue;
      this.link({ operation, reversed: false });
      this.link({ operation, reversed: true });
    }
  }

  /**
   * Direct routes, those through one hub, and the shortest where that is longer. Where an end is a dynamic frame, long
   * routes that avoid plain WGS 84 count too: they keep centimetres, where it loses metres.
   */
  routes(from: string, to: string): Route[] {
    if (from === to) return [{ legs: [], extent: WORLD }];
    const distances = this.distancesTo(to);
    const shortest = distances.get(from);
    if (shortest === undefined) return [];
    const { frames } = operationTable();
    const usual = Math.max(2, shortest);
    const longest = shortest > 1 && (frames[from]?.dynamic || frames[to]?.dynamic) ? MAX_LEGS : usual;
    const found: Route[] = [];
    const walk = (route: Route, visited: string[]): void => {
      for (const [next, legs] of this.links.get(visited[visited.length - 1]) ?? []) {
        const length = visited.length + (distances.get(next) ?? MAX_LEGS);
        const limit = next === PLAIN_WGS84 || visited.includes(PLAIN_WGS84) ? usual : longest;
        if (length > limit || visited.includes(next)) continue;
        for (const leg of legs) {
          const longer = joined(route, { legs: [leg], extent: leg.operation.area });
          if (longer && next === to) found.push(longer);
          else if (longer) walk(longer, [...visited, next]);
        }
      }
    };
    walk({ legs: [], extent: WORLD }, [from]);
    return found;
  }

  /** The shortest routes that hold these operations, in this order or its reverse, at their start or their end. */
  routesThrough(from: string, to: string, operations: readonly Operation[]): Route[] {
    const found: Route[] = [];
    for (const middle of chains(operations)) {
      const start = startOf(middle.legs[0]);
      const end = endOf(middle.legs[middle.legs.length - 1]);
      if (start !== from && end !== to) continue;
      const tails = this.routes(end, to);
      for (const head of this.routes(from, start)) {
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

  private link(leg: Leg): void {
    const neighbours = this.links.get(startOf(leg)) ?? new Map<string, Leg[]>();
    this.links.set(startOf(leg), neighbours);
    neighbours.set(endOf(leg), [...(neighbours.get(endOf(leg)) ?? []), leg]);
  }

  private distancesTo(goal: string): Map<string, number> {
    const distances = new Map([[goal, 0]]);
    for (const [frame, distance] of distances) {
      if (distance === MAX_LEGS) break;
      for (const next of this.links.get(frame)?.keys() ?? []) {
        if (!distances.has(next)) distances.set(next, distance + 1);
      }
    }
    return distances;
  }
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
