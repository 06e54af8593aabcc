import { sameCrs } from "../../../crs/compare.js";
import { type Band, type Image, type Reference, rasterOf, unitOf } from "../image.js";
import { readTiles, type Tile } from "./tiles.js";

/** How far, in pixels, a tile's nodes may be from the mosaic's: a header's numbers are rounded. */
const MISFIT = 0.01;

/** Rasters on one lattice as one image. Only their headers are read here. */
export function joinImages(images: readonly Image[]): Image {
  const [first] = images;
  const t = first.transform;
  const corners = images.map((image) => {
    checkAlike(image, first);
    return cornerOf(image, first);
  });
  const least = (values: number[]): number => values.reduce((a, b) => Math.min(a, b));
  const left = least(corners.map(([column]) => column));
  const top = least(corners.map(([, row]) => row));
  const width = -least(corners.map(([column], at) => -column - images[at].width)) - left;
  const height = -least(corners.map(([, row], at) => -row - images[at].height)) - top;
  const bandCount = least(images.map(({ bands }) => bands.length));
  const bands = first.bands.slice(0, bandCount).map((band, index): Band => {
    const tiles = images.map((image, at): Tile => {
      const { read } = rasterOf(image, image.bands[index]);
      return { left: corners[at][0] - left, top: corners[at][1] - top, columns: image.width, rows: image.height, read };
    });
    return { ...band, scale: 1, offset: 0, read: readTiles(tiles, width, height) };
  });
  const transform = [t[0] + left * t[1] + top * t[2], t[1], t[2], t[3] + left * t[4] + top * t[5], t[4], t[5]];
  return { ...first, width, height, transform, bands };
}

/** The node of `first`'s lattice that is the first of `image`. */
function cornerOf(image: Image, first: Image): [column: number, row: number] {
  const [t, own] = [first.transform, image.transform];
  const determinant = t[1] * t[5] - t[2] * t[4];
  const placeOf = (column: number, row: number): number[] => {
    const x = own[0] + own[1] * column + own[2] * row - t[0];
    const y = own[3] + own[4] * column + own[5] * row - t[3];
    return [(x * t[5] - y * t[2]) / determinant - column, (y * t[1] - x * t[4]) / determinant - row];
  };
  const places = [placeOf(0, 0), placeOf(image.width, 0), placeOf(0, image.height)];
  const [column, row] = places[0].map(Math.round);
  if (places.every(([x, y]) => Math.abs(x - column) < MISFIT && Math.abs(y - row) < MISFIT)) return [column, row];
  const found = `has pixels of another size than ${first.file.path}, or out of step with its`;
  throw image.file.refuse(`${found}. Leave one out, or resample the tiles into one file with gdalwarp.`);
}

function checkAlike(image: Image, first: Image): void {
  const [own, wanted] = [image.reference(), first.reference()];
  const differs = sameHorizontal(own, wanted) ? differenceInValues(image, first, 0, 0) : "its CRS";
  if (!differs) return;
  const found = `differs from ${first.file.path} in ${differs}, so they are not tiles of one mosaic`;
  throw image.file.refuse(`${found}. Narrow the glob, or bring them together with gdalwarp.`);
}

function sameHorizontal({ crs: one, unknownCode }: Reference, other: Reference): boolean {
  const { crs } = other;
  if (typeof one !== "object" || typeof crs !== "object" || !one || !crs || one === crs) {
    return one === crs && unknownCode === other.unknownCode;
  }
  return sameCrs({ ...one, vertical: undefined }, { ...crs, vertical: undefined });
}

/** What keeps the values of two tiles, in a band of each, from being the same kind of thing. */
export function differenceInValues(one: Image, other: Image, band: number, otherBand: number): string | undefined {
  if (one.isPicture !== other.isPicture && (one.isPicture || other.isPicture)) return "being a picture";
  if (one.metadata.TYPE !== other.metadata.TYPE) return "its TYPE";
  const [size, otherSize] = [unitOf(one, one.bands[band]), unitOf(other, other.bands[otherBand])].map(
    (unit) => unit?.size ?? 1,
  );
  if (!Object.is(size, otherSize)) return "the unit of its values";
  const [first, second] = [one.reference(), other.reference()];
  const datums = first.vertical?.datum && second.vertical?.datum && first.vertical.datum !== second.vertical.datum;
  if (datums || (first.type === "ellipsoidal") !== (second.type === "ellipsoidal")) return "its vertical datum";
  return undefined;
}
