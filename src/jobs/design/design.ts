import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { wrapDegrees } from "../../core/units.js";
import { type Warn, Warnings } from "../../core/warnings.js";
import { utmCrs } from "../../crs/catalogue/utm.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { toProjString } from "../../crs/write/proj.js";
import { crsText, isStandard } from "../../crs/write/text.js";
import { compareScaled, judgeTolerance, recommend } from "../../design/advice.js";
import { type Grid, scanDistortion } from "../../design/distortion.js";
import { METHOD_NAMES } from "../../design/methods.js";
import type { Assessment, Candidate, Design } from "../../design/outcome.js";
import { pictureOf } from "../../design/picture.js";
import { type Brief, rankGrids, type Scored } from "../../design/rank.js";
import { type Samples, STRIDE } from "../../design/samples.js";
import { scaledToGround } from "../../design/scaled.js";
import { figureOf, type Objective, type Score, scoreGrids } from "../../design/score.js";
import { summariseTerrain, type Terrain } from "../../design/terrain.js";
import { loadCrs } from "../../io/crs/load.js";
import { Output } from "../../io/files/output.js";
import { utmZone } from "../../projections/zones.js";
import { designReport } from "../../report/design.js";
import { HEIGHT_UNITS } from "../../stages/heights/options.js";
import { checkDesignOptions, type DesignOptions, definitionOf, formatOf, inputsOf } from "./options.js";
import { noteFrames, readRoute } from "./overlay.js";
import { readTerrain } from "./terrain.js";

export type { DesignOptions } from "./options.js";

/** Past this many degrees, a surveyor will notice that grid north is not north. */
const NOTABLE_CONVERGENCE = 2;

/** Fits a low-distortion grid of each method to the terrain of a layer, and recommends one. */
export async function designGrid(input: string, options: DesignOptions): Promise<Design> {
  return (await designWithCrs(input, options)).design;
}

/** {@link designGrid}, with the best grid as a CRS that has the layer's frame. */
export async function designWithCrs(input: string, options: DesignOptions): Promise<{ design: Design; crs: Crs }> {
  const { methods, objective, tolerances } = checkDesignOptions(options);
  const existing = [options.evaluate ?? []].flat().map((each) => loadGrid(each, "--evaluate"));
  const toScale = options.scale === undefined ? undefined : loadGrid(options.scale, "--scale");
  const warnings = new Warnings();
  const warn = warnings.add;
  const inputs = inputsOf(input, options);
  const output = new Output({ overwrite: options.overwrite, signal: options.signal, inputs });
  const paths = [options.out, options.report, options.points].filter((path) => path !== undefined);
  for (const path of paths) output.check(path);

  const { samples, layer, files, ...read } = await readTerrain(input, options, warnings);
  try {
    inputs.push(...files);
    const terrain = await summariseTerrain(samples);
    noteShape(terrain, warn);
    const route = options.route === undefined ? undefined : await readRoute(options.route, layer, options, warn);
    const { round = false, unit = "m" } = options;
    const { frame, primeMeridian } = layer.crs;
    const base = { name: "", frame, primeMeridian, unit: HEIGHT_UNITS[unit] };
    const ranked = await rankGrids(samples, terrain, { base, methods, objective, round, tolerances, route }, warn);

    const candidates = ranked.map((each) => candidateOf(each, objective));
    const { best, reason } = recommend(candidates, objective);
    const { grid, score } = ranked[candidates.indexOf(best)];
    const crs = { ...grid, name: options.name ?? `${frame?.name ?? "Local"} / low-distortion ${best.method}` };
    noteConvergence(crs, terrain, warn);
    const [baseline, ...evaluated] = await assessExisting(existing, samples, terrain, layer, tolerances, warn);
    const scaled =
      toScale && (await scaledCandidate(toScale, samples, terrain, layer, { objective, round, tolerances }, warn));
    const figure = (each: Candidate): number => Math.round(1e4 * figureOf(each, objective));
    const [west, south, east, north] = samples.extent;
    const design: Design = {
      version: 1,
      input,
      objective,
      unit,
      best,
      reason: scaled ? `${reason} ${compareScaled(scaled, best, objective)}` : reason,
      candidates: scaled ? [...candidates, scaled].sort((a, b) => figure(a) - figure(b)) : candidates,
      baseline,
      evaluated: evaluated as Assessment[],
      tolerances: tolerances.map((ppm) => judgeTolerance(ppm, best, candidates, terrain, objective)),
      terrain: {
        points: samples.count,
        extent: [wrapDegrees(west), south, wrapDegrees(east), north],
        frame: frame?.name,
        lowest: terrain.lowest,
        highest: terrain.highest,
        mean: terrain.height,
        ...read,
      },
      warnings: warnings.list(),
    };

    if (options.out !== undefined) await output.writeFile(options.out, definitionOf(crs, formatOf(options)));
    if (options.report !== undefined)
      await output.writeFile(options.report, designReport(design, await pictureOf(samples, grid, score)));
    if (options.points !== undefined) await writePoints(options.points, output, samples, grid);
    await output.commit();
    return { design, crs };
  } finally {
    await Promise.all([output.discard(), samples.close()]);
  }
}

function loadGrid(given: string | Crs, flag: string): Crs {
  const crs = loadCrs(given);
  if (!crs.projection) throw new GroundgridError("BAD_OPTION", `${flag} takes a grid, and ${crs.name} is none.`);
  return crs;
}

function candidateOf({ grid, score, unrounded }: Scored, objective: Objective): Candidate {
  const { method, parameters } = grid.projection;
  const assessment = { name: METHOD_NAMES[method], method, crs: toProjString(grid), ...score };
  const rounding = unrounded && {
    cost_ppm: figureOf(score, objective) - figureOf(unrounded.score, objective),
    unrounded: { ...assessment, crs: toProjString(unrounded.grid), ...unrounded.score },
  };
  return { ...assessment, standard: isStandard(grid), parameters, ...(rounding && { rounding }) };
}

async function scaledCandidate(
  crs: Crs,
  samples: Samples,
  terrain: Terrain,
  layer: Layer,
  { objective, round, tolerances }: Pick<Brief, "objective" | "round" | "tolerances">,
  warn: Warn,
): Promise<Candidate> {
  const given = { ...crs, ellipsoid: crs.ellipsoid ?? samples.ellipsoid } as Grid;
  const [before] = await scoreGrids(samples, [given]);
  if (!before) throw new GroundgridError("OUT_OF_DOMAIN", `${given.name} does not cover all the points.`);
  noteFrames(given.name, given, layer.crs, warn);
  const { grid, combined } = scaledToGround(given, before, objective, round ? 6 : 10, [
    wrapDegrees(terrain.lon),
    terrain.lat,
  ]);
  const [score] = await scoreGrids(samples, [grid], tolerances);
  return { ...candidateOf({ grid, score: score as Score }, objective), name: grid.name, method: "scaled", combined };
}

/** The UTM zone, which may be null, and then the user's grids. */
async function assessExisting(
  given: readonly Crs[],
  samples: Samples,
  terrain: Terrain,
  layer: Layer,
  tolerances: readonly number[],
  warn: Warn,
): Promise<(Assessment | null)[]> {
  const utm = utmCrs(layer.crs, utmZone(wrapDegrees(terrain.lon), terrain.lat), terrain.lat < 0);
  const grids = [utm, ...given].map((crs) => ({ ...crs, ellipsoid: crs.ellipsoid ?? samples.ellipsoid }) as Grid);
  const scores = await scoreGrids(samples, grids, tolerances);
  return grids.map((grid, index) => {
    const score = scores[index];
    noteFrames(grid.name, grid, layer.crs, warn);
    if (!coordinateSystem(grid).projection?.conformal) {
      const figures = "so its figures are a mean over all directions, and some directions are worse";
      warn("NOT_CONFORMAL", `${grid.name} is not conformal, ${figures}.`);
    }
    if (score) return { name: grid.name, method: grid.projection.method, crs: crsText(grid), ...score };
    if (index > 0) throw new GroundgridError("OUT_OF_DOMAIN", `${grid.name} does not cover all the points.`);
    warn("NO_BASELINE", `${grid.name} does not cover all the points, so there is no baseline.`);
    return null;
  });
}

function noteShape({ shape }: Terrain, warn: Warn): void {
  if (shape === "point")
    warn(
      "ONE_PLACE",
      "All the points lie at one place. Each grid is true there, which says nothing of the land around.",
    );
  if (shape === "line")
    warn("ONE_LINE", "All the points lie on one line. The ground on either side of it is taken to be level with it.");
}

function noteConvergence(crs: Crs, { lon, lat }: Terrain, warn: Warn): void {
  const convergence = Math.abs(coordinateSystem(crs).factors(wrapDegrees(lon), lat)?.convergence ?? 0);
  if (convergence < NOTABLE_CONVERGENCE) return;
  const cause = "The grid's axis lies far off, to follow the slope of the land";
  warn(
    "GRID_TURNED",
    `${cause}, so grid north is ${convergence.toFixed(1)}° from true north. Use it on this land only.`,
  );
}

async function writePoints(path: string, output: Output, samples: Samples, grid: Grid): Promise<void> {
  const file = await output.create(path);
  await file.write("lon,lat,h,weight,ppm\n");
  await scanDistortion(samples, [grid], (_, chunk, ppm) => {
    const rows = Array.from(ppm, (value, point) => {
      const [lon, lat, h, weight] = chunk.subarray(STRIDE * point);
      return `${wrapDegrees(lon).toFixed(9)},${lat.toFixed(9)},${h.toFixed(4)},${weight},${value.toFixed(4)}\n`;
    });
    return file.write(rows.join(""));
  });
}
