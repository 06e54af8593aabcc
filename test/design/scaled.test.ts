import { expect, test } from "vitest";
import { designGrid, transformPoint } from "../../src/index.js";
import { collection, feature, named, point, workspace } from "../support/layers.js";
import { along, between } from "../support/survey.js";

const CENTRE = [-105.2, 39.7];
const site = () => {
  const spots = [0, 90, 180, 270].map((azimuth) => feature(point(...along(CENTRE, azimuth, 300))));
  return workspace({ "site.geojson": collection(spots, named("EPSG:4269")) }).path("site.geojson");
};

test.each(["EPSG:2232", "EPSG:26913"])("%s over one combined factor is true on the ground", async (scale) => {
  const { candidates, best, reason } = await designGrid(site(), {
    height: 1800,
    heightType: "ellipsoidal",
    scale,
    method: "tmerc",
  });
  const scaled = candidates.find(({ method }) => method === "scaled");
  const ends = [90, 270].map((azimuth) => along(CENTRE, azimuth, 100));
  const [plain, [a, b]] = [scale, scaled.crs].map((to) =>
    ends.map((end) => transformPoint(end, { from: "EPSG:4269", to })),
  );
  expect([a.x, a.y]).toEqual([plain[0].x, plain[0].y].map((value) => expect.closeTo(value / scaled.combined, 4)));
  const metres = Math.hypot(a.x - b.x, a.y - b.y) * (scale === "EPSG:2232" ? 1200 / 3937 : 1);
  expect(metres).toBeCloseTo(between(...ends).length * (1 + 1800 / 6_386_900), 3);
  expect([Math.abs(scaled.mean_ppm) < 0.001, best.method, reason]).toEqual([
    true,
    "tmerc",
    expect.stringContaining("scaled to ground"),
  ]);
});

test("a grid with no scale factor is refused", async () => {
  await expect(designGrid(site(), { height: 1800, scale: "EPSG:5070" })).rejects.toThrow(/has none/);
});
