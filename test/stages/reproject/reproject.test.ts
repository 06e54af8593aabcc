import { expect, test } from "vitest";
import { Batch, Kind, Role } from "../../../src/core/batch.js";
import { Warnings } from "../../../src/core/warnings.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { planReprojection } from "../../../src/stages/reproject/plan.js";
import { reprojectStage, reversePlan } from "../../../src/stages/reproject/reproject.js";
import { metresApart } from "../../support/apart.js";
import { gridFile, NESTED, ntv2Bytes } from "../../support/ntv2.js";

/** Plans for a layer of points, and runs them through. */
async function convert(from, to, points, options = {}) {
  const layer = { crs: parseCrs(from) };
  const warnings = new Warnings();
  let passes = 0;
  const footprint = async () => {
    passes++;
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const extent = points.length ? [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] : null;
    return { extent, sample: points.flatMap((point) => point.slice(0, 2)) };
  };
  const target = to === "utm" ? to : parseCrs(to);
  const planned = await planReprojection({ to: target, ...options }, layer, footprint, warnings.add);
  // A plan has to survive the trip to a thread or a queue.
  const plan = JSON.parse(JSON.stringify(planned));
  const batch = new Batch();
  for (const point of points) {
    batch.addVertex(...point);
    batch.endPath(Role.Points);
    batch.endFeature(Kind.Point);
  }
  const stage = reprojectStage(plan, layer, warnings.add);
  stage.run(batch);
  warnings.merge(batch.warnings.list());
  const said = Object.fromEntries(warnings.list().map((warning) => [warning.code, warning]));
  return { plan, batch, layer: stage.layer, passes, said };
}

const MADRID = [-3.7, 40.4];

test.each([
  ["EPSG:4258", "EPSG:25830", MADRID],
  ["EPSG:4326", "EPSG:25830", MADRID],
  ["EPSG:4326", "EPSG:2264", [-79, 35.5]],
])("%s to %s needs no pass over the layer and no shift", async (from, to, point) => {
  const { passes, plan, layer, batch } = await convert(from, to, [point]);
  expect([passes, plan.shifts, layer.moved, layer.crs.id]).toEqual([0, [], true, to]);
  expect([...batch.geodetic.subarray(0, 2)]).toEqual(point);
});

test("coordinates that nothing moves keep their bits", async () => {
  for (const [from, to, point] of [
    ["EPSG:25830", "+proj=utm +zone=30 +ellps=GRS80", [440000.123456789, 4470000.987654321]],
    ["EPSG:4326", "EPSG:4258", [-3.123456789012345, 40.98765432109876]],
  ]) {
    const { layer, batch } = await convert(from, to, [point]);
    expect([layer.moved, ...batch.xy.subarray(0, 2)]).toEqual([undefined, ...point]);
  }
});

test("one operation serves the whole layer, and a partial one is owned up to", async () => {
  const wide = await convert("EPSG:4230", "EPSG:4326", [MADRID, [10, 50]]);
  expect([wide.passes, wide.plan.operation.code]).toEqual([1, "EPSG:1133"]);
  const partial = await convert("EPSG:4230", "EPSG:4326", [
    [-3, 40],
    [10, 50],
    [40, 60],
  ]);
  expect(partial.plan.operation.accuracy).toBeNull();
  expect(partial.said.OPERATION_COVERS_PART.message).toMatch(/66%/);
  expect(partial.said.OUTSIDE_OPERATION_AREA.features).toEqual([3]);
});

test("far features are counted, even where nothing moves", async () => {
  const { said } = await convert("EPSG:4258", "EPSG:4258", [MADRID, [40.4, -3.7], [41, -4]]);
  expect(said.OUTSIDE_AREA_OF_USE).toMatchObject({
    count: 2,
    features: [2, 3],
    message: expect.stringMatching(/swap/),
  });
});

test("a feature outside the domain is rejected, and its neighbours go on", async () => {
  const { batch } = await convert("EPSG:4326", "EPSG:32616", [
    [-87, 41],
    [3, 0],
    [-87, 40],
  ]);
  expect([...batch.rejected].map(([feature, { code }]) => [feature, code])).toEqual([[1, "OUT_OF_DOMAIN"]]);
  expect(batch.xy[4]).toBeCloseTo(500000, 6);
});

test.each([
  [
    "EPSG:4258",
    [
      [-0.5, 39],
      [-0.2, 39],
      [5.9, 39],
    ],
    "EPSG:25830",
    true,
  ],
  [
    "EPSG:4326",
    [
      [179.5, -17],
      [-179.5, -17],
      [-179.7, -16],
    ],
    "EPSG:32701",
    true,
  ],
  ["EPSG:4326", [[5, 60]], "EPSG:32632", false],
])("utm takes the zone that holds most of %s %j", async (from, points, id, straddles) => {
  const { plan, said } = await convert(from, "utm", points);
  expect([plan.target.id, "UTM_ZONES_JOINED" in said]).toEqual([id, straddles]);
});

test("utm is refused at a pole, and only guessed for an empty layer", async () => {
  await expect(convert("EPSG:4326", "utm", [[0, -88]])).rejects.toThrow(/EPSG:5042/);
  expect((await convert("EPSG:4326", "utm", [])).said).toHaveProperty("UTM_ZONE_GUESSED");
});

test("Z of no stated kind is kept, with a warning, and an ellipsoidal one is shifted", async () => {
  const points = [[...MADRID, 650], MADRID];
  const kept = await convert("EPSG:4230", "EPSG:4258", points);
  expect([kept.batch.z[0], kept.said.Z_IN_DOUBT.features]).toEqual([650, [1]]);
  for (const options of [{ heightType: "ellipsoidal" }, { height: "z" }]) {
    const { batch, said } = await convert("EPSG:4230", "EPSG:4258", points, options);
    // cct with +proj=cart +ellps=intl, the Helmert set of EPSG:1632, and +inv +proj=cart +ellps=GRS80
    expect([batch.z[0], batch.z[1], said.Z_IN_DOUBT]).toEqual([expect.closeTo(721.99451, 4), Number.NaN, undefined]);
  }
});

test("a vertical CRS travels on to a target that has none", async () => {
  const { layer, batch } = await convert("EPSG:2264+6360", "EPSG:4269", [[2e6, 6e5, 300]]);
  expect([layer.crs.vertical.name, batch.z[0]]).toEqual(["NAVD88 height (ftUS)", 300]);
});

test("a layer in one CRS is not reprojected as if it were in another", async () => {
  const { plan, layer } = await convert("EPSG:4230", "EPSG:4258", [MADRID]);
  expect(() => reprojectStage(plan, layer)).toThrow(expect.objectContaining({ code: "CRS_CONFLICT" }));
});

test.each([
  ["EPSG:4313", "EPSG:25831", [4.5, 50.5], {}],
  ["EPSG:4326", "EPSG:4162", [127, 37], { heightType: "ellipsoidal" }],
  ["EPSG:4807", "EPSG:2154", [1, 54], {}],
  ["EPSG:4120", "EPSG:4326", [23, 38], {}],
  ["EPSG:7912", "EPSG:7843", [134, -24], { epoch: 2018, toEpoch: 2025, plate: "AUST" }],
  ["EPSG:4314", "EPSG:25832", [8, 51], { shiftGrid: true }],
])("the reverse of %s to %s undoes it within 0.01 mm", async (from, to, point, options) => {
  const shiftGrid = options.shiftGrid && gridFile(ntv2Bytes(NESTED));
  const { plan, batch, layer } = await convert(from, to, [point, [...point, 2500]], { ...options, shiftGrid });
  expect(plan.shifts).not.toEqual([]);
  batch.geodetic = null;
  reprojectStage(reversePlan(plan), layer).run(batch);
  expect(metresApart(batch.xy.subarray(0, 2), point)).toBeLessThan(1e-5);
  expect(metresApart([batch.xy[2], batch.xy[3], batch.z[1]], [...point, 2500])).toBeLessThan(1e-5);
});
