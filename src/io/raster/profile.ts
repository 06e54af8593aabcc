import type { Unit } from "../../core/crs.js";
import { boxOf, type Raster } from "../../geodesy/raster.js";
import { type Band, type Image, type Reference, rasterOf, unitOf } from "./image.js";
import { openRaster, type RasterOptions } from "./open-raster.js";

// What a raster is for, by PROJ's profile of GeoTIFF for geodetic grids: its TYPE, and the description of each band.

export type Purpose = "DEM" | "geoid model" | "shift grid";

const TYPES: Partial<Record<string, { is: string; purpose?: Purpose }>> = {
  HORIZONTAL_OFFSET: { is: "a shift grid, for --shift-grid", purpose: "shift grid" },
  GEOGRAPHIC_3D_OFFSET: { is: "a shift grid, for --shift-grid", purpose: "shift grid" },
  VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL: { is: "a geoid model, for --geoid", purpose: "geoid model" },
  VERTICAL_OFFSET_VERTICAL_TO_VERTICAL: { is: "a grid between two vertical datums" },
  ELLIPSOIDAL_HEIGHT_OFFSET: { is: "a grid between the heights of two frames" },
  GEOCENTRIC_TRANSLATION: { is: "a grid of geocentric translations" },
  VELOCITY: { is: "a grid of velocities" },
  DEFORMATION_MODEL: { is: "a part of a deformation model" },
};
const GEOID_BANDS = ["geoid_undulation", "hydroid_height"];
const OTHER_QUANTITY = /_(offset|accuracy|uncertainty|translation|velocity)$/;

/** Refuses an image that says it is something else. */
export function checkPurpose({ file, metadata: { TYPE = "" }, isPicture }: Image, purpose: Purpose): void {
  if (isPicture)
    throw file.refuse(`is a picture, and its colours are no ${purpose}. Get the values that it was drawn from.`);
  const known = TYPES[TYPE];
  if (known && known.purpose !== purpose) throw file.refuse(`is not a ${purpose}. Its TYPE is ${TYPE}: ${known.is}.`);
}

/** The images in the order in which to look for a point: each subgrid before the grids that hold it. */
export function finestFirst(images: readonly Image[]): Image[] {
  const ordered: Image[] = [];
  for (const image of images) {
    const box = boxOf(image);
    const slack = 1e-3 * Math.abs(image.transform[1]);
    const parent = ordered.findIndex((other) =>
      boxOf(other).every((edge, side) => (side < 2 ? edge <= box[side] + slack : edge >= box[side] - slack)),
    );
    ordered.splice(parent < 0 ? ordered.length : parent, 0, image);
  }
  return ordered;
}

/** A DEM or a geoid model, with what its file says of it. */
export interface HeightRaster extends Reference {
  /** In the order in which to look for a point. A DEM has one. */
  rasters: Raster[];
  /** The vertical CRS that a geoid model leads to, such as "EPSG:5782". */
  leadsTo?: string;
}

export function openHeightRaster(path: string, purpose: "DEM" | "geoid model", options: RasterOptions): HeightRaster {
  const images = openRaster(path, { ...options, withSubgrids: purpose !== "DEM" });
  for (const image of images) checkPurpose(image, purpose);
  const [main] = images;
  const unitIn = (image: Image): Unit | undefined => unitOf(image, heightBand(image, purpose));
  const unit = unitIn(main);
  if (purpose !== "DEM" && images.some((image) => (unitIn(image)?.size ?? 1) !== (unit?.size ?? 1))) {
    throw main.file.refuse(`is in "${unit?.name}", or in several units. A geoid model is in metres or in feet.`);
  }
  const rasters = finestFirst(images).map((image) => rasterOf(image, heightBand(image, purpose)));
  const code = main.metadata.target_crs_epsg_code;
  return { ...main.reference(), unit, rasters, leadsTo: code && `EPSG:${code}` };
}

function heightBand({ file, bands }: Image, purpose: Purpose): Band {
  const nameOf = (band: Band): string => band.metadata.DESCRIPTION ?? "";
  const named = purpose === "DEM" ? undefined : bands.find((band) => GEOID_BANDS.includes(nameOf(band)));
  if (named || !OTHER_QUANTITY.test(nameOf(bands[0]))) return named ?? bands[0];
  throw file.refuse(`is not a ${purpose}: its first band is ${nameOf(bands[0])}. Give a file that is.`);
}
