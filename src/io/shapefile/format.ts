import type { Batch } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { asBuffer } from "../files/buffers.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { Chunk, Decoder, Encoded, Encoder, Format } from "../format.js";
import { DbfAttributes, INDEX_SIZE } from "./dbf-attributes.js";
import { rowBytesOf } from "./dbf-header.js";
import { type ShapefileEncoding, shapefileEncoding } from "./encoding.js";
import { readShape } from "./read-shape.js";
import { shapefileSink } from "./sink.js";
import { openShapefile, type ShapefileDecoding } from "./source.js";
import { RowWriter } from "./write-row.js";
import { ShapeWriter } from "./write-shape.js";

export const shapefile: Format<ShapefileDecoding, ShapefileEncoding> = {
  open: openShapefile,
  decoder,
  encoding: async (layer, schema, options) => shapefileEncoding(layer, await schema(), options),
  encoder,
  bytesEach: ({ fields }) => rowBytesOf(fields),
  sink: shapefileSink,
};

function decoder({ fields, charset }: ShapefileDecoding, layer: Layer): Decoder {
  const attributes = new DbfAttributes(fields, charset);
  const degrees = !layer.crs.projection;
  return ({ bytes, index, count }: Chunk, batch: Batch): void => {
    attributes.reset(batch, asBuffer(bytes), index);
    batch.attributes = attributes;
    for (let at = 0; at < INDEX_SIZE * count; at += INDEX_SIZE) {
      try {
        batch.endFeature(readShape(batch, attributes.view, index[at], index[at + 1], degrees));
      } catch (error) {
        batch.endRejected(userError(error));
      }
    }
  };
}

function encoder(encoding: ShapefileEncoding, layer: Layer): Encoder {
  const [shapeBytes, rowBytes] = [new ByteWriter(), new ByteWriter()];
  const shapes = new ShapeWriter(shapeBytes, encoding.type, encoding.decimals, !layer.crs.projection);
  const rows = new RowWriter(rowBytes, encoding);
  return (batch: Batch): Encoded => {
    shapes.begin(batch);
    rows.begin(batch);
    return { count: writeFeatures(batch, shapes, rows), buffers: [shapeBytes.take(), rowBytes.take()] };
  };
}

/** On its own, since V8 compiles this loop before it has seen what follows, and would drop that code after every batch. */
function writeFeatures(batch: Batch, shapes: ShapeWriter, rows: RowWriter): number {
  let count = 0;
  for (let feature = 0; feature < batch.count; feature++) {
    if (batch.isRejected(feature)) continue;
    const refusal = shapes.refusal(batch, feature) ?? rows.write(batch, feature);
    if (refusal) batch.reject(feature, refusal);
    else {
      shapes.write(batch, feature);
      count++;
    }
  }
  return count;
}
