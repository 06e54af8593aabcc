import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { degreesOutside } from "../../src/crs/operations/extents.js";
import { needsGrid, operationTable } from "../../src/crs/operations/table.js";
import { parseCrs } from "../../src/crs/read/parse.js";
import { fromEcef, toEcef } from "../../src/geodesy/ecef.js";
import { GRS80, WGS84 } from "../../src/geodesy/ellipsoid.js";
import { PointTransformer, transformPoint } from "../../src/stages/reproject/point.js";
import { metresApart } from "../support/apart.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { groundgrid, scratch, seeded } from "../support/run.js";

const PROJ_DATA = process.env.PROJ_DATA ?? "/usr/share/proj";
/** FULL_SWEEP=1 tries every operation, which takes some minutes. */
const STRIDE = process.env.FULL_SWEEP ? 1 : 12;
const LONG = 1_800_000;

const numbers = (line) => line.split("#")[0].trim().split(/\s+/).map(Number);
const position = ({ x, y, z }) => [x, y, z];
const query = (sql) => JSON.parse(oracle("sqlite3", ["-readonly", "-json", join(PROJ_DATA, "proj.db"), sql]));

/** The accept and expect pairs of a .gie file, by operation and direction. */
function gieBlocks(path) {
  return readFileSync(join(REAL_DATA, path), "utf8")
    .split("</gie-strict>")[0]
    .split(/^(?:operation|direction)\b/m)
    .slice(1)
    .map((block) =>
      [...block.matchAll(/^accept(.*)\n(?:expect(.*))?/gm)].map(([, a, b]) => [numbers(a), b && numbers(b)]),
    );
}

describe.skipIf(lacks("shared"))("published points", () => {
  test("GIGS 5201, geographic and geocentric, within its 0.01 m", () => {
    const [inverse, forward, trips] = gieBlocks("proj-gigs/5201.gie");
    expect([inverse.length, forward.length, trips.length]).toEqual([27, 27, 27]);
    const gap = (first, second) => Math.hypot(...first.map((value, axis) => value - second[axis]));
    for (const [xyz, at] of inverse) expect(metresApart(fromEcef(WGS84, xyz), at)).toBeLessThan(0.01);
    for (const [at, xyz] of forward) expect(gap(toEcef(WGS84, at), xyz)).toBeLessThan(0.01);
    for (const [start] of trips) {
      let xyz = start;
      for (let trip = 0; trip < 1000; trip++) xyz = toEcef(WGS84, fromEcef(WGS84, xyz));
      expect(gap(xyz, start)).toBeLessThan(0.01);
    }
  });

  test("GDA94 and ITRF2014 to GDA2020, at the file's tolerances", () => {
    const [[helmert], [pipeline], [timed]] = gieBlocks("proj-gie/GDA.gie");
    const cases = [
      ["EPSG:4939", helmert.map((xyz) => fromEcef(GRS80, xyz)), 75e-6],
      ["EPSG:4939", pipeline, 2e-3],
      ["EPSG:7912", timed.map((xyz) => fromEcef(GRS80, xyz)), 40e-6],
    ];
    for (const [from, [start, end], tolerance] of cases) {
      const found = transformPoint(start.slice(0, 3), { from, to: "EPSG:7843", epoch: 2018 });
      expect(metresApart(position(found), end)).toBeLessThan(tolerance);
    }
  });

  test("DHDN and ETRS89: 1 mm by BETA2007, and 3 m by seven parameters", () => {
    const blocks = gieBlocks("proj-gie/DHDN_ETRS89.gie");
    const shiftGrid = join(REAL_DATA, "grids/BETA2007.gsb");
    const stated = "+proj=longlat +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7";
    const ways = [
      [{ from: "EPSG:4258", to: "EPSG:4314", shiftGrid }, 1e-3],
      [{ from: "EPSG:4314", to: "EPSG:4258", shiftGrid }, 1e-3],
      [{ from: "EPSG:4258", to: stated }, 3],
      [{ from: stated, to: "EPSG:4258" }, 3],
    ];
    expect(blocks.flat().length).toBeGreaterThan(60);
    ways.forEach(([options, tolerance], index) => {
      const transformer = new PointTransformer(options);
      for (const [start, end] of blocks[index]) {
        expect(metresApart(position(transformer.transform(start)), end)).toBeLessThan(tolerance);
      }
    });
  });

  test("the same file's Gauss-Krüger points reach UTM within 1 mm by BETA2007", () => {
    const text = readFileSync(join(REAL_DATA, "proj-gie/DHDN_ETRS89.gie"), "utf8");
    const pairs = [...text.matchAll(/^accept(.*)# DE_DHDN_3GK(\d)\s+expect(.*)# ETRS89_UTM(\d+)/gm)];
    expect(pairs).toHaveLength(94);
    const shiftGrid = join(REAL_DATA, "grids/BETA2007.gsb");
    for (const [, start, strip, end, zone] of pairs) {
      const options = { from: `EPSG:${31464 + Number(strip)}`, to: `EPSG:258${zone}`, shiftGrid };
      const { x, y } = transformPoint(numbers(start), options);
      expect(Math.hypot(x - numbers(end)[0], y - numbers(end)[1])).toBeLessThan(1e-3);
    }
  });
});

describe.skipIf(lacks("shared", "cct"))("NTv2 against PROJ's hgridshift", () => {
  test.each([
    ["ntv2_0_downsampled.gsb", "EPSG:4267", "EPSG:4269", [-125, 49, -60, 58]],
    ["BETA2007.gsb", "EPSG:4314", "EPSG:4326", [6, 47.5, 15, 55]],
    // These shift by whole degrees, which PROJ rounds to single precision in radians: 8 mm.
    ["test_hgrid_big_endian.gsb", "EPSG:4230", "EPSG:4258", [4.5, 52.5, 5.5, 53.5]],
    ["test_hgrid_little_endian.gsb", "EPSG:4230", "EPSG:4258", [4.5, 52.5, 5.5, 53.5]],
  ])("%s", (name, from, to, [west, south, east, north]) => {
    const shiftGrid = join(REAL_DATA, "grids", name);
    const random = seeded(3);
    const points = Array.from({ length: 2000 }, () => [
      west + random() * (east - west),
      south + random() * (north - south),
    ]);
    const input = points.map((point) => `${point.join(" ")} 0 0\n`).join("");
    for (const inverse of name.startsWith("test") ? [false] : [false, true]) {
      const flags = ["-d", "12", ...(inverse ? ["-I"] : []), "+proj=hgridshift", `+grids=${shiftGrid}`];
      const lines = oracle("cct", flags, input)
        .replace(/\n \(.*/g, "")
        .trim()
        .split("\n");
      const transformer = new PointTransformer(inverse ? { from: to, to: from, shiftGrid } : { from, to, shiftGrid });
      const gaps = points.flatMap((point, index) => {
        const found = () => position(transformer.transform(point));
        if (!lines[index].includes("ERROR")) return metresApart(found(), numbers(lines[index]));
        if (!inverse) expect(found).toThrow(/outside the grid/);
        return [];
      });
      expect(gaps.length).toBeGreaterThan(500);
      expect(Math.max(...gaps)).toBeLessThan(name.startsWith("test") ? 0.02 : 1e-4);
    }
  });
});

describe.skipIf(lacks("shared", "ogr2ogr"))("a real layer", () => {
  test("North Carolina goes from NAD27 to NAD83 as ogr2ogr takes it, with the operation stated", () => {
    const input = join(REAL_DATA, "crs/nc.shp");
    const [output, summary] = ["nc.geojson", "summary.json"].map((name) => join(scratch(), name));
    expect(groundgrid(["convert", input, output, "--to", "EPSG:4269", "--summary", summary]).status).toBe(0);
    const { operation } = JSON.parse(readFileSync(summary, "utf8"));
    expect(operation).toMatchObject({ code: "EPSG:1173+EPSG:1188", accuracy: 14 });
    // Rings are wound differently, so the vertices are compared in order of longitude.
    const vertices = (text) =>
      [...text.matchAll(/\[ ?(-[\d.]+), ?([\d.]+) ?\]/g)]
        .map(([, x, y]) => [+x, +y])
        .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    const ours = vertices(readFileSync(output, "utf8"));
    const theirs = vertices(oracle("ogr2ogr", ["-f", "GeoJSON", "-t_srs", "EPSG:4269", "/vsistdout/", input]));
    expect([ours.length, theirs.length]).toEqual([2529, 2529]);
    expect(Math.max(...ours.map((vertex, index) => metresApart(vertex, theirs[index])))).toBeLessThan(1e-3);
  });
});

describe.skipIf(lacks("cct", "cs2cs", "sqlite3"))("the catalogue against PROJ", () => {
  const middleOf = ([west, south, east, north]) => {
    const lon = (west + east) / 2 + (east < west ? 180 : 0);
    return [lon > 180 ? lon - 360 : lon, (south + north) / 2];
  };

  /** By operation: its two CRSs as PROJ takes their coordinates, and a geographic CRS on the same datum. */
  function registeredEnds() {
    const end = (side) => `(select json_object('type', own.type, 'axis', axis.orientation,
        'unit', coalesce(unit.conv_factor * 180 / pi(), 1), 'crs', flat.auth_name || ':' || flat.code)
      from geodetic_crs own join geodetic_crs flat using (datum_auth_name, datum_code)
      join axis on (axis.coordinate_system_auth_name, axis.coordinate_system_code, coordinate_system_order)
        = (own.coordinate_system_auth_name, own.coordinate_system_code, 1)
      join unit_of_measure unit on (unit.auth_name, unit.code) = (axis.uom_auth_name, axis.uom_code)
      where (own.auth_name, own.code) = (${side}_crs_auth_name, ${side}_crs_code) and flat.type = 'geographic 2D'
        and flat.auth_name in ('EPSG', 'ESRI') order by flat.deprecated, flat.code <> own.code, flat.code limit 1) as ${side}`;
    const rows = ["helmert_transformation", "other_transformation", "concatenated_operation"].flatMap((table) =>
      query(
        `select auth_name || ':' || code as id, ${end("source")}, ${end("target")} from ${table} where not deprecated`,
      ),
    );
    return new Map(rows.map(({ id, source, target }) => [id, [JSON.parse(source), JSON.parse(target)]]));
  }

  /** Between degrees from Greenwich and the coordinates of a CRS, ours and PROJ's. */
  function adapter({ type, axis, unit, crs: code }) {
    const crs = parseCrs(code);
    const { primeMeridian = 0, ellipsoid } = crs;
    const order = ([a, b, h]) => (axis === "north" ? [b, a, h] : [a, b, h]);
    const geocentric = type === "geocentric";
    return {
      crs: { ...crs, primeMeridian: 0, unit: { name: "degree", size: 1 } },
      write: ([lon, lat, h]) =>
        geocentric ? toEcef(ellipsoid, [lon, lat, h]) : order([(lon - primeMeridian) / unit, lat / unit, h]),
      read: (values) => {
        const [lon, lat] = order(values);
        return geocentric ? fromEcef(ellipsoid, values) : [lon * unit + primeMeridian, lat * unit];
      },
    };
  }

  test("each operation, pinned, agrees within 1 mm in both directions", { timeout: LONG }, () => {
    const ends = registeredEnds();
    // PROJ 9.1 cannot run time-specific sets.
    const runnable = ({ helmert }) => !helmert?.epoch || helmert.rates;
    const operations = operationTable().operations.filter(
      (it) => !needsGrid(it) && it.steps.every(runnable) && ends.get(it.code)?.every(Boolean),
    );
    const epoch = 2024.5;
    const gaps = [];
    for (const { code, area, from: first, to: last } of operations.filter((_, index) => index % STRIDE === 0)) {
      const start = [...middleOf(area), 500];
      const sides = ends.get(code).map(adapter);
      // Esri repeats some of EPSG's datums, which the CRS catalogue reads as EPSG's.
      if (sides[0].crs.frame.id !== first || sides[1].crs.frame.id !== last) continue;
      for (const [from, to] of [sides, sides.toReversed()]) {
        const flags = [
          "-d",
          "12",
          ...(from === sides[0] ? [] : ["-I"]),
          `urn:ogc:def:coordinateOperation:${code.replace(":", "::")}`,
        ];
        const expected = to.read(numbers(oracle("cct", flags, `${from.write(start).join(" ")} ${epoch}\n`)));
        const found = transformPoint(start, { from: from.crs, to: to.crs, operation: code, epoch });
        gaps.push({ code, gap: metresApart(position(found), expected) });
      }
    }
    console.log(`${gaps.length / 2} operations, worst ${Math.max(...gaps.map(({ gap }) => gap)).toExponential(1)} m`);
    expect(gaps.length).toBeGreaterThan(2800 / STRIDE);
    expect(gaps.filter(({ gap }) => !(gap < 1e-3))).toEqual([]);
  });

  test("left to choose a way to WGS 84, it nearly always takes that of cs2cs", { timeout: LONG }, () => {
    const folder = scratch();
    copyFileSync(join(PROJ_DATA, "proj.db"), join(folder, "proj.db"));
    const ends = registeredEnds();
    const places = new Map();
    for (const { code, to, area } of operationTable().operations) {
      const source = ends.get(code)?.[0];
      if (to !== "EPSG:6326" || !code.startsWith("EPSG") || source?.type !== "geographic 2D") continue;
      // PROJ drops the operations that lie outside the area of the CRS itself.
      if (degreesOutside(parseCrs(source.crs).area, ...middleOf(area)) > 0) continue;
      places.set(source.crs, { source, points: [...(places.get(source.crs)?.points ?? []), middleOf(area)] });
    }
    const results = [...places.values()]
      .filter((_, index) => index % Math.ceil(STRIDE / 2) === 0)
      .flatMap(({ source, points }) => {
        // cs2cs takes degrees, whatever the CRS's unit.
        const { crs, write } = adapter({ ...source, unit: 1 });
        const input = points.map((point) => `${write([...point, 0]).join(" ")}\n`).join("");
        const output = oracle("env", [`PROJ_DATA=${folder}`, "cs2cs", "-d", "12", source.crs, "EPSG:4326"], input);
        return points.map((point, index) => {
          const [lat, lon] = numbers(output.split("\n")[index]);
          const transformer = new PointTransformer({ from: crs, to: "EPSG:4326" });
          const gap = metresApart(position(transformer.transform(point)), [lon, lat]);
          return { crs: source.crs, point, gap, took: transformer.operation.code };
        });
      });
    const others = results.filter(({ gap }) => !(gap < 1e-3));
    console.log(`${results.length - others.length} of ${results.length} places agree`);
    expect(others.length / results.length).toBeLessThan(0.03);
  });
});
