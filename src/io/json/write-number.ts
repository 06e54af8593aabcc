import type { ByteWriter } from "../files/byte-writer.js";
import { NUMBER_BYTES, writeExact, writeFixed } from "../text/decimal.js";

/** Spells `values[index]`, which is below 10¹⁵. One that `isReal` has a point even where it is whole. */
export function writeNumber(out: ByteWriter, values: Float64Array, index: number, isReal: boolean): void {
  out.reserve(NUMBER_BYTES);
  out.length =
    !isReal && Number.isInteger(values[index])
      ? writeFixed(out.view, out.length, values, index, 0)
      : writeExact(out.view, out.length, values, index);
}
