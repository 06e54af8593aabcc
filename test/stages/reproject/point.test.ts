import { describe, expect, test } from "vitest";
import { PointTransformer, transformPoint } from "../../../src/stages/reproject/point.js";
import { metresApart } from "../../support/apart.js";
import { gridFile, NESTED, ntv2Bytes } from "../../support/ntv2.js";

function run(from, to, position, options = {}) {
  const transformer = new PointTransformer({ from, to, ...options });
  const { x, y, z } = transformer.transform(position);
  const { operation, warnings } = transformer;
  const said = Object.fromEntries(warnings.map(({ code, message }) => [code, message]));
  return { at: z === undefined ? [x, y] : [x, y, z], operation, said };
}

const failure = (code, pattern = /./) => expect.objectContaining({ code, message: expect.stringMatching(pattern) });
const MADRID = [-3.7, 40.4];

describe("the operation chosen", () => {
  // echo LAT LON H EPOCH | cs2cs -d 10 FROM TO, in PROJ 9.1.1 with no grids. EPSG:8970 is by 9.5.1, which has more digits.
  test.each([
    ["EPSG:4230", "EPSG:4258", MADRID, undefined, [-3.701305138, 40.3988189127], "EPSG:1632"],
    ["EPSG:4267", "EPSG:4269", [-79, 35.5], undefined, [-78.9997500635, 35.500096188], "EPSG:1173+EPSG:1188"],
    ["EPSG:4277", "EPSG:4326", [-1, 52], undefined, [-1.0015262258, 52.0004395745], "EPSG:1314"],
    ["EPSG:4326", "EPSG:4277", [-1, 52], undefined, [-0.9984736031, 51.999560347], "EPSG:1314"],
    ["EPSG:7912", "EPSG:6319", [-105, 40, 1600], 2024.5, [-104.999984633, 39.9999951965, 1600.854753], "EPSG:8970"],
    ["EPSG:7912", "EPSG:7931", [10, 50, 300], 2024.5, [9.9999908665, 49.9999943524, 299.985615], expect.any(String)],
    ["EPSG:7912", "EPSG:4937", [10, 50, 300], 2024.5, [9.9999903534, 49.9999949946, 299.998158], expect.any(String)],
  ])("from %s to %s is PROJ's", (from, to, position, epoch, expected, code) => {
    const { at, operation } = run(from, to, position, { epoch });
    expect(operation.code).toEqual(code);
    expect(metresApart(at, expected)).toBeLessThan(5e-5);
    expect(run(from, to, position, { epoch, operation: operation.code }).at).toEqual(at);
  });

  test("plain WGS 84 is taken as ETRS89 or NAD83, with a warning", () => {
    for (const [to, position, accuracy] of [
      ["EPSG:4258", MADRID, 1],
      ["EPSG:4269", [-79, 35.5], 4],
    ]) {
      const { at, operation, said } = run("EPSG:4326", to, position);
      expect([at, operation.accuracy, Object.keys(said)]).toEqual([position, accuracy, ["PLAIN_WGS84"]]);
    }
  });

  test("the faulty set for Kosovo is not chosen", () => {
    // cs2cs EPSG:3906 EPSG:4326, which takes Serbia's set here
    expect(metresApart(run("EPSG:3906", "EPSG:4326", [20.885, 42.55]).at, [20.87966908, 42.55027622])).toBeLessThan(15);
  });

  test("a grid that would do better is named", () => {
    expect(run("EPSG:4277", "EPSG:4258", [-1, 52]).said.BETTER_OPERATION).toMatch(/OSTN15.*--shift-grid/);
  });

  test("--operation pins one, in either direction and in part of a route", () => {
    expect(run("EPSG:4326", "EPSG:4230", MADRID, { operation: "1133" }).operation).toEqual({
      name: "Inverse of ED50 to WGS 84 (1)",
      code: "EPSG:1133",
      accuracy: 10,
    });
    expect(run("EPSG:4230", "EPSG:4258", MADRID, { operation: "EPSG:1133" }).operation.code).toBe(
      "EPSG:1133+EPSG:1149",
    );
    for (const operation of ["EPSG:1173", "EPSG:1", ""]) {
      expect(() => run("EPSG:4230", "EPSG:4326", MADRID, { operation })).toThrow(failure("BAD_OPTION"));
    }
    const needsGrid = () => run("EPSG:4314", "EPSG:4258", [10, 50], { operation: "EPSG:15948" });
    expect(needsGrid).toThrow(failure("NO_OPERATION", /BETA2007/));
  });

  test("--max-error refuses a worse one, and one of unknown accuracy", () => {
    expect(run("EPSG:4230", "EPSG:4258", MADRID, { maxError: 1.5 }).operation.accuracy).toBe(1.5);
    for (const position of [MADRID, [100, 10]]) {
      const maxError = position === MADRID ? 1 : 100;
      expect(() => run("EPSG:4230", "EPSG:4258", position, { maxError })).toThrow(failure("OPERATION_TOO_COARSE"));
    }
  });

  test("with no known shift the run stops, unless told to assume none", () => {
    const from = "+proj=longlat +ellps=intl";
    expect(() => run(from, "EPSG:4258", MADRID)).toThrow(failure("NO_OPERATION", /ETRS89.*--assume-same-frame/));
    const { at, operation, said } = run(from, "EPSG:4258", MADRID, { assumeSameFrame: true });
    expect([at, operation.accuracy, Object.keys(said)]).toEqual([MADRID, null, ["FRAME_ASSUMED"]]);
  });

  test("a shift that the definition states is used, and a grid that it names is asked for", () => {
    const stated = run("+proj=longlat +ellps=intl +towgs84=-87,-98,-121", "EPSG:4326", MADRID);
    expect(metresApart(stated.at, run("EPSG:4230", "EPSG:4326", MADRID, { operation: "1133" }).at)).toBeLessThan(1e-6);
    const gridded = "+proj=longlat +ellps=bessel +nadgrids=local.gsb";
    expect(() => run(gridded, "EPSG:4326", [9.5, 49.5])).toThrow(failure("NO_OPERATION", /local\.gsb/));
    const { at } = run(gridded, "EPSG:4326", [9.5, 49.5], { shiftGrid: gridFile(ntv2Bytes(NESTED)) });
    expect(metresApart(at, [9.5 + 7 / 3600, 49.5 - 2 / 3600])).toBeLessThan(1e-6);
  });
});

describe("epochs", () => {
  test.each(["EPSG:4258", "EPSG:9067", "EPSG:9990"])("ITRF2014 to %s asks for --epoch", (to) => {
    expect(() => run("EPSG:9000", to, [10, 50])).toThrow(failure("EPOCH_NEEDED", /--epoch/));
  });

  test("points move with their plate", () => {
    // cct +proj=pipeline +step +proj=cart +step +init=ITRF2014:EURA +t_epoch=2010 +step +inv +proj=cart, at 2030
    const options = { epoch: 2010, toEpoch: 2030, plate: "Eurasia" };
    const { at } = run("EPSG:7912", "EPSG:7912", [10, 50, 300], options);
    expect(metresApart(at, [10.0000054347, 50.0000028199, 300.001038])).toBeLessThan(2e-5);
    // ETRF2014 rides with this same model of the plate, so the year makes no difference there.
    const [moved, still] = [options, { epoch: 2010 }].map((it) => run("EPSG:7912", "EPSG:8403", [10, 50, 300], it).at);
    expect(metresApart(moved, still)).toBeLessThan(1e-5);
  });

  test.each([
    [{ epoch: 2010, toEpoch: 2030 }, "BAD_OPTION"],
    [{ epoch: 2010, toEpoch: 2030, plate: "Atlantis" }, "BAD_OPTION"],
    [{ toEpoch: 2030, plate: "EURA" }, "EPOCH_NEEDED"],
    [{ plate: "EURA" }, "BAD_OPTION"],
    [{ epoch: 24 }, "BAD_OPTION"],
  ])("%j is refused", (options, code) => {
    expect(() => run("EPSG:9000", "EPSG:9000", [10, 50], options)).toThrow(failure(code));
  });

  test("NATRF2022 is a rotation from ITRF2020, and only approximate from NAD83(2011)", () => {
    // cct with +proj=helmert +drx=0.000046 +dry=-0.000704 +drz=-0.000047 +t_epoch=2020 +convention=coordinate_frame
    const { at } = run("EPSG:9989", "EPSG:10967", [-105, 40, 1600], { epoch: 2030 });
    expect(metresApart(at, [-104.9999983226, 40.0000006303, 1600.000231])).toBeLessThan(2e-5);
    const { operation, said } = run("EPSG:6318", "EPSG:10968", [-105, 40], { epoch: 2010 });
    expect(operation).toMatchObject({ name: expect.stringMatching(/ITRF2020.*approximate/), accuracy: null });
    expect(said).toHaveProperty("APPROXIMATE_OPERATION");
  });

  test("CGCS2000 is ITRF97 at 2000.0, and no other year", () => {
    expect(run("EPSG:8996", "EPSG:4490", [116, 40], { epoch: 2000 }).operation.accuracy).toBe(0.03);
    const later = run("EPSG:8996", "EPSG:4490", [116, 40], { epoch: 2024 });
    expect(later.operation.accuracy).toBe(4);
    expect(later.said.BETTER_OPERATION).toMatch(/epoch 2000/);
  });
});

describe("--shift-grid", () => {
  const bytes = ntv2Bytes(NESTED, { from: ["DHDN90", 6377397.155], to: ["ETRS89", 6378137] });
  const [before, after] = [
    [9.5, 49.5],
    [9.5 + 7 / 3600, 49.5 - 2 / 3600],
  ];

  test.each([
    ["local.gsb", null],
    ["BETA2007.gsb", 0.9],
  ])("%s runs the right way", (name, accuracy) => {
    const shiftGrid = gridFile(bytes, name);
    const forward = run("EPSG:4314", "EPSG:4258", before, { shiftGrid });
    expect(forward.operation.accuracy).toBe(accuracy);
    expect(metresApart(forward.at, after)).toBeLessThan(1e-6);
    expect(metresApart(run("EPSG:4258", "EPSG:4314", after, { shiftGrid }).at, before)).toBeLessThan(1e-6);
    expect(() => run("EPSG:4230", "EPSG:4258", before, { shiftGrid })).toThrow(failure("BAD_OPTION"));
    expect(() => run("EPSG:4258", "EPSG:4326", before, { shiftGrid })).toThrow(failure("BAD_OPTION"));
    expect(() => run("EPSG:4314", "EPSG:4258", [14.5, 51], { shiftGrid })).toThrow(
      failure("OUTSIDE_GRID", /Hauptdreiecksnetz.*ETRS89|DHDN.*ETRS89/),
    );
  });

  test("a blank header is taken to run forward, and the run says so", () => {
    const { at, said } = run("EPSG:4314", "EPSG:4258", before, { shiftGrid: gridFile(ntv2Bytes(NESTED)) });
    expect(metresApart(at, after)).toBeLessThan(1e-6);
    expect(said).toHaveProperty("GRID_DIRECTION_ASSUMED");
  });
});

describe("heights", () => {
  test("h is ellipsoidal unless told otherwise (Alice Springs, from the GDA2020 Technical Manual)", () => {
    const alice = [133.88551329, -23.67012389, 603.3466];
    expect(metresApart(run("EPSG:4283", "EPSG:7844", alice).at, [133.8855216, -23.67011014, 603.2489])).toBeLessThan(
      2e-3,
    );
    expect(run("EPSG:4283", "EPSG:7844", alice, { heightType: "orthometric" }).at[2]).toBe(603.3466);
  });

  test("one vertical datum changes only its unit or its sense", () => {
    expect(run("EPSG:4269+6360", "EPSG:4269+5703", [-79, 35, 3937]).at[2]).toBeCloseTo(1200, 9);
    expect(run("EPSG:4326+5714", "EPSG:4326+5715", [-79, 35, 12]).at[2]).toBe(-12);
  });

  test.each([["EPSG:4269+5702", "EPSG:4269+5703", /NGVD29.*NAVD88/]])(
    "%s to %s is refused by name",
    (from, to, names) => {
      expect(() => run(from, to, [-79, 35, 100])).toThrow(failure("CRS_UNSUPPORTED", names));
    },
  );
});

describe("points in the wrong place", () => {
  test.each([
    ["EPSG:4258", "EPSG:25832", [50, 10], /swapped/],
    ["EPSG:4269", "EPSG:4326", [79, 35.5], /wrong sign/],
    ["EPSG:25830", "EPSG:4258", MADRID, /look like degrees/],
    ["EPSG:31467", "EPSG:4314", [5500000, 3500000], /swapped/],
  ])("%s to %s at %j names the likely cause", (from, to, position, cause) => {
    expect(run(from, to, position).said.OUTSIDE_AREA_OF_USE).toMatch(cause);
  });

  test("a zone that a country stretches raises nothing", () => {
    expect(run("EPSG:4258", "EPSG:25830", [4.3, 39.9]).said).toEqual({});
    expect(run("EPSG:4258", "EPSG:25833", [31, 70.4]).said).toEqual({});
  });

  test.each([[[440000, 4470000]], [[35, 139]], [[Number.NaN, 1]], [[1]]])(
    "%j is no longitude and latitude",
    (position) => {
      expect(() => transformPoint(position, { from: "EPSG:4326", to: "EPSG:3857" })).toThrow(failure("BAD_COORDINATE"));
    },
  );
});
