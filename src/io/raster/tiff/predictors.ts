/** TIFF's predictor 2: each sample is stored as an integer less the one to its left, which is `bands` samples back. */
export function undoDifferences(bytes: Uint8Array, rowBytes: number, sampleBytes: number, bands: number): void {
  // A 64-bit sample is added as two halves, with a carry.
  const size = Math.min(sampleBytes, 4);
  const type = size === 1 ? Uint8Array : size === 2 ? Uint16Array : Uint32Array;
  const words = new type(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / size);
  const [rowWords, back] = [rowBytes / size, (bands * sampleBytes) / size];
  for (let start = 0; start < words.length; start += rowWords) {
    for (let at = start + back; at < start + rowWords; at++) {
      const sum = words[at] + words[at - back];
      words[at] = sum;
      if (sampleBytes === 8) words[++at] += words[at - back] + (sum > 0xffffffff ? 1 : 0);
    }
  }
}

/** Predictor 3: a row holds the highest byte of every sample, then the next, and so on, each less the one before. */
export function undoByteDifferences(bytes: Uint8Array, rowBytes: number, sampleBytes: number, bands: number): void {
  const row = new Uint8Array(rowBytes);
  const count = rowBytes / sampleBytes;
  for (let start = 0; start < bytes.length; start += rowBytes) {
    for (let band = 0; band < bands; band++) {
      for (let at = band, sum = 0; at < rowBytes; at += bands) {
        sum = (sum + bytes[start + at]) & 255;
        row[at] = sum;
      }
    }
    for (let byte = 0; byte < sampleBytes; byte++) {
      const from = (sampleBytes - 1 - byte) * count;
      for (let at = 0; at < count; at++) bytes[start + at * sampleBytes + byte] = row[from + at];
    }
  }
}
