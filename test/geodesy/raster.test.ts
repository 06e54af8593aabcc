import { expect, it } from "vitest";
import { egm96Height } from "../../src/geodesy/egm96.js";
import { RasterReader } from "../../src/geodesy/raster.js";
import { seeded } from "../support/run.js";

it("reads scattered points with a small cache, without reading a block for each", async () => {
  let reads = 0;
  const raster = {
    ...{ width: 1000, height: 1000, blockWidth: 100, blockHeight: 100, noData: Number.NaN, scale: 1, offset: 0 },
    async readBlock(across, down) {
      reads++;
      return Float32Array.from(
        { length: 1e4 },
        (_, k) => 100 * across + (k % 100) + 2 * (100 * down + Math.floor(k / 100)),
      );
    },
  };
  const reader = new RasterReader(raster, Number.isFinite, 0, 6 * 41_000);
  const random = seeded(5);
  const places = Float64Array.from({ length: 20_000 }, () => 999 * random());
  const values = new Float64Array(10_000);
  await reader.sample(places, 0, 10_000, values);
  for (const [at, value] of values.entries()) expect(value).toBeCloseTo(places[2 * at] + 2 * places[2 * at + 1], 5);
  expect(reads).toBeLessThan(300);
  expect(reader.node(0, 0)).toBe(Number.POSITIVE_INFINITY);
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
