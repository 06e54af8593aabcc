import { expect, test } from "vitest";
import { findCrs } from "../../../src/jobs/crs/find-crs.js";
import { casePath } from "../../crs/support.js";
import { groundgrid } from "../../support/run.js";

const ids = (query, options) => findCrs(query, options).map(({ id }) => id);

test("one CRS is shown with its area, unit, frame and distortion", () => {
  const [info, more] = findCrs("EPSG:25830", { at: [-3, 40] });
  expect(more).toBeUndefined();
  expect(info).toMatchObject({
    frame: "ETRS89",
    unit: "metre",
    areaName: expect.stringContaining("Spain"),
    inArea: true,
  });
  expect(info.at).toMatchObject({
    x: 500000,
    distortionPpm: expect.closeTo(-400, 6),
    convergence: expect.closeTo(0, 9),
  });
  expect(findCrs("EPSG:25830", { at: [20, 40] })[0].inArea).toBe(false);
});

test("a grid that is not conformal gives its worst direction", () => {
  // The plate carrée stretches the parallel by a/(ν cos φ).
  const stretch = 2 * Math.sqrt(1 - 0.00669437999014 * 0.75);
  expect(findCrs("EPSG:4087", { at: [0, 60] })[0].at.distortionPpm).toBeCloseTo((stretch - 1) * 1e6, 1);
});

test("words are looked for in names and areas", () => {
  expect(ids("colorado central feet 2011")[0]).toBe("EPSG:6428");
  expect(ids("spain utm 30")[0]).toBe("EPSG:25830");
  expect(ids("réunion utm")).toContain("EPSG:2975");
  expect(ids("no such words")).toEqual([]);
});

test("a place gives the grids that are meant for it, across the antimeridian too", () => {
  expect(ids("", { at: [24.94, 60.17] })).toEqual(expect.arrayContaining(["EPSG:3879", "EPSG:3067"]));
  expect(ids("fiji", { at: [-179.9, -16.8] })).toContain("EPSG:3460");
  expect(ids("utm", { at: [-3.7, 40.4], limit: 1 })).toEqual(["EPSG:25830"]);
});

test("a CRS that can't be computed is listed with the reason", () => {
  expect(findCrs("tunisia mining")[0]).toMatchObject({
    id: "EPSG:22300",
    unsupported: expect.stringMatching(/method/),
  });
});

test.each([
  ["EPSG:999999", {}, "CRS_UNKNOWN"],
  ["missing.prj", {}, "FILE_NOT_FOUND"],
  ["", {}, "BAD_OPTION"],
  ["utm", { at: [40, 120] }, "BAD_OPTION"],
])("%s with %o is %s", (query, options, code) => {
  expect(() => findCrs(query, options)).toThrow(expect.objectContaining({ code }));
});

test("the command prints one in full, several as a list or as JSON, and exits 1 on none", () => {
  expect(groundgrid(["crs", casePath("arcgis-finland.prj"), "--at", "27,62"]).stdout).toMatch(
    /EPSG:3067[^$]*-400.0 ppm/,
  );
  expect(JSON.parse(groundgrid(["crs", "utm", "--at", "-3.7,40.4", "--limit", "2", "--json"]).stdout)).toHaveLength(2);
  expect(groundgrid(["crs", "zzzz"]).status).toBe(1);
});
