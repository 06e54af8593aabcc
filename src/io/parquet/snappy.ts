// Snappy's raw format. A general compressor tries every byte, and in coordinates finds matches too short to pay for that:
// hyparquet-writer's took longer than all the rest of a run. This one is told where values start, and tries only there.
import type { ByteWriter } from "../files/byte-writer.js";
import { writeVarint } from "./write-values.js";

const HASH_BITS = 12;
/** The farthest that a copy with a two-byte offset reaches, and the longest that one copy is. */
const REACH = 0xffff;
const LONGEST_COPY = 64;
const SHORTEST_MATCH = 8;
/** From this length the runtime copies faster than a loop does. */
const LONG_LITERAL = 256;

export class Snappy {
  /** By a hash of eight bytes: where they were last seen. */
  private readonly seen = new Int32Array(2 ** HASH_BITS);

  /** Appends all of `page`, compressed. `runs` holds threes, in order: a start, an end, and the step between the values there. */
  compress(page: ByteWriter, runs: readonly number[], out: ByteWriter): void {
    const { seen } = this;
    const { view, length } = page;
    seen.fill(0);
    writeVarint(out, length);

    let done = 0;
    for (let run = 0; run < runs.length; run += 3) {
      const last = Math.min(runs[run + 1] - 1, length - SHORTEST_MATCH);
      const step = runs[run + 2];
      for (let at = runs[run]; at <= last; at += step) {
        const low = view.getInt32(at, true);
        const high = view.getInt32(at + 4, true);
        const hash = Math.imul(low ^ Math.imul(high, 0x2545f491), 0x1e35a7bd) >>> (32 - HASH_BITS);
        const from = seen[hash];
        seen[hash] = at;
        if (at < done || from >= at || at - from > REACH) continue;
        if (view.getInt32(from, true) !== low || view.getInt32(from + 4, true) !== high) continue;
        let matched = SHORTEST_MATCH;
        while (at + matched < length && view.getUint8(from + matched) === view.getUint8(at + matched)) matched++;
        writeLiteral(page, done, at, out);
        writeCopies(at - from, matched, out);
        done = at + matched;
        // Single bytes within a match are not worth remembering.
        if (step === 1) at = done - 1;
      }
    }
    writeLiteral(page, done, length, out);
  }
}

function writeLiteral(page: ByteWriter, start: number, end: number, out: ByteWriter): void {
  if (start === end) return;
  const rest = end - start - 1;
  out.reserve(5);
  if (rest < 60) out.bytes[out.length++] = rest << 2;
  else {
    const sizeBytes = 4 - (Math.clz32(rest) >> 3);
    out.bytes[out.length] = (59 + sizeBytes) << 2;
    out.view.setUint32(out.length + 1, rest, true);
    out.length += 1 + sizeBytes;
  }
  if (rest < LONG_LITERAL) out.copy(page.view, start, end);
  else out.append(new Uint8Array(page.bytes.buffer, page.bytes.byteOffset + start, end - start));
}

function writeCopies(distance: number, length: number, out: ByteWriter): void {
  for (let left = length; left > 0; left -= LONGEST_COPY) {
    out.reserve(3);
    out.bytes[out.length] = ((Math.min(left, LONGEST_COPY) - 1) << 2) | 2;
    out.view.setUint16(out.length + 1, distance, true);
    out.length += 3;
  }
}
