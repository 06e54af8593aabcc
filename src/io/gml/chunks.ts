import { GroundgridError } from "../../core/errors.js";
import { CHUNK_BYTES } from "../files/buffers.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { Chunk } from "../format.js";
import { PLACE, type Scan } from "./scan.js";

const PLACES_READ = 8 * PLACE * 4096;

/**
 * Copies the features of one type out of the text, from where the scan found them, at most `most` to a chunk. The index
 * has the start, the end and the context of each.
 */
export async function* cutChunks(
  text: AsyncIterable<Buffer>,
  scan: Scan,
  type: number | undefined,
  most: number,
): AsyncGenerator<Chunk> {
  const places = placesOf(scan, type);
  const out = new ByteWriter();
  let index: number[] = [];
  let offset = 0;
  let position = 0;
  let start = 0;
  let place = places.next();
  function take(): Chunk {
    const chunk = { offset, count: index.length / 3, bytes: out.take(), index: Uint32Array.from(index) };
    offset += chunk.count;
    index = [];
    return chunk;
  }

  for await (const piece of text) {
    for (; !place.done; place = places.next()) {
      const [from, to] = [place.value[0] - position, place.value[1] - position];
      if (from >= piece.length) break;
      out.append(piece.subarray(Math.max(0, from), to));
      if (to > piece.length) break;
      if (scan.links) {
        const whole = scan.links.complete(out.bytes.subarray(start, out.length));
        out.length = start;
        out.append(whole);
      }
      index.push(start, out.length, place.value[2]);
      if (out.length >= CHUNK_BYTES || index.length >= 3 * most) yield take();
      start = out.length;
    }
    if (place.done) break;
    position += piece.length;
  }
  if (!place.done) throw changed();
  if (index.length > 0) yield take();
}

export function changed(): GroundgridError {
  return new GroundgridError("TRUNCATED", "The file changed while it was being read. Run again once it is whole.");
}

function* placesOf(
  { places }: Scan,
  type: number | undefined,
): Generator<[start: number, end: number, context: number]> {
  for (let position = 0; position < places.size; position += PLACES_READ) {
    const values = new Float64Array(places.read(position, PLACES_READ).buffer);
    for (let at = 0; at < values.length; at += PLACE) {
      if (values[at + 2] === type) yield [values[at], values[at] + values[at + 1], values[at + 3]];
    }
  }
}
