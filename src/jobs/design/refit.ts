import type { Crs, Extent } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { type Warn, type Warning, Warnings } from "../../core/warnings.js";
import { adoptFrame } from "../../crs/compare.js";
import { geodeticExtent } from "../../crs/coordinate-system.js";
import { isEnlargement, onTrueEllipsoid } from "../../crs/figures.js";
import { toProjString } from "../../crs/write/proj.js";
import { titleOf } from "../../crs/write/wkt-parts.js";
import { areaOfUse } from "../../design/area-of-use.js";
import { nearestStandard } from "../../design/refit.js";
import { GRS80 } from "../../geodesy/ellipsoid.js";
import { loadCrs } from "../../io/crs/load.js";
import { writeWhole } from "../../io/files/output.js";
import { type DefinitionOptions, definitionOf, formatOf, openInput } from "./options.js";

export interface RefitOptions extends DefinitionOptions {
  /** A layer, over whose extent the grids are to agree. */
  input?: string;
  /** The same in degrees. With neither, it is the CRS's area of use. */
  extent?: Extent;
}

/** A standard grid that stands in for another. `groundgrid design --refit --json` prints it. */
export interface RefitResult {
  /** The version of this format. */
  version: 1;
  /** The name of the original. */
  source: string;
  /** `crs` is a PROJ string, and `parameters` are by their PROJ names, in degrees and metres. */
  best: { method: string; crs: string; parameters: Record<string, number> };
  /** The farthest that a point of the extent lies from its place on the original grid, in metres. */
  misfit: number;
  extent: Extent;
  /** Where the extent came from. */
  over: string;
  warnings: Warning[];
}

/** Turns a grid on an enlarged ellipsoid or a constant-height surface into the nearest standard one on the true ellipsoid. */
export async function refitGrid(crs: string | Crs, options: RefitOptions = {}): Promise<RefitResult> {
  return (await refitWithCrs(crs, options)).refit;
}

export async function refitWithCrs(
  given: string | Crs,
  options: RefitOptions,
): Promise<{ refit: RefitResult; crs: Crs }> {
  const format = formatOf(options);
  const warnings = new Warnings();
  const stated = loadCrs(given);
  if (!stated.projection) throw new GroundgridError("BAD_OPTION", `--refit takes a grid, and ${stated.name} is none.`);
  const place = await placeOf(stated, options, warnings.add);
  const original = withTrueEllipsoid(place.crs ? adoptFrame(stated, place.crs) : stated, warnings.add);

  const { crs: nearest, misfit } = nearestStandard(original, place.extent);
  if (nearest === original) warnings.add("ALREADY_STANDARD", `${titleOf(original)} is a standard grid already.`);
  const crs = options.name === undefined ? nearest : { ...nearest, name: options.name };
  const { method, parameters } = nearest.projection ?? stated.projection;
  if (options.out !== undefined) {
    const inputs = [given, options.from, ...(place.files ?? [])].filter((path) => typeof path === "string");
    await writeWhole(options.out, definitionOf(crs, format), { ...options, inputs });
  }
  const best = { method, crs: toProjString(crs), parameters };
  const { extent, over } = place;
  return {
    crs,
    refit: { version: 1, source: titleOf(original), best, misfit, extent, over, warnings: warnings.list() },
  };
}

async function placeOf(
  crs: Crs,
  options: RefitOptions,
  warn: Warn,
): Promise<{ extent: Extent; over: string; crs?: Crs; files?: string[] }> {
  const { input, extent } = options;
  if (input !== undefined) {
    if (extent) throw new GroundgridError("BAD_OPTION", "Give a layer or --extent, not both.");
    const reader = await openInput(input, options, warn);
    try {
      const { extent: own } = await reader.footprint();
      if (!own)
        throw new GroundgridError("NO_SOLUTION", `${input} has no geometry, so it has no extent.`, { file: input });
      const { layer, files } = reader;
      return { extent: geodeticExtent(layer.crs, own), over: `the extent of ${input}`, crs: layer.crs, files };
    } finally {
      await reader.close();
    }
  }
  const frame = options.from === undefined ? undefined : loadCrs(options.from);
  if (extent) {
    const [west, south, east, north] = extent;
    if (Math.max(Math.abs(west), Math.abs(east)) <= 180 && south >= -90 && south <= north && north <= 90)
      return { extent, over: "the given extent", crs: frame };
    throw new GroundgridError("BAD_OPTION", `--extent is west,south,east,north in degrees, not ${extent}.`);
  }
  const registered = areaOfUse(crs);
  if (registered) return { extent: registered.area, over: `the area of use of ${registered.of}`, crs: frame };
  throw new GroundgridError("BAD_OPTION", `${titleOf(crs)} has no area of use. Name a layer, or pass --extent.`);
}

/** A definition with no datum states only its raised figure. Those in use are all raised from GRS 80. */
function withTrueEllipsoid(crs: Crs, warn: Warn): Crs {
  const { frame, ellipsoid } = crs;
  if (frame || !ellipsoid || Math.abs(ellipsoid.a - GRS80.a) < 0.001 || !isEnlargement(ellipsoid, GRS80)) return crs;
  warn("ELLIPSOID_ASSUMED", "The definition names no datum, so its ellipsoid is taken to be an enlarged GRS 80.");
  return onTrueEllipsoid(crs, GRS80);
}
