import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { GroundgridError, userError } from "../../core/errors.js";
import { DEFAULT_LIMITS, type Limits } from "../../core/limits.js";
import { expandPatterns } from "../files/glob.js";
import { ASC_START, openAsc } from "./asc.js";
import { BlockCache } from "./blocks/cache.js";
import { GridFile } from "./grid-file.js";
import { openGtx } from "./gtx.js";
import { openHgt } from "./hgt.js";
import type { Image } from "./image.js";
import { joinImages } from "./mosaic/join.js";
import { openVrt, VRT_START, vrtSources } from "./mosaic/vrt.js";
import { SIDECAR_NAME, sidecarsOf } from "./sidecars.js";
import { readDirectories, TIFF_START } from "./tiff/directory.js";
import { referenceOfKeys } from "./tiff/geo-keys.js";
import { openGeoTiff } from "./tiff/images.js";

const START_BYTES = 1024;

export interface RasterOptions {
  limits: Limits;
  cache?: BlockCache;
  /** Also give the further images of a GeoTIFF. */
  withSubgrids?: boolean;
}

/**
 * Opens a raster of any format, or the tiles that a glob matches. It reads no values yet, and leaves nothing to close.
 * All is synchronous, since `transformPoint()` is.
 */
export function openRaster(given: string, { limits, cache = new BlockCache(), withSubgrids }: RasterOptions): Image[] {
  const open = (path: string, within: string[]): Image[] => {
    const file = new GridFile(path, limits);
    return file.whileOpen(() => {
      const start = startOf(file);
      if (/\.hgt$/i.test(path)) return [openHgt(file, cache)];
      if (TIFF_START.test(start)) return openGeoTiff(file, cache, !withSubgrids);
      if (ASC_START.test(start)) return [openAsc(file, cache)];
      if (!VRT_START.test(start)) return [openGtx(file, cache)];
      if (within.includes(resolve(path)) || within.length > 8)
        throw file.refuse("is among its own tiles. Make it again.");
      return [openVrt(file, (tile) => alone(open(tile, [...within, resolve(path)])))];
    });
  };
  const paths = tilesOf(given);
  return paths.length === 1 ? open(paths[0], []) : [joinImages(paths.map((path) => alone(open(path, []))))];
}

function alone([image, ...subgrids]: Image[]): Image {
  if (subgrids.length > 0) throw image.file.refuse("has subgrids, which a mosaic would lose. Give it alone.");
  return image;
}

/**
 * Every file that a raster is read from, with the tiles of a mosaic and all sidecars. It does not fail: what is missing
 * or damaged is listed as it is named, and is refused when it is opened.
 */
export function rasterFiles(given: string): string[] {
  const files = new Set(orElse(() => tilesOf(given), [given]));
  // A set's loop also visits what is added to it on the way.
  for (const path of files) for (const part of orElse(() => partsOf(path), [])) files.add(part);
  return [...files];
}

/** The files that one file draws on. */
function partsOf(path: string): string[] {
  if (SIDECAR_NAME.test(path)) return [];
  const file = new GridFile(path, DEFAULT_LIMITS);
  const start = startOf(file);
  if (VRT_START.test(start)) return vrtSources(file);
  const isTiff = TIFF_START.test(start);
  if (!isTiff && !ASC_START.test(start)) return [];
  const { prj, ...others } = sidecarsOf(path);
  // A .prj that a GeoTIFF does not need may well be that of a shapefile of the same name.
  const isOwn = prj && (!isTiff || referenceOfKeys(readDirectories(file)[0].geoKeys()).crs === null);
  return [...Object.values(others), isOwn ? prj : undefined].filter((name) => name !== undefined);
}

function tilesOf(given: string): string[] {
  if (existsSync(given) || !/[*?[{]/.test(given)) return [given];
  const tiles = expandPatterns([given]).paths.filter((path) => !SIDECAR_NAME.test(path));
  if (tiles.length > 0) return tiles;
  throw new GroundgridError("FILE_NOT_FOUND", `No raster matches ${given}. Check the pattern, and the folder.`);
}

function startOf(file: GridFile): string {
  return file.readUpTo(0, START_BYTES).toString("latin1");
}

function orElse(list: () => string[], otherwise: string[]): string[] {
  try {
    return list();
  } catch (caught) {
    userError(caught);
    return otherwise;
  }
}
