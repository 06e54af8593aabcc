const CLEAR = 256;
const END = 257;
const MOST_CODES = 4096;

/** Expands TIFF's LZW into at most `size` bytes, and stops early at a code that cannot be. */
export function expandLzw(packed: Uint8Array, size: number): Uint8Array<ArrayBuffer> {
  const out = new Uint8Array(size);
  // Every string in the table is a run of the output so far.
  const starts = new Uint32Array(MOST_CODES);
  const lengths = new Uint16Array(MOST_CODES);
  let next = END + 1;
  let width = 9;
  let filled = 0;
  let lastLength = 0;
  for (let bit = 0; bit + width <= 8 * packed.length && filled < size; ) {
    const byte = Math.floor(bit / 8);
    const bits = (packed[byte] << 16) | ((packed[byte + 1] ?? 0) << 8) | (packed[byte + 2] ?? 0);
    const code = (bits >> (24 - (bit % 8) - width)) & ((1 << width) - 1);
    bit += width;
    if (code === CLEAR) {
      next = END + 1;
      width = 9;
      lastLength = 0;
      continue;
    }
    if (lastLength > 0 && next < MOST_CODES) {
      starts[next] = filled - lastLength;
      lengths[next++] = lastLength + 1;
      if (next + 1 >= 1 << width && width < 12) width++;
    }
    if (code === END || code >= next) break;
    if (code < CLEAR) {
      out[filled++] = code;
      lastLength = 1;
    } else {
      lastLength = lengths[code];
      const end = Math.min(filled + lastLength, size);
      for (let from = starts[code]; filled < end; ) out[filled++] = out[from++];
    }
  }
  return filled === size ? out : out.slice(0, filled);
}
