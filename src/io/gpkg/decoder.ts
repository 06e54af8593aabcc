import { type Batch, Kind } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { ArcSettings } from "../../geometry/arcs.js";
import { asBuffer } from "../files/buffers.js";
import type { Chunk, Decoder } from "../format.js";
import { WkbReader } from "../wkb/read.js";
import { ABSENT, RecordAttributes, type RowLayout } from "./attributes.js";
import { skipBlobHeader, srsOfBlob } from "./blob.js";
import { isText, Serial, sizeOf } from "./sqlite/record.js";

export interface GpkgDecoding extends RowLayout {
  /** The geometry's place in a record, or -1 in a table of attributes. */
  geometry: number;
  /** The table's `srs_id`. */
  srs: number;
  arcs: ArcSettings;
}

export function decoder(decoding: GpkgDecoding, layer: Layer): Decoder {
  const attributes = new RecordAttributes(decoding);
  const wkb = new WkbReader({ degrees: !layer.crs.projection, arcs: decoding.arcs });

  function readRow(batch: Batch, feature: number): Kind {
    if (!attributes.locate(feature))
      throw new GroundgridError("BAD_GEOPACKAGE", "The row is damaged. Get a sound copy of the file.");
    if (decoding.geometry < 0) return Kind.Null;
    const { cells, view } = attributes;
    const cell = attributes.cellOf(feature, decoding.geometry);
    const serial = cells[cell];
    if (serial === Serial.Null || serial === ABSENT) return Kind.Null;
    if (serial < Serial.Blob || isText(serial))
      throw new GroundgridError(
        "BAD_GEOPACKAGE",
        "The geometry is a number or text, and not binary. Export the layer again.",
      );
    const start = cells[cell + 1];
    const end = start + sizeOf(serial);
    const kind = wkb.read(batch, view, skipBlobHeader(view, start, end), end);
    const srs = srsOfBlob(view, start);
    if (srs > 0 && srs !== decoding.srs) {
      const message = `A geometry names the SRS ${srs}, and its table ${decoding.srs}. All are read as ${layer.crs.name}: if that is wrong, pass --from.`;
      batch.warn(feature, "SRS_MISMATCH", message);
    }
    return kind;
  }

  return (chunk: Chunk, batch: Batch): void => {
    attributes.reset(batch, asBuffer(chunk.bytes), chunk);
    batch.attributes = attributes;
    for (let feature = 0; feature < chunk.count; feature++) {
      try {
        batch.endFeature(readRow(batch, feature));
      } catch (error) {
        batch.endRejected(userError(error));
      }
    }
  };
}
