import { describe, expect, it } from "vitest";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { auditArea } from "../../../src/reductions/area/tolerance.js";
import { convertArea } from "../../../src/reductions/area/units.js";
import { areaStage } from "../../../src/stages/measure/areas.js";
import { planAudit } from "../../../src/stages/measure/audit.js";
import { box, closed, geodesicRing, polygon, ringRound, runStage, travel } from "../../support/measure.js";
import { seeded } from "../../support/run.js";

const HECTARE = polygon(box(499_950, 4.5e6, 500_050, 4_500_100));
const onGrid = { registered: "reg", registeredSurface: "grid" };
const audit = (options, values, more) =>
  runStage(
    areaStage,
    options,
    values.map((reg) => ({ ...HECTARE, properties: { reg } })),
    "EPSG:25830",
    more,
  );

describe("area_sd", () => {
  const random = seeded(7);
  const gauss = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const circle = closed(Array.from({ length: 40 }, (_, k) => travel([3, 50], 9 * k, 0.3)));

  it.each([
    ["a parcel with a hole", [ringRound([-4, 41], 80, 9, random), ringRound([-4, 41], 25, 5, random)], 0.05],
    ["a strip in the far north", [box(20, 70, 20.02, 70.00005)], 0.2],
    ["a ring whose corners are as close as their error", [circle], 0.1],
  ])("is within 5%% of a Monte Carlo run for %s", async (_name, rings, sigma) => {
    const shaken = (ring) =>
      closed(ring.slice(1).map((at) => travel(travel(at, 0, sigma * gauss()), 90, sigma * gauss())));
    const trials = Array.from({ length: 3000 }, () =>
      rings.reduce((sum, ring, k) => sum + (k === 0 ? 1 : -1) * geodesicRing(shaken(ring)).area, 0),
    );
    const mean = trials.reduce((sum, area) => sum + area) / trials.length;
    const sd = Math.sqrt(trials.reduce((sum, area) => sum + (area - mean) ** 2, 0) / (trials.length - 1));
    const { row } = await runStage(areaStage, { sigma }, [polygon(...rings)]);
    expect(Math.abs(row.area_sd / sd - 1)).toBeLessThan(0.05);
  });

  it("is σ√(2A) for a square, with or without repeated vertices", async () => {
    const repeated = polygon(HECTARE.coordinates[0].flatMap((position) => [position, position]));
    const { rows } = await runStage(areaStage, { sigma: 0.1 }, [HECTARE, repeated], "EPSG:25830");
    for (const row of rows) expect(row.area_sd).toBeCloseTo(0.1 * Math.sqrt(2 * row.area_ell), 4);
  });
});

describe("the comparison with a register", () => {
  it.each([
    [{}, 10_101, 10_102],
    [{ sigma: 0.1 }, 10_042, 10_043],
    [{ tolerance: 5 }, 9995.01, 9994.99],
    [{ tolerance: "0.4sqrt" }, 10_040, 10_041],
    [{ sigma: 0.1, tolerance: "10 + 1sd + 0.1%" }, 10_034, 10_035],
  ])("with %o passes %d and fails %d", async (options, inside, outside) => {
    const { rows } = await audit({ ...onGrid, ...options }, [inside, outside]);
    expect(rows.map((row) => row.area_ok)).toEqual([1, 0]);
    expect(rows[0].area_diff).toBeCloseTo(10_000 - inside, 6);
  });

  it("compares on the ground where there is a height, and otherwise on the ellipsoid", async () => {
    const high = (await audit({ registered: "reg", height: 2000 }, [10_000])).row;
    expect(high.area_diff).toBeCloseTo(high.area_gnd - 10_000, 9);
    expect((await audit({ registered: "reg" }, [10_000])).row.area_diff).toBeCloseTo(10_000 / 0.9996 ** 2 - 10_000, 4);
  });

  it("keeps the register's unit apart from the output's", async () => {
    const { row, fields } = await audit({ ...onGrid, registeredUnit: "acre", areaUnit: "ha", sigma: 0.1 }, ["2,47"]);
    expect(row.area_grid).toBeCloseTo(1, 10);
    expect(row.area_diff).toBeCloseTo(1 - 2.47 * 0.40468564224, 10);
    expect(row.area_sd).toBeCloseTo(0.001415, 6);
    expect(row.area_ok).toBe(1);
    expect(fields[0].decimals).toBe(8);
  });

  it("gives nulls where the register has nothing, and rejects what it cannot read", async () => {
    const { rows, warnings } = await audit(onGrid, [null, " ", "1 ha", "10,000", -1]);
    expect(rows.slice(0, 2).map((row) => [row.area_diff, row.area_ok])).toEqual(
      Array(2).fill([Number.NaN, Number.NaN]),
    );
    for (const row of rows.slice(2)) expect(row.error).toMatchObject({ code: "BAD_FIELD", field: "reg" });
    expect(warnings).toEqual(["NOT_REGISTERED"]);
  });

  it.each([
    [{ sigma: -1 }, "--sigma"],
    [{ tolerance: 5 }, "need --registered"],
    [{ registered: "reg", tolerance: "3sd" }, "needs --sigma"],
    [{ registered: "reg", tolerance: "a bit" }, "not a tolerance"],
    [{ registered: "reg", registeredSurface: "ground" }, "needs --height"],
    [{ areaUnit: "roods" }, "not a unit of area"],
    [{ registered: "REG" }, 'Did you mean "reg"'],
  ])("refuses %o", async (options, text) => {
    const fields = [{ name: "reg", type: "number", width: 9, decimals: 0 }];
    await expect(audit(options, [1], { fields })).rejects.toMatchObject({
      code: "BAD_OPTION",
      message: expect.stringContaining(text),
    });
  });
});

it("audits and converts one area", () => {
  expect(auditArea(1007, 1000, { sd: 2 })).toEqual({ difference: 7, allowed: 6, ok: false });
  expect(auditArea(1007, 1000).ok).toBe(true);
  expect(() => auditArea(1, Number.NaN)).toThrow("numbers");
  expect(convertArea(640, "acre", "km2")).toBeCloseTo(1.609344 ** 2, 12);
  expect(convertArea(1, "us-acre", "m2")).toBeCloseTo(4046.87261, 5);
  expect(convertArea(1, "acre", "ft2")).toBeCloseTo(43_560, 8);
});

describe("a named tolerance", () => {
  // Worked by hand for 10,000 m², whose roots are 100 and 10.
  it.each([
    ["es", 500],
    ["cz:3", 2],
    ["cz:4", 44],
    ["cz:5", 132],
    ["cz:6", 33],
    ["cz:7", 88],
    ["CZ:8", 220],
    ["jp:ko1", 5.5],
    ["jp:ko2", 15],
    ["jp:ko3", 30],
    ["jp:otsu1", 50],
    ["jp:otsu2", 95],
    ["jp:otsu3", 190],
    ["kr:1200", 81.12],
    ["kr:500+1", 34.8],
  ])("%s allows %d m² on a hectare", (tolerance, allowed) => {
    expect(auditArea(9000, 10_000, { tolerance }).allowed).toBeCloseTo(allowed, 9);
  });

  it("takes the larger area in Czechia, and the grid's in Spain", async () => {
    expect(auditArea(10_000, 9000, { tolerance: "cz:4" }).allowed).toBe(44);
    const layer = { crs: parseCrs("EPSG:25830") };
    expect(planAudit({ registered: "reg", tolerance: "es", height: 900 }, layer).description).toBe(
      'area_grid against field "reg" in m2, within the tolerance es',
    );
  });

  it.each(["cz:2", "jp", "kr:0", "es:1", "es+cz:4"])("%s is refused, with the names", (tolerance) => {
    expect(() => auditArea(1, 1, { tolerance })).toThrow(/cz:3 to cz:8/);
  });
});
