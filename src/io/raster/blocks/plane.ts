import { type GridFile, swapBytes } from "../grid-file.js";

export type Samples =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface SampleType {
  new (length: number): Samples;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Samples;
  readonly BYTES_PER_ELEMENT: number;
}

/** One band's samples as a file stores them: in blocks of one shape, of which the last row may be cut short. */
export interface Plane {
  /** Tells it from every other plane, and is the same on every thread. */
  id: string;
  type: SampleType;
  width: number;
  height: number;
  blockWidth: number;
  blockHeight: number;
  /** A block's samples, row by row. Null for a block that the file leaves out. */
  decode(across: number, down: number): Samples | null;
}

const FEWEST_ROWS = 32;
const MOST_SAMPLES = 2 ** 20;

/** How many rows to take at once from a file that stores them one by one, so that a parcel seldom spans two blocks. */
export function rowsAtOnce(width: number): number {
  return Math.max(1, Math.min(FEWEST_ROWS, Math.floor(MOST_SAMPLES / width)));
}

/** Plain big-endian rows, from byte `start` of a file. */
export function bigEndianPlane(file: GridFile, type: SampleType, width: number, height: number, start: number): Plane {
  const blockHeight = rowsAtOnce(width);
  const rowBytes = width * type.BYTES_PER_ELEMENT;
  function decode(_across: number, down: number): Samples {
    const rows = Math.min(blockHeight, height - down * blockHeight);
    const bytes = file.read(start + down * blockHeight * rowBytes, rows * rowBytes);
    swapBytes(bytes, type.BYTES_PER_ELEMENT);
    return new type(bytes.buffer, 0, rows * width);
  }
  return { id: file.id, type, width, height, blockWidth: width, blockHeight, decode };
}
