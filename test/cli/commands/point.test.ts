import { expect, test } from "vitest";
import { groundgrid } from "../../support/run.js";

const point = (input, ...args) => groundgrid(["point", ...args], { input });
const TO_UTM = ["--from", "EPSG:4258", "--to", "EPSG:25830"];

// echo -3.7 40.4 | proj -V +proj=utm +zone=30 +ellps=GRS80
test("lines in any usual spelling give one line each", () => {
  const { status, stdout, stderr } = point(
    "\ufeff# Madrid\r\n-3.7 40.4\r\n\r\n-3.7, 40.4, 650 # h\n-37e-1;40.4",
    ...TO_UTM,
  );
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toBe("440598.0789 4472390.0310\n440598.0789 4472390.0310 650.0000\n440598.0789 4472390.0310\n");
});

test("--json adds the scale and the convergence on a grid", () => {
  expect(JSON.parse(point("-3.7 40.4 650\n", ...TO_UTM, "--json").stdout)).toEqual({
    x: expect.closeTo(440598.0789, 3),
    y: expect.closeTo(4472390.031, 3),
    z: 650,
    scale: expect.closeTo(0.99964343, 7),
    convergence: expect.closeTo(-0.45369718, 6),
    // The Gaussian radius of GRS 80 at 40.4° is 6,374,678 m.
    elevation_factor: expect.closeTo(6_374_678 / 6_375_328, 9),
    combined: expect.closeTo((0.99964343 * 6_374_678) / 6_375_328, 7),
  });
});

test("the factors take a height in feet above sea level to the ellipsoid, and are 1 on a grid at that height", () => {
  // EGM96 lies 17.2 m below the ellipsoid here, by cs2cs.
  const flags = [
    "--from",
    "EPSG:4269",
    "--to",
    "EPSG:2231",
    "--height-type",
    "orthometric",
    "--height-unit",
    "us-ft",
    "--json",
  ];
  expect(JSON.parse(point("-105 40 5249.3333", ...flags).stdout).elevation_factor).toBeCloseTo(
    6_374_384 / (6_374_384 + 1582.8),
    6,
  );
  const raised = ["--from", "EPSG:4258", "--to", "+proj=chs_tm +lon_0=-4.5 +h_0=1000", "--json"];
  expect(JSON.parse(point("-4.5 41 1000", ...raised).stdout).combined).toBeCloseTo(1, 9);
});

test("the operation suits all the points, and is named on standard error", () => {
  const { stdout, stderr } = point("-3.7 40.4\n10 50\n", "--from", "EPSG:4230", "--to", "EPSG:4326", "--json");
  expect(Object.keys(JSON.parse(stdout.split("\n")[1]))).toEqual(["x", "y"]);
  expect(stderr).toMatch(/operation: ED50 to WGS 84 \(1\) \(EPSG:1133\).* 10 m/);
});

test.each(["-3,7 40,4", "-3.7", "x y", "440000 4470000"])(
  "the line %j stops the run, after those before it",
  (line) => {
    const { status, stdout, stderr } = point(`-3.7 40.4\n${line}\n-3.7 40.4\n`, ...TO_UTM);
    expect([status, stdout]).toEqual([1, "440598.0789 4472390.0310\n"]);
    expect(stderr).toMatch(/row 2: .*BAD_COORDINATE/);
  },
);

test("bad usage exits 2", () => {
  expect(point("", "--from", "EPSG:4258").status).toBe(2);
  expect(point("", ...TO_UTM, "--plate", "EURA").status).toBe(2);
});

test("degrees may have minutes and seconds, and their letters give the order", () => {
  const lines = [
    `3°42'W 40°24'N`,
    `40°24'00"N 3°42'00"W`,
    `3° 42' 0" W, 40° 24' 0" N`,
    "W3 42 00 N40 24 00",
    "-3:42:00;40:24:00",
    "-3 42 0 40 24 0",
    "3d42m0sW 40d24m0sN",
  ];
  const { stdout } = point(`${lines.join("\n")}\n3 42 0 W 40 24 0 N 650\n-3°42' 40°24' 650\n`, ...TO_UTM);
  expect(stdout).toBe(
    "440598.0789 4472390.0310\n".repeat(lines.length) + "440598.0789 4472390.0310 650.0000\n".repeat(2),
  );
  for (const line of ["3 40 10 5", "3°61'W 40°24'N", "3°42'N 40°24'N"])
    expect(point(line, ...TO_UTM).status, line).toBe(1);
});
