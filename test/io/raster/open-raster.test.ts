import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { GroundgridError } from "../../../src/core/errors.js";
import { withDefaultLimits } from "../../../src/core/limits.js";
import { openRaster } from "../../../src/io/raster/open-raster.js";
import { expandLzw } from "../../../src/io/raster/tiff/lzw.js";
import { areaStage } from "../../../src/stages/measure/areas.js";
import { box, polygon, runStage } from "../../support/measure.js";
import { geoTiff, gtx, packCodes, saved } from "../../support/rasters.js";
import { seeded } from "../../support/run.js";

const PLACE = { west: 10, north: 50.2, south: 50, step: 0.01, width: 20, height: 20 };
const tiff = (more = {}) => geoTiff({ ...PLACE, keys: { 1024: 2, 2048: 4326 }, ...more }, () => 45);
const open = (bytes, limits) => openRaster(saved(bytes), { limits: withDefaultLimits(limits) });

it.each([
  ["FILE_NOT_FOUND", () => openRaster("absent.tif", { limits: withDefaultLimits() })],
  ["IO_ERROR", () => openRaster(import.meta.dirname, { limits: withDefaultLimits() })],
  ["BAD_GRID_FILE", () => open(Buffer.alloc(0))],
  ["BAD_GRID_FILE", () => open(Buffer.from("ncols 20\nnrows 20\nxllcorner 10\nyllcorner 50\ncellsize 0.01\n"))],
  ["BAD_GRID_FILE", () => open(gtx(PLACE, () => 45).subarray(0, 900))],
  ["BAD_GRID_FILE", () => open(tiff().subarray(0, 900))],
  ["BAD_GRID_FILE", () => open(tiff({ tags: { 256: [4, [4e9]], 257: [4, [4e9]] } }))],
  ["BAD_GRID_FILE", () => open(tiff({ compression: 7 }))],
  ["LIMIT_EXCEEDED", () => open(tiff({ tags: { 322: [4, [1e6]], 323: [4, [1e6]] } }))],
  ["LIMIT_EXCEEDED", () => open(tiff(), { gridBytes: 1000 })],
])("refuses a file with %s (case %#)", (code, attempt) => {
  expect(attempt).toThrow(expect.objectContaining({ code }));
});

it("expands LZW, and stops at a code that cannot be", () => {
  expect([...expandLzw(packCodes([256, 7, 258, 8, 8, 258, 6, 6, 257]), 99)]).toEqual([7, 7, 7, 8, 8, 7, 7, 6, 6]);
  expect([...expandLzw(packCodes([256, 7, 259, 259, 259, 257]), 99)]).toEqual([7]);
  expect(expandLzw(packCodes([256, 7, 258, 259, 260]), 4)).toHaveLength(4);
});

it.each([
  ["GTX", gtx(PLACE, () => 45), 0, 40],
  ["plain TIFF", tiff({ noData: -1, metadata: { SCALE: 1 } }), -420, 420],
  ["LZW TIFF", tiff({ compression: 5 }), -340, 340],
  [
    "Deflate TIFF",
    tiff({ compression: 8, keys: { 1024: 1, 2048: 4326, 3075: 17, 3076: 32767, 3077: [111_319.49] } }),
    -380,
    380,
  ],
])("gives a height or a GroundgridError for any damage to a %s", async (_name, bytes, headerAt, headerBytes) => {
  const random = seeded(11);
  const path = saved(bytes);
  const outcomes = new Set();
  for (let trial = 0; trial < Number(process.env.MUTATIONS ?? 120); trial++) {
    const damaged = Buffer.from(bytes);
    for (let hits = 1 + Math.floor(3 * random()); hits > 0; hits--) {
      const at =
        random() < 0.7 ? (bytes.length + headerAt + headerBytes * random()) % bytes.length : bytes.length * random();
      damaged[Math.floor(at)] = random() < 0.3 ? 255 : 256 * random();
    }
    writeFileSync(path, random() < 0.1 ? damaged.subarray(0, bytes.length * random()) : damaged);
    try {
      const { row } = await runStage(areaStage, { height: { dem: path } }, [polygon(box(10.02, 50.02, 10.18, 50.18))]);
      expect(row.error instanceof GroundgridError || row.area_gnd > 0).toBe(true);
      outcomes.add(row.error ? "rejected" : "measured");
    } catch (caught) {
      if (!(caught instanceof GroundgridError)) throw caught;
      outcomes.add("refused");
    }
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(["measured", "refused"]));
});
