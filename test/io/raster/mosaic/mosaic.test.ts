import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { describe, expect, it } from "vitest";
import { convert, convertBatch, heightsAt, readLayer, recomputeAreas, writeLayer } from "../../../../src/index.js";
import { areaStage } from "../../../../src/stages/measure/areas.js";
import { writeTree } from "../../../support/batch.js";
import { collection, feature, named } from "../../../support/layers.js";
import { box, polygon, ring, runStage } from "../../../support/measure.js";
import { geoTiff } from "../../../support/rasters.js";
import { scratch } from "../../../support/run.js";

const [X, Y] = [500_000, 4_500_000];
const placed = (positions) => polygon(positions.map(([x, y]) => [X + x, Y + y]));
const hills = (x, y) => Math.fround(900 + 30 * Math.sin((x - X) / 37) * Math.cos((y - Y) / 53));
/** The corner of each quarter of a DEM of 40 by 40 pixels, in pixels from the north-west, and its size. */
const QUARTERS = { a: [0, 0, 23, 17], b: [23, 0, 17, 17], c: [0, 17, 23, 23], d: [23, 17, 17, 23] };
const tile = ([left, top, width, height], more = {}, value = hills) =>
  geoTiff(
    {
      west: X + 10 * left,
      north: Y + 400 - 10 * top,
      step: 10,
      width,
      height,
      keys: { 1024: 1, 3072: 25830 },
      ...more,
    },
    value,
  );
const PARCELS = [
  box(200, 200, 260, 260),
  box(226, 20, 234, 30),
  ring(20, 229, 390, 226, 100, 390),
  box(1, 1, 399, 399),
].map(placed);
const IN_A = placed(box(20, 300, 60, 340));

function asc([left, top, width, height]) {
  const head = `NCOLS ${width}\r\nNROWS ${height}\r\nXLLCORNER ${X + 10 * left}\r\nYLLCENTER ${Y + 405 - 10 * (top + height)}\r\nCELLSIZE 10\r\nNODATA_VALUE -1\r\n`;
  const at = (k) => hills(X + 5 + 10 * (left + (k % width)), Y + 395 - 10 * (top + Math.floor(k / width)));
  return head + Array.from({ length: width * height }, (_, k) => `${at(k)}${k % 7 ? " " : "\r\n"}`).join("");
}

function vrt(nameOf = (name) => `${name}.tif`, extra = "") {
  const sources = Object.entries(QUARTERS).map(([name, [left, top, width, height]]) => {
    const size = `xSize="${width}" ySize="${height}"`;
    return `<ComplexSource><SourceFilename relativeToVRT="1">${nameOf(name)}</SourceFilename><SourceBand>1</SourceBand>
      <SrcRect xOff="0" yOff="0" ${size}/><DstRect xOff="${left}" yOff="${top}" ${size}/>${extra}</ComplexSource>`;
  });
  return `<VRTDataset rasterXSize="40" rasterYSize="40"><SRS>EPSG:25830</SRS><GeoTransform>${X}, 10, 0, ${Y + 400}, 0, -10</GeoTransform>
    <VRTRasterBand dataType="Float32" band="1">${sources.join("")}</VRTRasterBand></VRTDataset>`;
}

function setUp(files = {}) {
  const tiles = Object.entries(QUARTERS).flatMap(([name, quarter]) => [
    [`tiles/${name}.tif`, tile(quarter)],
    [`text/${name}.asc`, asc(quarter)],
    [`text/${name}.prj`, "EPSG:25830"],
  ]);
  const layer = collection([feature(IN_A)], named("EPSG:25830"));
  const all = {
    ...Object.fromEntries(tiles),
    "whole.tif": tile([0, 0, 40, 40]),
    "tiles/all.vrt": vrt(),
    "in.geojson": layer,
  };
  const folder = writeTree(scratch(), { ...all, ...files });
  const at = (name) => join(folder, name);
  async function means(dem, parcels = PARCELS) {
    const { rows } = await runStage(
      areaStage,
      { height: { dem: at(dem) }, heightType: "ellipsoidal" },
      parcels,
      "EPSG:25830",
    );
    return rows.map((row) => row.error?.code ?? row.h_mean);
  }
  return { at, means };
}

describe("a DEM cut in four", () => {
  it.each(["tiles/*.tif", "tiles/all.vrt", "text/*"])(
    "gives the whole one's means across the cuts, as %s",
    async (dem) => {
      const { means } = setUp();
      const whole = await means("whole.tif");
      expect(whole.every(Number.isFinite)).toBe(true);
      expect(await means(dem)).toEqual(whole);
    },
  );

  it("has a void where a tile is missing, which an overlapping tile's void does not make", async () => {
    const { at, means } = setUp({ "tiles/e.tif": tile([0, 0, 20, 20], { noData: 0 }, () => 0) });
    rmSync(at("tiles/d.tif"));
    expect(await means("tiles/*.tif", [IN_A, PARCELS[0]])).toEqual([
      ...(await means("whole.tif", [IN_A])),
      "HEIGHT_MISSING",
    ]);
  });

  it("reads only the tiles that a .vrt needs, and names a needed one that is gone", async () => {
    const { at, means } = setUp({ "tiles/b.tif": "damaged" });
    rmSync(at("tiles/d.tif"));
    expect(await means("tiles/all.vrt", [IN_A])).toEqual(await means("whole.tif", [IN_A]));
    await expect(means("tiles/all.vrt", [placed(box(300, 20, 310, 30))])).rejects.toThrow(/d\.tif does not exist/);
  });

  it("keeps the unit of its tiles, which a .vrt does not repeat", async () => {
    const inFeet = (name) => [`tiles/${name}.tif`, tile(QUARTERS[name], { metadata: { UNITTYPE: "ft" } }, () => 1000)];
    const { means } = setUp(Object.fromEntries(["a", "b", "c"].map(inFeet)));
    expect(await means("tiles/all.vrt", [IN_A])).toEqual([expect.closeTo(304.8, 9)]);
    for (const dem of ["tiles/all.vrt", "tiles/*.tif"])
      await expect(means(dem)).rejects.toThrow(/d\.tif differs .* unit/);
  });

  it.each([
    ["tiles/*.tif", { "tiles/d.tif": tile([23.5, 17, 17, 23]) }, /out of step/],
    ["tiles/*.tif", { "tiles/d.tif": tile(QUARTERS.d, { step: 11 }) }, /another size/],
    ["tiles/*.tif", { "tiles/d.tif": tile(QUARTERS.d, { keys: { 1024: 1, 3072: 25831 } }) }, /its CRS/],
    ["tiles/*.hgt", {}, /No file matches/],
    ["text/*", { "text/a.asc": `${asc(QUARTERS.a)} 5` }, /has 392 values/],
    ["text/*", { "text/a.asc": asc(QUARTERS.a).replace(/9\d\d\.\d+/, "high") }, /"high" where a number/],
    ["bare.asc", { "bare.asc": asc(QUARTERS.a) }, /does not name its CRS/],
    ["tiles/all.vrt", { "tiles/all.vrt": vrt(() => "all.vrt") }, /its own tiles/],
    ["tiles/all.vrt", { "tiles/all.vrt": vrt(undefined, "<LUT>0:0,9:1</LUT>") }, /LUT/],
    ["tiles/all.vrt", { "tiles/all.vrt": vrt().slice(0, -40) }, /XML/],
  ])("is refused where %s is not sound (case %#)", async (dem, files, message) => {
    await expect(setUp(files).means(dem)).rejects.toThrow(message);
  });

  it.each(["/vsizip/tiles.zip/a.tif", "file:///a.tif", "NETCDF:a.nc:z"])(
    "is refused where a .vrt names %s",
    async (name) => {
      await expect(setUp({ "tiles/all.vrt": vrt(() => name) }).means("tiles/all.vrt")).rejects.toThrow(
        /not a local file/,
      );
    },
  );
});

describe.each([
  ["tiles/*.tif", "tiles/d.tif"],
  ["tiles/all.vrt", "tiles/d.tif"],
  ["text/*.asc", "text/d.prj"],
])("a run over %s knows %s", (dem, part) => {
  it("and does not write over it", async () => {
    const { at } = setUp();
    const height = { dem: at(dem) };
    const refusal = { code: "OUTPUT_IS_INPUT" };
    const options = { areas: true, height, summary: at(part), overwrite: true };
    await expect(convert(at("in.geojson"), undefined, options)).rejects.toMatchObject(refusal);
    const writer = writeLayer(at(part), { format: "geojson", overwrite: true });
    await expect(pipeline(readLayer(at("in.geojson")), recomputeAreas({ height }), writer)).rejects.toMatchObject(
      refusal,
    );
  });

  it("and a batch converts again when it has changed", async () => {
    const { at } = setUp();
    const options = { outDir: at("out"), areas: true, height: { dem: at(dem) }, threads: 1 };
    const converted = async () => (await convertBatch([at("in.geojson")], options)).counts.converted;
    expect([await converted(), await converted()]).toEqual([1, 0]);
    writeFileSync(at(part), Buffer.concat([readFileSync(at(part)), Buffer.from("\n")]));
    expect(await converted()).toBe(1);
  });
});

it("writes a shapefile of a GeoTIFF's name, whose .prj is not the GeoTIFF's", async () => {
  const { at } = setUp();
  const options = { areas: true, height: { dem: at("whole.tif") }, overwrite: true };
  await convert(at("in.geojson"), at("whole.shp"), options);
  expect((await convert(at("in.geojson"), at("whole.shp"), options)).features.written).toBe(1);
});

it("places SRTM tiles by their names, and joins them on their shared edge", async () => {
  const hgt = (west) => {
    const at = (k) => (k === 600 * 1201 + 600 ? -32768 : 1200 * west + (k % 1201) + 2 * Math.floor(k / 1201));
    return Buffer.from(new Int16Array(1201 ** 2).map((_, k) => at(k)).buffer).swap16();
  };
  const folder = writeTree(scratch(), { "s08w001.hgt": hgt(-1), "S08E000.SRTMGL3.hgt": hgt(0) });
  const points = [
    [-0.0002, -7.25],
    [0.0003, -7.9],
    [0.5, -7.5],
    [0.5, -6.9],
  ];
  const found = await heightsAt(points, { height: { dem: join(folder, "*.hgt") }, heightType: "ellipsoidal" });
  expect(found).toEqual([expect.closeTo(599.76, 6), expect.closeTo(2160.36, 6), null, null]);
});
