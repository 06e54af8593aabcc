import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { adjustCsv } from "../../../src/jobs/adjust/adjust.js";
import { groundgrid, ROOT, scratch } from "../../support/run.js";

const sample = (name) => join(ROOT, "samples/survey", name);
const [POINTS, OBSERVATIONS] = ["points.csv", "observations.csv"].map((name) => readFileSync(sample(name), "utf8"));
const rowsOf = (path) => parse(readFileSync(path), { columns: true });

function adjust(points, observations, options = {}, name = "out.csv") {
  const folder = scratch();
  const paths = ["points.csv", "observations.csv", name].map((file) => join(folder, file));
  writeFileSync(paths[0], points);
  writeFileSync(paths[1], observations);
  return adjustCsv(...paths, { crs: "EPSG:25830", ...options }).then((summary) => ({ ...summary, path: paths[2] }));
}

describe("groundgrid adjust", () => {
  it("finds the marks that the sample was simulated from, within their ellipses", () => {
    const folder = scratch();
    const [out, residuals] = [join(folder, "out.csv"), join(folder, "residuals.csv")];
    const flags = ["--crs", "EPSG:25830", "--residuals", residuals, "--json"];
    const { status, stdout, stderr } = groundgrid([
      "adjust",
      sample("points.csv"),
      sample("observations.csv"),
      out,
      ...flags,
    ]);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/3 adjusted, 2 fixed.*passes the χ² test/s)]);
    expect(JSON.parse(stdout)).toMatchObject({ version: 1, degreesOfFreedom: 28 - 6 - 4 });
    const [adjusted, marks] = [rowsOf(out), rowsOf(sample("marks.csv"))];
    for (const [i, { id, x, y, ell_major }] of adjusted.entries()) {
      expect(id).toBe(marks[i].name);
      expect(Math.hypot(x - marks[i].x, y - marks[i].y)).toBeLessThanOrEqual(3 * ell_major);
    }
    expect(adjusted[4].mark).toBe("nail");
    const squares = rowsOf(residuals).reduce((sum, { residual, sd }) => sum + (residual / sd) ** 2, 0);
    expect(squares / 18).toBeCloseTo(JSON.parse(stdout).varianceFactor, 1);
  });

  it("says what is not fixed, and writes nothing", () => {
    const out = join(scratch(), "out.csv");
    const input = POINTS.replace("1812.55,yes", "1812.55,no");
    const { status, stderr } = groundgrid(["adjust", "-", sample("observations.csv"), out, "--crs", "EPSG:25830"], {
      input,
    });
    expect([status, stderr, existsSync(out)]).toEqual([
      1,
      expect.stringMatching(/the rotation of points Peñón, /),
      false,
    ]);
  });
});

describe("adjustCsv", () => {
  it("gives the same from one observation a row, with semicolons, and writes other formats", async () => {
    const rows = parse(OBSERVATIONS, { columns: true }).flatMap(({ from, to, direction, slope, hi, ht }) => [
      [from, to, "Direction", direction, "", "", ""],
      [from, to, "slope", slope, "", hi, ht],
    ]);
    const long = [["Station", "Target", "Type", "Value", "SD", "HI", "HT"], ...rows]
      .map((row) => row.join(";").replaceAll(".", ","))
      .join("\r\n");
    const [wide, found] = [await adjust(POINTS, OBSERVATIONS), await adjust(POINTS, long, {}, "out.geojson")];
    expect(found.points.map(({ position }) => position)).toEqual(
      wide.points.map(({ position }) => position.map((v) => expect.closeTo(v, 7))),
    );
    const { geometry, properties } = JSON.parse(readFileSync(found.path, "utf8")).features[0];
    expect([geometry.coordinates, properties.fixed]).toEqual([[318412.337, 4462875.104], true]);
  });

  it("takes heights above the geoid, which lies 54 m up here", async () => {
    const lowered = POINTS.replace(/,(1\d{3}\.\d+),/g, (_, h) => `,${(h - 54).toFixed(2)},`);
    const scale = ({ observations }) =>
      observations.find(({ type, to }) => type === "slope" && to === "Peñón").residual;
    const [truth, lifted] = [
      await adjust(POINTS, OBSERVATIONS),
      await adjust(lowered, OBSERVATIONS, { heightType: "orthometric" }),
    ];
    expect(Math.abs(scale(lifted) - scale(truth))).toBeLessThan(0.002);
    expect(Math.abs(scale(await adjust(lowered, OBSERVATIONS)) - scale(truth))).toBeGreaterThan(0.025);
  });

  it("matches names however their accents are stored, and refuses a near miss", async () => {
    expect((await adjust(POINTS, OBSERVATIONS.normalize("NFD"))).points).toHaveLength(5);
    await expect(adjust(POINTS, OBSERVATIONS.replace("Majada", "MAJADA"))).rejects.toThrow(
      /row 3: .*very like "Majada"/,
    );
  });

  it("points to a fixed point whose name the observations lack", async () => {
    await expect(adjust(POINTS.replace("Risco", "Rico"), OBSERVATIONS)).rejects.toThrow(
      /rotation.*reaches the fixed point Rico/,
    );
  });

  it("says what it assumed of a bare table", async () => {
    const { points, warnings } = await adjust("id,x,y\nA,500000,4500000\n", "from,to,distance,azimuth\nA,P,100,0\n");
    expect(points[1].position[1]).toBeCloseTo(4500099.96, 5);
    expect(warnings.map(({ code }) => code)).toEqual(["FIXED_ASSUMED", "POINT_UNLISTED", "HEIGHT_ASSUMED"]);
  });

  it("names the row of a blunder or a fault", async () => {
    const { warnings } = await adjust(POINTS, OBSERVATIONS.replace("3656.3451", "3656.4451"));
    expect(warnings).toMatchObject([{ code: "OUTLIER", features: [2] }]);
    await expect(adjust(POINTS, OBSERVATIONS.replace("3656.3451", "36"))).rejects.toThrow(
      /observations\.csv, row 2: The slope/,
    );
    await expect(adjust(POINTS.replace("1730.06", ""), OBSERVATIONS)).rejects.toThrow(
      /row 6: Point Collado has no height/,
    );
    await expect(adjust(`${POINTS}Risco,1,2,3,no,\n`, OBSERVATIONS)).rejects.toThrow(
      /points\.csv, row 7: .* already in row 2/,
    );
  });
});
