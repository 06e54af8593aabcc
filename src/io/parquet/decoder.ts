import { Kind } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { ArcSettings } from "../../geometry/arcs.js";
import { asBuffer } from "../files/buffers.js";
import type { Decoder } from "../format.js";
import { JsonAttributes } from "../json/attributes.js";
import { parseOwnText } from "../json/general.js";
import { WkbReader } from "../wkb/read.js";

export interface ParquetDecoding {
  arcs: ArcSettings;
  /** The length of each field's key in a chunk. */
  keyBytes: number[];
}

/**
 * The source has turned columns into rows: each is its WKB, and then `"name":value` for every field. The index has
 * where each of those starts, and where the last ends.
 */
export function decoder({ arcs, keyBytes }: ParquetDecoding, layer: Layer): Decoder {
  const attributes = new JsonAttributes(parseOwnText);
  const wkb = new WkbReader({ degrees: !layer.crs.projection, arcs });
  return ({ bytes, index, count }, batch) => {
    attributes.reset(asBuffer(bytes), new Uint32Array(0), count);
    attributes.hasProperties.fill(1);
    batch.attributes = attributes;
    for (let feature = 0, at = 0; feature < count; feature++, at += keyBytes.length + 2) {
      for (let field = 0; field < keyBytes.length; field++) {
        const key = index[at + 1 + field];
        attributes.addEntry(key, key + keyBytes[field], key + keyBytes[field] + 1, index[at + 2 + field], 0);
      }
      attributes.firstEntry[feature + 1] = attributes.entryEnd;
      try {
        batch.endFeature(
          index[at] === index[at + 1] ? Kind.Null : wkb.read(batch, attributes.view, index[at], index[at + 1]),
        );
      } catch (error) {
        batch.endRejected(userError(error));
      }
    }
  };
}
