import { describe, expect, it } from "vitest";
import { groundgrid } from "../../support/run.js";
import { land, layerFile, spotFile, tilted } from "../../support/terrain.js";

describe("groundgrid design", () => {
  const design = (...flags) => groundgrid(["design", spotFile(land(200, tilted)), "--height", "z", ...flags]);

  it("prints the definition alone on standard output, and the table beside it", () => {
    const { status, stdout, stderr } = design("--method", "tmerc,lcc", "--round");
    expect(status).toBe(0);
    expect(stdout).toMatch(/^\+proj=tmerc .*\+units=m\n$/);
    expect(stderr).toMatch(/\* tmerc .* 1:[\d,]+.*\n {2}lcc .*\n {2}WGS 84 \/ UTM zone 32N/);
    expect(stderr).toMatch(/Rounding changes its rms by/);
  });

  it("prints JSON whose every grid point takes", () => {
    const { best, candidates } = JSON.parse(design("--json").stdout);
    expect(candidates).toContainEqual(best);
    const own = candidates.find(({ method }) => method === "oblique_conic");
    expect(Object.keys(own)).toEqual(expect.arrayContaining(["crs", "rms_ppm", "mean_ppm", "min_ppm", "max_ppm"]));
    const { stdout } = groundgrid(["point", "--from", "EPSG:4326", "--to", own.crs, "--json"], { input: "10 45\n" });
    expect(JSON.parse(stdout).x).toBeCloseTo(own.parameters.x_0, -4);
  });

  it("exits 3 when features were left out, and 2 on bad usage", () => {
    const file = layerFile([
      ["Point", [10, 45, 800]],
      ["Point", [10, 46]],
    ]);
    expect(groundgrid(["design", file, "--height", "z", "--on-error", "skip"]).status).toBe(3);
    expect(design("--zone-weight", "2").status).toBe(2);
    expect(design("--refit", "ESRI:103841").status).toBe(2);
  });

  it("refits, and states the misfit", () => {
    const { stdout, stderr } = groundgrid(["design", "--refit", "ESRI:103841", "--format", "esri"]);
    expect(stdout).toMatch(/^PROJCS.*SPHEROID\["GRS_1980",6378137.0.*"Scale_Factor",1.0000346/);
    expect(stderr).toMatch(/largest misfit +\d\.\d mm/);
  });
});
