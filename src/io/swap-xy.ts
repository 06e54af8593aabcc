import type { Batch } from "../core/batch.js";
import { swapPairs } from "../geometry/plane.js";
import type { Chunk, Decoder } from "./format.js";

/** With `swapXy`, a decoder for a file that holds latitude or northing first, whatever its format. */
export function inAxisOrder(decode: Decoder, swapXy = false): Decoder {
  if (!swapXy) return decode;
  return (chunk: Chunk, batch: Batch): void => {
    batch.isNorthFirst = true;
    decode(chunk, batch);
    batch.isNorthFirst = false;
    swapPairs(batch.xy, batch.vertexCount);
  };
}
