import type * as Zlib from "node:zlib";
import type * as Zstd from "fzstd";
import { loadPackage } from "../../../core/package-file.js";
import type { Samples } from "../blocks/plane.js";
import { expandLzw } from "./lzw.js";

/** Expands a block, to no more than `most` bytes. */
type Expand = (packed: Uint8Array, most: number) => Uint8Array;

export const [PLAIN, PACK_BITS, LERC] = [1, 32773, 34887];

const inflate: Expand = (packed, most) =>
  (loadPackage("node:zlib") as typeof Zlib).inflateSync(packed, {
    maxOutputLength: most,
    chunkSize: Math.min(most + 64, 2 ** 22),
  });

/** By TIFF's number for the compression. LERC gives samples and not bytes, so it is apart. */
export const CODECS: Partial<Record<number, Expand>> = {
  [PLAIN]: (packed) => packed,
  5: expandLzw,
  8: inflate,
  32946: inflate,
  [PACK_BITS]: expandPackBits,
  50000: expandZstd,
};

function expandPackBits(packed: Uint8Array, most: number): Uint8Array {
  const out = new Uint8Array(most);
  let filled = 0;
  for (let at = 0; at + 1 < packed.length && filled < most; ) {
    const code = packed[at++];
    if (code > 128) {
      out.fill(packed[at++], filled, filled + 257 - code);
      filled += 257 - code;
    } else if (code < 128) {
      const run = packed.subarray(at, at + Math.min(code + 1, most - filled));
      out.set(run, filled);
      at += run.length;
      filled += run.length;
    }
  }
  return out.subarray(0, filled);
}

function expandZstd(packed: Uint8Array, most: number): Uint8Array {
  const { Decompress } = loadPackage("fzstd") as typeof Zstd;
  const out = new Uint8Array(most);
  let filled = 0;
  new Decompress((piece) => {
    out.set(piece, filled);
    filled += piece.length;
  }).push(packed, true);
  return out.subarray(0, filled);
}

export interface LercBlock {
  width: number;
  height: number;
  /** How many samples each pixel has. */
  dimCount: number;
  pixels: Samples[];
  /** 0 for a void, where the block has any. */
  mask?: Uint8Array | null;
}

/** `wrapping` is what the LERC data is compressed with in turn: 1 for Deflate and 2 for Zstandard. */
export function decodeLerc(packed: Uint8Array, wrapping: number, most: number): LercBlock {
  const lerc = loadPackage("lerc") as { decode(bytes: ArrayBufferLike, options: object): LercBlock };
  // Data that LERC cannot shrink is stored whole, after a header and a mask.
  const bytes = Buffer.from(wrapping ? (wrapping === 1 ? inflate : expandZstd)(packed, 2 * most + 1024) : packed);
  // The package takes the memory that the header asks for, so its rows, columns and depth are checked first.
  const version = bytes.readInt32LE(6);
  const sizes = [0, 4, 8].slice(0, version < 4 ? 2 : 3).map((at) => bytes.readUInt32LE((version < 3 ? 10 : 14) + at));
  if (bytes.toString("latin1", 0, 5) !== "Lerc2" || sizes.reduce((product, size) => product * size) > most) {
    throw new Error("a LERC block has a bad header");
  }
  return lerc.decode(new Uint8Array(bytes).buffer, { returnPixelInterleavedDims: true });
}
