import type { Limits } from "../../core/limits.js";
import { GridFile, type HeightRaster } from "./grid-file.js";
import { openGtx } from "./gtx.js";

/** Opens a GeoTIFF or a GTX file, whatever its name. */
export async function openRaster(path: string, limits: Limits): Promise<HeightRaster> {
  const file = await GridFile.open(path, limits);
  try {
    const magic = Buffer.from(await file.readUpTo(0, 4)).toString("hex");
    if (!/^(49492[ab]00|4d4d002[ab])$/.test(magic)) return { raster: await openGtx(file), crs: "degrees" };
    const { openGeoTiff } = await import("./geotiff.js");
    return await openGeoTiff(file);
  } catch (error) {
    await file.close();
    throw error;
  }
}
