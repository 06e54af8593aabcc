import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import type { Warn } from "../core/warnings.js";
import { obliqueConicThrough } from "../projections/oblique-conic.js";
import type { Grid } from "./distortion.js";
import { coneOrigin, type Family, familyOf, type Parameters, toMinute } from "./families.js";
import { Fit, refineToMinimax } from "./fit.js";
import type { DesignMethod } from "./methods.js";
import { completed, onMinutes, tidied } from "./publish.js";
import type { Samples } from "./samples.js";
import { figureOf, type Objective, type Score, scoreGrids } from "./score.js";
import type { Site, Terrain } from "./terrain.js";

export interface Brief {
  /** The frame and the unit that the grids are to have. */
  base: Crs;
  methods: readonly DesignMethod[];
  objective: Objective;
  round: boolean;
  /** In ppm. */
  tolerances: readonly number[];
  /** Three points for the oblique conic to pass through. */
  route?: number[][];
}

export interface Scored {
  grid: Grid;
  score: Score;
  /** With `round`: the grid as it was fitted. */
  unrounded?: Scored;
}

/** The best grid of each method, with its figures from the points themselves, best first. */
export async function rankGrids(samples: Samples, terrain: Terrain, brief: Brief, warn: Warn): Promise<Scored[]> {
  const { base, objective } = brief;
  const site = { ...terrain, lon: terrain.lon - (base.primeMeridian ?? 0) };
  const fits = brief.methods.map((method) => {
    const pinned = method === "oblique_conic" && brief.route;
    return new Fit(method, pinned ? alongRoute(pinned, site, base) : familyOf(method, site), base, terrain);
  });
  if (objective === "minimax") await refineToMinimax(fits, samples);

  const drafts = fits.flatMap((fit) => {
    const { parameters } = fit;
    if (!parameters) return [];
    const fitted = { grid: fit.grid(tidied(fit, parameters)), decimals: 10 };
    return brief.round ? [fitted, { grid: fit.grid(onMinutes(fit, parameters)), decimals: 6 }] : [fitted];
  });
  const unscaled = await scoreGrids(
    samples,
    drafts.map(({ grid }) => grid),
  );
  const grids = drafts.flatMap(({ grid, decimals }, index) => {
    const score = unscaled[index];
    return score ? [completed(grid, score, objective, decimals, samples.extent)] : [];
  });
  const scores = await scoreGrids(samples, grids, brief.tolerances);

  const ranked = brief.methods.flatMap((method): Scored[] => {
    const own = grids.flatMap((grid, index) => {
      const score = scores[index];
      return score && grid.projection.method === method ? [{ grid, score }] : [];
    });
    if (own.length === (brief.round ? 2 : 1)) return [brief.round ? { ...own[1], unrounded: own[0] } : own[0]];
    warn("METHOD_LEFT_OUT", `No ${method} grid covers all the points, so that method is left out.`);
    return [];
  });
  if (ranked.length === 0) {
    const reason = `No grid of ${brief.methods.join(" or ")} covers all the points. Split the area, or check its CRS.`;
    throw new GroundgridError("NO_SOLUTION", reason);
  }
  return ranked.sort((a, b) => Math.round(1e4 * (figureOf(a.score, objective) - figureOf(b.score, objective))));
}

/** Vasilca's construction, which leaves only the scale to be fitted. */
function alongRoute(route: number[][], site: Site, { primeMeridian = 0 }: Crs): Family {
  const points = route.map(([lon, lat]) => [lon - primeMeridian, lat]);
  const { parameters } = obliqueConicThrough(points, site.ellipsoid, coneOrigin(site).h_0);
  const origin = ["lat_0", "lon_0", "lat_ts"].map((name) => [name, toMinute(parameters[name])]);
  const pinned: Parameters = { ...parameters, ...Object.fromEntries(origin) };
  return { parameters: () => pinned, starts: [[]], steps: [], angles: ["lat_p", "lon_p", "z_k"] };
}
