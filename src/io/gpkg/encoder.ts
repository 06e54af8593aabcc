import { NumberText } from "../../core/attributes.js";
import { type Batch, Kind } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { Encoded, Encoder } from "../format.js";
import { WkbWriter } from "../wkb/write.js";
import { blobHeaderBytes, writeBlobHeader } from "./blob.js";
import type { GpkgEncoding } from "./encoding.js";
import { mostHeaderBytes, Serial, writeHeader } from "./sqlite/record.js";
import { CellWriter } from "./write-cells.js";

/** The doubles that tell the sink of each record. Its key is NaN where it asks for none. */
export const NOTE = { start: 0, end: 1, key: 2, shape: 3, box: 4, size: 8 } as const;
/** A shape is a {@link Kind} with these added. */
export const [WITH_Z, WITH_M] = [8, 16];

/** Its buffers are the records, a note on each, and the widening of each field. The sink only has to put them on pages. */
export function encoder(encoding: GpkgEncoding, layer: Layer): Encoder {
  const out = new ByteWriter();
  const wkb = new WkbWriter(out, encoding.decimals);
  const cells = new CellWriter(out, encoding, layer.added ?? []);
  // The first stands for the key, and stays null.
  const serials = new Uint32Array(encoding.names.length);
  const room = mostHeaderBytes(serials.length);

  function writeGeometry(batch: Batch, feature: number): number {
    const start = out.length;
    const hasEnvelope = batch.kinds[feature] !== Kind.Point && batch.vertexOf(feature + 1) > batch.vertexOf(feature);
    out.length += blobHeaderBytes(hasEnvelope);
    wkb.write(batch, feature);
    writeBlobHeader(out.view, start, encoding.srs, wkb.box, hasEnvelope);
    return Serial.Blob + 2 * (out.length - start);
  }

  function keyOf(batch: Batch, feature: number): number {
    if (encoding.key !== "id") return encoding.key === "position" ? batch.numberOf(feature) : Number.NaN;
    const id = batch.attributes.members(feature)?.get("id");
    return id instanceof NumberText ? Number(id.text) : Number.NaN;
  }

  return (batch: Batch): Encoded => {
    const notes = new Float64Array(NOTE.size * batch.count);
    let at = 0;
    wkb.begin(batch);
    cells.begin(batch);
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) continue;
      const kind = batch.kinds[feature];
      out.reserve(room + blobHeaderBytes(true));
      out.length += room;
      const body = out.length;
      serials[1] = kind === Kind.Null ? Serial.Null : writeGeometry(batch, feature);
      cells.write(feature, serials, 2);
      notes[at + NOTE.start] = writeHeader(out.bytes, body, serials);
      notes[at + NOTE.end] = out.length;
      notes[at + NOTE.key] = keyOf(batch, feature);
      notes[at + NOTE.shape] = kind === Kind.Null ? kind : kind + (wkb.hasZ ? WITH_Z : 0) + (wkb.hasM ? WITH_M : 0);
      for (let side = 0; side < 4; side++) notes[at + NOTE.box + side] = wkb.box[side];
      at += NOTE.size;
    }
    return { count: at / NOTE.size, buffers: [out.take(), new Uint8Array(notes.buffer), cells.widenings.slice()] };
  };
}
