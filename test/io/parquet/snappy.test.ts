import fc from "fast-check";
import { snappyUncompress } from "hyparquet";
import { expect, test } from "vitest";
import { ByteWriter } from "../../../src/io/files/byte-writer.js";
import { Snappy } from "../../../src/io/parquet/snappy.js";

const snappy = new Snappy();

function compressed(bytes, step) {
  const [page, out] = [new ByteWriter(), new ByteWriter()];
  page.append(bytes);
  snappy.compress(page, [0, bytes.length, step], out);
  return out.take();
}

test("another library reads back whatever is compressed", () => {
  const piece = fc.tuple(fc.uint8Array({ maxLength: 300, size: "max" }), fc.constantFrom(1, 1, 2, 9, 400));
  const property = fc.property(fc.array(piece), fc.constantFrom(1, 8, 16), (pieces, step) => {
    const parts = pieces.flatMap(([bytes, times]) => Array(times).fill(bytes));
    const bytes = Buffer.concat([...parts, ...parts.slice(0, 3), Buffer.of(1)]);
    const back = Buffer.alloc(bytes.length);
    snappyUncompress(compressed(bytes, step), back);
    expect(back.equals(bytes)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("a vertex that comes again takes three bytes", () => {
  const vertices = Array.from({ length: 1000 }, (_, i) => [4e5 + 1e3 * Math.sin(i), 4.5e6 + 1e3 * Math.cos(i)]);
  const bytes = new Uint8Array(Float64Array.from([...vertices, ...vertices.toReversed()].flat()).buffer);
  // Some are forgotten, where two have one hash.
  expect(compressed(bytes, 16).length).toBeLessThan(1000 * (16 + 3 + 3));
});
