import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { describe, expect, test } from "vitest";
import { checkTopology, convert, layerInfo, readLayer, writeLayer } from "../../../src/index.js";
import { checkTopology as withTiles } from "../../../src/jobs/topology/topology.js";
import {
  featuresIn,
  layerOf,
  moved,
  plantedFabric,
  polygon,
  rectangle,
  ring,
  rowsIn,
  shuffled,
  turned,
} from "../../support/cadastre.js";
import { groundgrid, ROOT, scratch, seeded } from "../../support/run.js";

const SAMPLE = join(ROOT, "samples/fabric/parcels.geojson");
const parcel = (ref, ...rings) => polygon({ ref }, ...rings);

async function found(input, options = {}) {
  const output = join(scratch(), "found.geojson");
  await withTiles(Array.isArray(input) ? layerOf(input) : input, output, { id: "ref", ...options });
  return rowsIn(output);
}

const brief = async (...args) => (await found(...args)).map(({ kind, ids, area_grid }) => [kind, ids, area_grid]);

async function inDegrees(path) {
  const output = join(scratch(), "degrees.geojson");
  await convert(path, output, { to: "EPSG:4258" });
  return output;
}

/** Four parcels round a rectangle, which is left open. */
const frame = (x0, y0, x1, y1) => [
  parcel("S", rectangle(x0 - 20, y0 - 20, x1 + 20, y0)),
  parcel("N", rectangle(x0 - 20, y1, x1 + 20, y1 + 20)),
  parcel("W", rectangle(x0 - 20, y0, x0, y1)),
  parcel("E", rectangle(x1, y0, x1 + 20, y1)),
];

test.each([1, 2, 3])(
  "every planted fault is found and nothing else, shuffled and in degrees too: seed %i",
  async (seed) => {
    const { path, faults } = plantedFabric(70, seed);
    expect(faults.length).toBeGreaterThan(4);
    const mixed = await inDegrees(layerOf(shuffled(featuresIn(path), seeded(seed))));
    const byIds = (rows) => rows.sort((a, b) => a.ids.localeCompare(b.ids));
    const rows = byIds(await found(path));
    expect(rows).toMatchObject(
      faults.map(({ kind, between, area_grid }) => ({
        kind,
        ids: between.join(),
        area_grid: expect.closeTo(area_grid, 3),
      })),
    );
    expect(byIds(await found(mixed, { tileDoubles: 2000 }))).toMatchObject(
      rows.map(({ kind, ids, area_ell }) => ({ kind, ids, area_ell: expect.closeTo(area_ell, 2) })),
    );
  },
);

describe("no finding", () => {
  test("T-junctions on edges of kilometres, on a grid or in degrees", async () => {
    const strips = Array.from({ length: 30 }, (_, i) => parcel(`s${i}`, rectangle(100 * i, 0, 100 * i + 100, 40)));
    const path = layerOf(turned([...frame(0, 0, 3000, 40), ...strips]));
    expect((await found(path, { minArea: 0.01 })).length).toBeGreaterThan(0);
    expect(await found(path)).toEqual([]);
    expect(await found(await inDegrees(path))).toEqual([]);
  });

  test("an enclave, a street, and a sliver that is open at one end", async () => {
    const hole = rectangle(10, 10, 20, 20);
    expect(await found([parcel("a", rectangle(0, 0, 30, 30), hole), parcel("b", hole)])).toEqual([]);
    expect(await found(frame(0, 0, 200, 3))).toEqual([]);
    expect(await found(frame(0, 0, 200, 0.5).slice(0, 3))).toEqual([]);
  });

  test("an empty layer", async () => {
    const report = join(scratch(), "report.html");
    expect(await found([], { report })).toEqual([]);
    expect(readFileSync(report, "utf8")).toContain("Overlaps and gaps");
  });
});

describe("a finding", () => {
  test("a gap has the parcels along it, and its width decides", async () => {
    const corner = parcel("corner", ring(0, 0, -5, -4, -4, -5));
    expect((await found([...frame(0, 0, 100, 1), corner])).filter(({ kind }) => kind === "gap")).toMatchObject([
      {
        ids: "E,N,S,W",
        area_grid: 100,
        area_ell: expect.closeTo(100 / 0.9996 ** 2, 3),
        width: expect.closeTo(0.9905, 3),
      },
    ]);
    expect(await found(frame(0, 0, 100, 1), { maxWidth: 0.9 })).toEqual([]);
    expect(await found(frame(0, 0, 100, 1), { minArea: 101 })).toEqual([]);
    expect(await brief(frame(0, 0, 200, 3), { maxWidth: 3 })).toEqual([["gap", "E,N,S,W", 600]]);
  });

  test("the moat round an enclave that is too small, across any number of tiles", async () => {
    const cells = Array.from({ length: 100 }, (_, i) => [10 * (i % 10), 10 * Math.floor(i / 10)]);
    const blocks = cells.map(([x, y], i) => parcel(i, rectangle(x + 0.1, y + 0.1, x + 9.9, y + 9.9)));
    for (const tileDoubles of [1e9, 200, 20]) {
      const rows = await found([...frame(0, 0, 100, 100), ...blocks], { tileDoubles });
      expect(rows).toMatchObject([{ kind: "gap", area_grid: 10_000 - 9604 }]);
      expect(rows[0].ids.split(",")).toHaveLength(104);
    }
  });

  test("a parcel wholly inside another, and one that crosses it with no vertex inside", async () => {
    const parcels = [rectangle(0, 0, 30, 30), rectangle(1, 1, 3, 3), rectangle(-5, 10, 35, 11)];
    expect(await brief(parcels.map((each, i) => parcel(i, each)))).toEqual([
      ["overlap", "0,2", 30],
      ["overlap", "0,1", 4],
    ]);
  });

  test("a small overlap at the end of a long hairline", async () => {
    const bump = ring(0, 0, 500, 0, 500, 10.001, 0.3, 10.001, 0.3, 10.3, 0, 10.3);
    expect(await brief([parcel("a", bump), parcel("b", rectangle(0, 10, 500, 20))])).toEqual([
      ["overlap", "a,b", 0.5897],
    ]);
  });

  test("copies are one duplicate, however they are wound or rounded", async () => {
    const copies = [rectangle(0, 0, 10, 10), ring(10, 10, 10, 0, 5, 0, 0, 0, 0, 10), rectangle(0, 0, 10, 10)];
    expect(await brief(copies.map((each, i) => parcel(i, each)))).toEqual([["duplicate", "0,1,2", 100]]);
    const near = (x) => brief([parcel("a", copies[0]), parcel("b", rectangle(0, 0, x, 10))]);
    expect(await near(10.002)).toEqual([["duplicate", "a,b", 100]]);
    expect(await near(10.5)).toEqual([["overlap", "a,b", 100]]);
  });

  test("a parcel of many vertices against small ones", async () => {
    const bank = Array.from({ length: 2001 }, (_, i) => [1000 - i / 2, i === 1001 ? 1 : 0]).flat();
    const lots = Array.from({ length: 100 }, (_, i) => parcel(i, rectangle(10 * i, 0, 10 * i + 10, 30)));
    const parcels = [parcel("river", ring(0, -20, 1000, -20, ...bank)), ...lots];
    expect(await brief(parcels, { tileDoubles: 500 })).toEqual([["overlap", "49,river", 0.5]]);
  });

  test.each([
    ["180°", (x, y) => [((359.9995 + x / 1e5) % 360) - 180, y / 1e5]],
    ["the pole", (x, y) => [(Math.atan2(y - 0.5, x - 50) * 180) / Math.PI, 90 - Math.hypot(x - 50, y - 0.5) / 1e5]],
  ])("at %s", async (where, move) => {
    const [a, b] = where === "180°" ? [111_319.49, 110_574.28] : [111_693.98, 111_693.98];
    expect(await found(layerOf(moved(frame(0, 0, 100, 1), move), 4326))).toMatchObject([
      { kind: "gap", ids: "E,N,S,W", area_ell: expect.closeTo((100 * a * b) / 1e10, 1) },
    ]);
  });

  test("an invalid parcel is reported, and the others are still checked against it", async () => {
    const rows = await found([
      parcel("bow", ring(0, 0, 10, 10, 10, 0, 0, 10)),
      parcel("next", rectangle(9, 4, 20, 6)),
      parcel("flat", ring(50, 0, 60, 0)),
      parcel("text", [["a", "b"]]),
      { ...parcel("point"), geometry: { type: "Point", coordinates: [500_000, 4_400_000] } },
    ]);
    expect(rows[0]).toMatchObject({ kind: "overlap", ids: "bow,next", area_grid: 2 });
    expect(rows[1]).toMatchObject({
      kind: "invalid",
      ids: "bow",
      area_grid: 50,
      reason: expect.stringMatching(/crosses itself at \(500005, 4400005\)/),
    });
    expect(rows.slice(2)).toMatchObject(Array(2).fill({ kind: "invalid", area_ell: null, reason: expect.any(String) }));
  });
});

test("a parcel is named by the field, with all its digits, or else by its id or its place", async () => {
  const twins = [polygon({ ref: 7 }, rectangle(0, 0, 5, 5)), { ...polygon({}, rectangle(0, 0, 5, 5)), id: "own" }];
  expect((await found(twins, { id: undefined }))[0].ids).toBe("1,own");
  const text = readFileSync(layerOf(twins), "utf8").replace('"ref":7', '"ref":1168010100106480023');
  const output = join(scratch(), "found.geojson");
  const { warnings } = await checkTopology(Buffer.from(text), output, { id: "ref" });
  expect([rowsIn(output)[0].ids, warnings[0].code]).toEqual(["#2,1168010100106480023", "ID_MISSING"]);
  await expect(found(twins, { id: "nope" })).rejects.toMatchObject({ code: "BAD_OPTION" });
});

test("a layer with no CRS is measured in the plane", async () => {
  expect(await found(frame(0, 0, 100, 1), { from: "none" })).toEqual([
    { kind: "gap", ids: "E,N,S,W", area_grid: 100, width: 0.9901 },
  ]);
});

test("the stream gives what the job gives, and its summary", async () => {
  const [byJob, byStream] = ["job", "stream"].map((name) => join(scratch(), `${name}.geojson`));
  const summary = await checkTopology(SAMPLE, byJob, { id: "ref" });
  const stream = checkTopology({ id: "ref" });
  const heard = [];
  await pipeline(
    readLayer(SAMPLE),
    stream.on("summary", (each) => heard.push(each)),
    writeLayer(byStream),
  );
  expect(readFileSync(byStream, "utf8")).toBe(readFileSync(byJob, "utf8"));
  expect(heard).toMatchObject([{ found: 4, findings: summary.findings }]);
  expect(await Readable.from([]).pipe(checkTopology()).toArray()).toEqual([]);
  expect(() => checkTopology({ minarea: 1 })).toThrow(/minArea/);
});

test("an aborted run leaves no output", async () => {
  const [output, controller] = [join(scratch(), "found.geojson"), new AbortController()];
  const onProgress = ({ pass }) => pass === "check" && controller.abort();
  await expect(checkTopology(SAMPLE, output, { signal: controller.signal, onProgress })).rejects.toMatchObject({
    code: "ABORTED",
  });
  expect(existsSync(output)).toBe(false);
});

test("the command exits 1 with its output whole, and 0 where all is well", async () => {
  for (const extension of ["shp", "gpkg"]) {
    const [output, none] = ["found", "none"].map((name) => join(scratch(), `${name}.${extension}`));
    expect(groundgrid(["topology", SAMPLE, output]).status).toBe(1);
    expect(groundgrid(["topology", layerOf(frame(0, 0, 50, 50)), none]).status).toBe(0);
    expect([(await layerInfo(output)).features, (await layerInfo(none)).features]).toEqual([4, 0]);
  }
  expect(groundgrid(["topology", SAMPLE, "--min-area", "-1"]).status).toBe(2);
});
