import { expect, it } from "vitest";
import { egm96Height } from "../../src/geodesy/egm96.js";
import { RasterReader } from "../../src/geodesy/raster.js";
import { seeded } from "../support/run.js";

/** Four columns and three rows, whose value is the column plus ten times the row. */
const small = {
  ...{ width: 4, height: 3 },
  read({ left, top, columns, rows }, out, at, stride) {
    expect([left >= 0, top >= 0, left + columns <= 4, top + rows <= 3]).not.toContain(false);
    for (let k = 0; k < columns * rows; k++) {
      const [column, row] = [k % columns, Math.floor(k / columns)];
      out[at + row * stride + column] = left + column + 10 * (top + row);
    }
  },
};

it("is bilinear between nodes, and level in the outer half of an edge pixel", () => {
  const reader = new RasterReader(small, Number.isFinite);
  const random = seeded(5);
  for (let trial = 0; trial < 200; trial++) {
    const [column, row] = [4 * random() - 0.5, 3 * random() - 0.5];
    const expected = Math.min(Math.max(column, 0), 3) + 10 * Math.min(Math.max(row, 0), 2);
    expect(reader.valueAt(column, row)).toBeCloseTo(expected, 9);
  }
  expect(reader.valueAt(3.6, 1)).toBeNaN();
});

it("repeats the edge over a window that lies wholly outside, and goes round a global raster", () => {
  const reader = new RasterReader(small, Number.isFinite, 4);
  reader.hold(-2, -5, 4, -4);
  expect([...reader.values.subarray(0, 14)]).toEqual([2, 3, 0, 1, 2, 3, 0, 2, 3, 0, 1, 2, 3, 0]);
  reader.hold(0, 7, 1, 8);
  expect([...reader.values.subarray(0, 4)]).toEqual([20, 21, 20, 21]);
  expect(reader.valueAt(3.5, 0)).toBe(1.5);
});

// echo LON LAT 0 | cct -t0 +proj=vgridshift +grids=egm96_15.gtx +multiplier=1
it.each([
  [0, 0, 17.1616],
  [-1e-15, 51.5, 45.8179],
  [-0.1, 51.5, 45.9293],
  [180, -17, 51.4342],
  [-180, -17, 51.4342],
  [86.93, 27.99, -28.8575],
  [10, 90, 13.6062],
  [10, -90, -29.5338],
])("gives EGM96 at %d, %d", (lon, lat, expected) => {
  expect(Math.abs(egm96Height(lon, lat) - expected)).toBeLessThan(0.006);
});
