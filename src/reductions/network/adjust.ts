// Weighted least squares of distances, directions, azimuths and zenith angles on a grid, by Gauss-Newton iteration.

import { GroundgridError, userError } from "../../core/errors.js";
import { DEGREES_PER_RADIAN } from "../../core/units.js";
import type { SurveyGrid } from "../direction/grid-line.js";
import { checkDatum } from "./datum.js";
import { Model } from "./equations.js";
import { carryHeights } from "./levels.js";
import type {
  AdjustedObservation,
  AdjustedPoint,
  Adjustment,
  NetworkObservation,
  NetworkOptions,
  NetworkPoint,
} from "./model.js";
import { buildNetwork, type Link, type Network, namePoints } from "./network.js";
import { type Equation, Normals } from "./normals.js";
import { roughCoordinates } from "./rough.js";

/** Metres. */
const SETTLED = 1e-6;
const MAX_ITERATIONS = 40;

type Covariance = (a: number, b: number) => number;

/** Adjusts a network, in height too where it has zenith angles. NETWORK_NOT_FIXED names the freedom or the points that the observations leave open. */
export function adjustNetwork(
  grid: SurveyGrid,
  points: readonly NetworkPoint[],
  observations: readonly NetworkObservation[],
  options: NetworkOptions = {},
): Adjustment {
  const network = buildNetwork(grid, points, observations, options);
  checkDatum(network);
  const levelled = carryHeights(network);
  const model = new Model(grid, network, roughCoordinates(grid, network), levelled);
  const { equations, covariance, iterations } = iterate(network, model);

  const degreesOfFreedom = equations.length - model.size;
  const squares = equations.reduce((sum, { misclosure }) => sum + misclosure ** 2, 0);
  const varianceFactor = degreesOfFreedom > 0 ? squares / degreesOfFreedom : null;
  const scale = options.aPosteriori ? (varianceFactor ?? 1) : 1;
  return {
    points: network.points.map((given, i): AdjustedPoint => {
      const h = model.heightUnknownOf.get(i);
      const point = h === undefined ? given : { ...given, sdHeight: Math.sqrt(scale * covariance(h, h)) };
      const u = model.unknownOf[i];
      if (u < 0 && point.position) return { ...point, position: point.position, fixed: true, ...precision(0, 0, 0) };
      const position = grid.fromGeodetic(grid.unproject(...model.plane[i]));
      const [ee, nn, en] = [covariance(u, u), covariance(u + 1, u + 1), covariance(u, u + 1)];
      return { ...point, position, fixed: false, ...precision(scale * ee, scale * nn, scale * en) };
    }),
    observations: network.links.map((link, i) => judge(link, equations[i], covariance)),
    degreesOfFreedom,
    varianceFactor,
    test: varianceFactor === null ? null : chiSquareTest(squares, degreesOfFreedom),
    iterations,
  };
}

function iterate(
  network: Network,
  model: Model,
): { equations: Equation[]; covariance: Covariance; iterations: number } {
  const start = model.equations();
  const normals = new Normals(model.size, start);
  let equations = start;
  for (let iterations = 1; iterations <= MAX_ITERATIONS; iterations++) {
    const corrections = normals.solve(equations);
    const loose = loosePoints(model, normals);
    if (loose.size > 0 && iterations > 1) break;
    if (loose.size > 0) {
      const found = `The network is not fixed: ${namePoints(network, loose)} can move without changing any observation.`;
      throw new GroundgridError("NETWORK_NOT_FIXED", `${found} Add observations there, or fix another point.`);
    }
    const move = model.correct(corrections);
    try {
      equations = model.equations();
    } catch (caught) {
      // The first pass has shown the observations sound, so a point has been thrown off the grid.
      userError(caught);
      break;
    }
    if (move < SETTLED) return { equations, covariance: normals.covariance(), iterations };
  }
  const worst = start.reduce((a, b) => (Math.abs(b.misclosure) > Math.abs(a.misclosure) ? b : a));
  const { type, from, to, row } = network.links[start.indexOf(worst)].source;
  const found = `The adjustment does not settle. The ${type} from ${from} to ${to} fits the rough coordinates worst.`;
  throw new GroundgridError("NO_SOLUTION", `${found} Check it, them, and the unit of the angles.`, { row });
}

function loosePoints({ unknownOf }: Model, normals: Normals): Set<number> {
  const loose = new Set<number>();
  for (const motion of normals.freedoms()) {
    const moves = unknownOf.map((u) => (u < 0 ? 0 : Math.hypot(motion[u], motion[u + 1])));
    const longest = moves.reduce((a, b) => Math.max(a, b), 0);
    for (const [point, move] of moves.entries()) if (move > 1e-5 * longest) loose.add(point);
  }
  return loose;
}

function precision(ee: number, nn: number, en: number): Pick<AdjustedPoint, "sdEast" | "sdNorth" | "ellipse"> {
  const [mean, spread] = [(ee + nn) / 2, Math.hypot((nn - ee) / 2, en)];
  const bearing = ((Math.atan2(2 * en, nn - ee) / 2) * DEGREES_PER_RADIAN + 180) % 180;
  const ellipse = { major: Math.sqrt(mean + spread), minor: Math.sqrt(Math.max(0, mean - spread)), bearing };
  return { sdEast: Math.sqrt(ee), sdNorth: Math.sqrt(nn), ellipse };
}

function judge({ source, read }: Link, equation: Equation, covariance: Covariance): AdjustedObservation {
  const { unknowns, coefficients, misclosure } = equation;
  let absorbed = 0;
  for (const [p, a] of unknowns.entries()) {
    for (const [q, b] of unknowns.entries()) absorbed += coefficients[p] * coefficients[q] * covariance(a, b);
  }
  const redundancy = Math.max(0, 1 - absorbed);
  // On the second face the vertical circle counts the other way.
  const residual = source.type === "zenith" && read !== source.value ? misclosure : -misclosure;
  const standardized = redundancy > 1e-4 ? residual / Math.sqrt(redundancy) : null;
  return { ...source, value: read, residual: residual * source.sd, redundancy, standardized };
}

function chiSquareTest(squares: number, degrees: number): Adjustment["test"] {
  // The lower tail is Σ xᵃ e⁻ˣ / Γ(a + 1), for a from half the degrees of freedom upwards in steps of 1.
  const x = squares / 2;
  if (squares > degrees + 10 * Math.sqrt(degrees) + 20) return "too large";
  let logGamma = degrees % 2 === 0 ? 0 : Math.log(Math.PI) / 2;
  for (let a = degrees / 2; a > 0; a--) logGamma += Math.log(a);
  let lower = 0;
  let term = Math.exp((degrees / 2) * Math.log(x) - x - logGamma);
  for (let a = degrees / 2 + 1; term > 1e-12 * lower; a++) {
    lower += term;
    term *= x / a;
  }
  if (lower < 0.025) return "too small";
  return lower > 0.975 ? "too large" : "passed";
}
