/** A point of a search, and its cost. */
export interface Trial {
  at: number[];
  cost: number;
}

export type Cost = (at: readonly number[]) => number;

export interface Search {
  /** The size of the first move along each axis. */
  steps: readonly number[];
  /** The search ends when the simplex's costs agree this closely. */
  tolerance: number;
}

const MOVES_PER_AXIS = 150;
const RESTARTS = 8;
const SCOUTING_MOVES_PER_AXIS = 8;

/**
 * The lowest cost found from several starts, each scouted briefly and the two most promising followed to the end.
 * It needs no derivative, so it serves the kinked cost of minimax too. A cost of Infinity marks a place out of bounds.
 */
export function minimise(cost: Cost, starts: readonly number[][], search: Search): Trial {
  const scouted = starts.map((at) => ({ at, cost: cost(at) }));
  if (search.steps.length === 0) return scouted[0];
  return scouted
    .map((start) => (start.cost < Infinity ? descend(cost, start, search, SCOUTING_MOVES_PER_AXIS) : start))
    .sort(byCost)
    .slice(0, 2)
    .map((start) => (start.cost < Infinity ? settle(cost, start, search) : start))
    .sort(byCost)[0];
}

/** A simplex can collapse on a ridge short of the minimum, so it starts afresh until that gains nothing. */
function settle(cost: Cost, start: Trial, { steps, tolerance }: Search): Trial {
  let best = start;
  for (let round = 0; round < RESTARTS; round++) {
    const scaled = steps.map((step) => step * (round % 2 === 0 ? 0.3 : -0.05));
    const next = descend(cost, best, { steps: scaled, tolerance }, MOVES_PER_AXIS);
    const gain = best.cost - next.cost;
    best = next;
    if (round > 0 && gain <= tolerance) break;
  }
  return best;
}

/** The downhill simplex of Nelder and Mead (1965). */
function descend(cost: Cost, start: Trial, { steps, tolerance }: Search, movesPerAxis: number): Trial {
  const axes = steps.length;
  const trial = (at: number[]): Trial => ({ at, cost: cost(at) });
  const towards = (from: number[], to: number[], share: number): Trial =>
    trial(from.map((value, axis) => value + share * (to[axis] - value)));

  let simplex = [start, ...steps.map((step, axis) => trial(start.at.with(axis, start.at[axis] + step)))].sort(byCost);
  for (let move = 0; move < movesPerAxis * axes; move++) {
    const [best, worst] = [simplex[0], simplex[axes]];
    if (worst.cost - best.cost <= tolerance) break;
    const others = simplex.slice(0, axes);
    const centre = steps.map((_, axis) => others.reduce((sum, { at }) => sum + at[axis], 0) / axes);
    const reflected = towards(centre, worst.at, -1);
    if (reflected.cost < best.cost) {
      const expanded = towards(centre, worst.at, -2);
      simplex[axes] = expanded.cost < reflected.cost ? expanded : reflected;
    } else if (reflected.cost < simplex[axes - 1].cost) {
      simplex[axes] = reflected;
    } else {
      const contracted = towards(centre, worst.at, reflected.cost < worst.cost ? -0.5 : 0.5);
      if (contracted.cost < Math.min(worst.cost, reflected.cost)) simplex[axes] = contracted;
      else simplex = simplex.map((vertex) => (vertex === best ? best : towards(best.at, vertex.at, 0.5)));
    }
    simplex.sort(byCost);
  }
  return simplex[0];
}

function byCost(a: Trial, b: Trial): number {
  return a.cost === b.cost ? 0 : a.cost < b.cost ? -1 : 1;
}
