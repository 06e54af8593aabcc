import { describe, expect, it } from "vitest";
import { NO_ATTRIBUTES } from "../../../src/core/attributes.js";
import { Batch, Kind, Role } from "../../../src/core/batch.js";
import { coordinateSystem } from "../../../src/crs/coordinate-system.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { measuredStage } from "../../../src/stages/measure/measured.js";
import { along, slopeBetween } from "../../support/survey.js";

const start = [-1, 41, 1500];
const end = [...along(start, 70, 4000), 1900];
const utm = coordinateSystem(parseCrs("EPSG:25830"));
const projected = ([lon, lat, h]) => [...utm.pointFromGeodetic(lon, lat), h];

async function run(options, features, crs = "EPSG:25830") {
  const [batch, warnings] = [new Batch(), []];
  for (const { line } of features) {
    for (const vertex of line) batch.addVertex(...(crs === "EPSG:25830" ? projected(vertex) : vertex));
    batch.endPath(Role.Line);
    batch.endFeature(Kind.LineString);
  }
  batch.attributes = { ...NO_ATTRIBUTES, get: (feature, name) => features[feature][name] };
  const stage = await measuredStage(options, { crs: parseCrs(crs) }, (code) => warnings.push(code));
  await stage.run(batch);
  const values = (i) => Object.fromEntries(stage.layer.added.map(({ name }) => [name, batch.columns.get(name)[i]]));
  return { results: features.map((_, i) => batch.rejected.get(i) ?? values(i)), batch, warnings };
}

describe("a line that carries a measured distance", () => {
  it("is reduced from its slope, whatever length its vertices give", async () => {
    const d = slopeBetween([start[0], start[1], 1501.6], [end[0], end[1], 1902]);
    const line = [start, [...along(start, 70, 2000), 0], [...along(start, 70, 4020), 1900]];
    const { results } = await run({ measured: { field: "d", hi: "i", ht: "t" }, height: "z" }, [
      { line, d, i: 1.6, t: "2" },
    ]);
    const [a, b] = [start, end].map(projected);
    expect(results[0].d_ell).toBeCloseTo(4000, 4);
    expect(results[0].d_grid).toBeCloseTo(Math.hypot(b[0] - a[0], b[1] - a[1]), 4);
  });

  it("is horizontal under one height, and has no grid columns without a grid", async () => {
    const d = slopeBetween(start, [end[0], end[1], 1500]);
    const { results, warnings } = await run({ measured: "d", height: 1500 }, [{ line: [start, end], d }], "EPSG:4258");
    expect(results[0]).toEqual({ d_chord: expect.closeTo(4000, 3), d_ell: expect.closeTo(4000, 4), h_mean: 1500 });
    expect(warnings).toEqual(["HORIZONTAL_ASSUMED"]);
  });

  it("is rejected where it is impossible or bent, and left null where it has no distance", async () => {
    const bent = [start, [...along(start, 90, 2000), 1600], end];
    const features = [{ line: [start, end], d: 399 }, { line: bent, d: 4100 }, { line: [start, end] }];
    const { results, batch } = await run({ measured: "d", height: "z" }, features);
    expect(results[0].message).toMatch(/^feature 1, field "d": The slope distance, 399 m, is shorter/);
    expect(results[1].message).toMatch(/one straight line/);
    expect(results[2].d_grid).toBeNaN();
    expect(batch.warnings.list()).toMatchObject([{ code: "NOT_MEASURED", features: [3] }]);
  });

  it("needs a height, and for a slope one at each end", async () => {
    await expect(run({ measured: "d" }, [])).rejects.toThrow(/Add --height/);
    await expect(run({ measured: { field: "d", kind: "slope" }, height: 5 }, [])).rejects.toThrow(/height of each end/);
  });
});
