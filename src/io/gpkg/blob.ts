// GeoPackage's binary geometry: "GP", a version, flags, the SRS, an envelope if the flags say so, and then WKB.
import { GroundgridError } from "../../core/errors.js";

const MAGIC = 0x4750;
const Flag = { Little: 1, Envelope: 2, Empty: 16, Extended: 32 } as const;
const FIXED_BYTES = 8;
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

/** Where the WKB starts. */
export function skipBlobHeader(view: DataView, start: number, end: number): number {
  const flags =
    end - start >= FIXED_BYTES && view.getUint16(start) === MAGIC && view.getUint8(start + 2) === 0
      ? view.getUint8(start + 3)
      : 0xff;
  const wkb = start + FIXED_BYTES + ENVELOPE_BYTES[(flags >> 1) & 7];
  if (!(wkb <= end))
    throw new GroundgridError(
      "BAD_GEOPACKAGE",
      "The geometry does not start as a GeoPackage's does. Export the layer again.",
    );
  if (flags & Flag.Extended)
    throw new GroundgridError(
      "BAD_GEOPACKAGE",
      "The geometry is of a type that only its own program knows. Export the layer with standard types.",
    );
  return wkb;
}

export function srsOfBlob(view: DataView, start: number): number {
  return view.getInt32(start + 4, (view.getUint8(start + 3) & Flag.Little) !== 0);
}

export function blobHeaderBytes(hasEnvelope: boolean): number {
  return FIXED_BYTES + ENVELOPE_BYTES[+hasEnvelope];
}

/** `box` is west, south, east and north. */
export function writeBlobHeader(
  view: DataView,
  start: number,
  srs: number,
  box: Float64Array,
  hasEnvelope: boolean,
): void {
  view.setUint16(start, MAGIC);
  view.setUint16(start + 2, Flag.Little | (hasEnvelope ? Flag.Envelope : box[0] > box[2] ? Flag.Empty : 0));
  view.setInt32(start + 4, srs, true);
  if (!hasEnvelope) return;
  view.setFloat64(start + 8, box[0], true);
  view.setFloat64(start + 16, box[2], true);
  view.setFloat64(start + 24, box[1], true);
  view.setFloat64(start + 32, box[3], true);
}
