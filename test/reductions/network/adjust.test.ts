import { describe, expect, it } from "vitest";
import { SurveyGrid } from "../../../src/reductions/direction/grid-line.js";
import { adjustNetwork } from "../../../src/reductions/network/adjust.js";
import { seeded } from "../../support/run.js";
import { along, between, gaussian, slopeBetween } from "../../support/survey.js";

const utm = new SurveyGrid("EPSG:25830");

/** True places by name, from metres east and north of a point 200 km off the meridian, and exact observations of them. */
function field(offsets, grid = utm) {
  const places = Object.fromEntries(
    Object.entries(offsets).map(([id, [east, north, h = 900]]) => [
      id,
      [...along(along([-0.6, 41], 90, east), 0, north), h],
    ]),
  );
  const azimuthOf = (from, to) => between(places[from], places[to]).azimuth;
  const observe = (type, value) => (from, to, back) => ({ type, from, to, back, value: value(from, to, back) });
  return {
    points: (...fixed) =>
      Object.entries(places).map(([id, place]) => ({
        id,
        height: place[2],
        ...(fixed.includes(id) && { fixed: true, position: grid.fromGeodetic(place) }),
      })),
    slope: observe("slope", (from, to) => slopeBetween(places[from], places[to])),
    azimuth: observe("azimuth", azimuthOf),
    angle: observe("angle", (from, to, back) => azimuthOf(from, to) - azimuthOf(from, back)),
    direction: observe("direction", (from, to) => (azimuthOf(from, to) + places[from][0] * 1e4 + 7200) % 360),
    errors: ({ points }) =>
      points.map(({ id, position }) => grid.fromGeodetic(places[id]).map((v, i) => position[i] - v)),
  };
}

const worst = (errors) => Math.max(...errors.map((error) => Math.hypot(...error)));

/** A mesh of side × side points about 700 m apart, with directions and slopes to each neighbour, fixed at two corners. */
function mesh(side, grid = utm) {
  const random = seeded(side);
  const cells = Array.from({ length: side * side }, (_, i) => [i % side, Math.floor(i / side)]);
  const site = field(
    Object.fromEntries(
      cells.map((cell) => [cell, [...cell.map((v) => 700 * v + 300 * random()), 2000 + 200 * random()]]),
    ),
    grid,
  );
  const pairs = cells.flatMap((a) =>
    cells.filter((b) => a !== b && Math.hypot(a[0] - b[0], a[1] - b[1]) < 1.5).map((b) => [`${a}`, `${b}`]),
  );
  const observations = pairs.flatMap(([a, b]) => [site.direction(a, b), ...(a < b ? [site.slope(a, b)] : [])]);
  return { ...site, observations, known: site.points("0,0", `${side - 1},${side - 1}`) };
}

function noisy(observations, seed) {
  const random = seeded(seed);
  return observations.map((o) => {
    const [sd, unit] = o.type === "slope" ? [0.003, 1] : [2, 3600];
    return { ...o, sd, value: o.value + (sd * gaussian(random)) / unit };
  });
}

describe("a simulated network", () => {
  it.each([
    "EPSG:25830",
    "+proj=chs_tm +lon_0=-3 +h_0=2100 +ellps=GRS80",
    "+proj=lcc +lat_1=38 +lat_2=40 +units=ft +ellps=GRS80",
  ])("without errors adjusts to within 0.1 mm on %s, from no rough coordinates", (crs) => {
    const grid = new SurveyGrid(crs);
    const { known, observations, errors } = mesh(5, grid);
    expect(worst(errors(adjustNetwork(grid, known, observations))) * grid.crs.unit.size).toBeLessThan(1e-4);
  });

  it("of 400 points with seeded noise has a variance factor near 1", () => {
    const { known, observations, errors } = mesh(20);
    const result = adjustNetwork(utm, known, noisy(observations, 1));
    expect(result.degreesOfFreedom).toBe(observations.length - 2 * 398 - 400);
    expect(Math.abs(result.varianceFactor - 1)).toBeLessThan(3 * Math.sqrt(2 / result.degreesOfFreedom));
    expect(result.observations.reduce((sum, o) => sum + o.redundancy, 0)).toBeCloseTo(result.degreesOfFreedom, 5);
    expect(worst(errors(result))).toBeLessThan(0.05);
  });

  it("scatters as its ellipses say, and passes its test 19 times in 20", () => {
    const { known, observations, errors } = mesh(3);
    const runs = Array.from({ length: 200 }, (_, seed) => adjustNetwork(utm, known, noisy(observations, seed)));
    const { major, minor, bearing } = runs[0].points[2].ellipse;
    const spread = (degrees) => {
      const [s, c] = [Math.sin((degrees * Math.PI) / 180), Math.cos((degrees * Math.PI) / 180)];
      return Math.sqrt(runs.reduce((sum, run) => sum + (errors(run)[2][0] * s + errors(run)[2][1] * c) ** 2, 0) / 200);
    };
    expect(Math.abs(spread(bearing) / major - 1)).toBeLessThan(0.15);
    expect(Math.abs(spread(bearing + 90) / minor - 1)).toBeLessThan(0.15);
    const failed = runs.filter(({ test }) => test !== "passed").length;
    expect(failed).toBeGreaterThan(2);
    expect(failed).toBeLessThan(20);
  });

  it("shows a blunder as its largest standardized residual", () => {
    const { known, observations } = mesh(4);
    const spoiled = noisy(observations, 2);
    const culprit = spoiled.findLastIndex(({ type }, i) => type === "slope" && i < 60);
    spoiled[culprit].value += 0.08;
    const result = adjustNetwork(utm, known, spoiled);
    const sizes = result.observations.map(({ standardized }) => Math.abs(standardized));
    expect(sizes.indexOf(Math.max(...sizes))).toBe(culprit);
    expect(result.observations[culprit].residual).toBeLessThan(0);
    expect(result.test).toBe("too large");
  });
});

describe("plain geometry", () => {
  const points = [{ id: "A", position: [500000, 4500000], fixed: true }];

  it("gives a polar point the ellipse of its distance and its bearing", () => {
    const observations = [
      { type: "grid", from: "A", to: "P", value: 1000, sd: 0.002 },
      { type: "bearing", from: "A", to: "P", value: 30, sd: 2.06265 },
    ];
    const result = adjustNetwork(utm, points, observations);
    const { position, ellipse } = result.points[1];
    expect(position[0]).toBeCloseTo(500500, 6);
    expect([ellipse.major, ellipse.minor, ellipse.bearing]).toEqual(
      [0.01, 0.002, 120].map((v) => expect.closeTo(v, 6)),
    );
    expect([result.varianceFactor, result.test, result.observations[0].standardized]).toEqual([null, null, null]);
  });

  it("takes the weighted mean of two distances, and lifts a horizontal one by its height", () => {
    const north = { type: "bearing", from: "A", to: "P", value: 0 };
    const pair = [
      [100, 0.001],
      [100.01, 0.002],
    ].map(([value, sd]) => ({ type: "grid", from: "A", to: "P", value, sd }));
    const result = adjustNetwork(utm, points, [north, ...pair], { aPosteriori: true });
    expect(result.points[1].position[1]).toBeCloseTo(4500100.002, 6);
    expect(result.varianceFactor).toBeCloseTo(2 ** 2 + 4 ** 2, 3);
    expect(result.points[1].sdNorth).toBeCloseTo(Math.sqrt(20 / (1e6 + 0.25e6)), 6);

    const high = [
      { ...points[0], height: 636.25 },
      { id: "P", height: 636.25 },
    ];
    const lifted = adjustNetwork(utm, high, [north, { type: "distance", from: "A", to: "P", value: 100.01 }]);
    expect(lifted.points[1].position[1]).toBeCloseTo(4500099.96, 5);
  });
});

describe("small figures", () => {
  const site = field({ A: [0, 0], B: [1000, 100], C: [400, -900], P: [300, 600, 950], Q: [800, 700, 870] });
  const { slope, direction, angle, azimuth } = site;
  const adjust = (fixed, observations) => {
    const named = observations.flatMap(({ from, to, back }) => [from, to, back]);
    return adjustNetwork(
      utm,
      site.points(...fixed).filter(({ id }) => named.includes(id)),
      observations,
    );
  };
  const sights = (from, targets) => [...targets].map((to) => direction(from, to));

  it.each([
    ["an intersection", "AB", [angle("A", "P", "B"), angle("B", "P", "A")]],
    ["a resection", "ABC", sights("P", "ABC")],
    ["a free station", "AB", [...sights("P", "AB"), slope("P", "A"), slope("P", "B")]],
    ["three distances", "ABC", [slope("P", "A"), slope("P", "B"), slope("C", "P")]],
    ["Hansen's problem", "AB", [...sights("P", "ABQ"), ...sights("Q", "ABP")]],
    [
      "a traverse with no orientation",
      "AB",
      [slope("A", "P"), angle("P", "Q", "A"), slope("P", "Q"), angle("Q", "B", "P"), slope("Q", "B")],
    ],
    [
      "one point and a distant azimuth",
      "A",
      [slope("A", "P"), angle("P", "Q", "A"), slope("P", "Q"), azimuth("Q", "P")],
    ],
  ])("solves %s with no rough coordinates", (_, fixed, observations) => {
    expect(worst(site.errors(adjust(fixed, observations)))).toBeLessThan(1e-4);
  });

  const triangle = [slope("A", "P"), slope("P", "Q"), slope("Q", "A")];
  it.each([
    ["", [...triangle, azimuth("A", "P")], /the shift of points A, P and Q\. Add a fixed point\./],
    ["A", triangle, /the rotation of points P and Q\. Add an azimuth, or a second fixed point/],
    ["A", [azimuth("A", "P"), angle("P", "Q", "A"), angle("Q", "P", "A")], /the scale of points P and Q/],
    ["", [angle("P", "Q", "A")], /shift and rotation and scale/],
    ["AB", [slope("A", "P"), slope("B", "P")], /no single place for point P/],
  ])("names what is not fixed (%#)", (fixed, observations, message) => {
    expect(() => adjust(fixed, observations)).toThrow(
      expect.objectContaining({ code: "NETWORK_NOT_FIXED", message: expect.stringMatching(message) }),
    );
  });

  it("names only the point that can move, where all have rough coordinates", () => {
    const points = site.points(..."ABCPQ").map((point) => ({ ...point, fixed: point.id < "P" }));
    const observations = [slope("A", "P"), slope("B", "P"), slope("P", "Q")];
    expect(() => adjustNetwork(utm, points, observations)).toThrow(/point Q can move/);
    expect(() => adjustNetwork(utm, points, observations.slice(0, 2))).toThrow(/No observation reaches point Q/);
  });

  it("names a bad observation", () => {
    const good = [...sights("P", "ABC")];
    expect(() => adjust("ABC", [...good, { ...slope("A", "P"), value: 20, row: 9 }])).toThrow(
      /^row 9: The slope distance/,
    );
    expect(() => adjust("ABC", [...good, { ...slope("A", "P"), sd: 0 }])).toThrow(
      /^Observation 4 \(slope from A to P\)/,
    );
  });
});
