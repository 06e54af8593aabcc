import { rasterFiles } from "../../io/raster/open-raster.js";
import { demOf, type HeightOptions } from "./options.js";

/** Every file of the DEM, the geoid and the shift grid that the options name, none of which a run may write over. */
export function gridFiles(options: Pick<HeightOptions, "height" | "geoid"> & { shiftGrid?: string }): string[] {
  const named = [demOf(options), options.geoid, options.shiftGrid];
  return named.flatMap((path) => (typeof path === "string" ? rasterFiles(path) : []));
}
