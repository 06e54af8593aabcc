import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { verify } from "../../src/jobs/verify/verify.js";
import { gdalFeatures, plainGeometry, plainProperties } from "../support/gdal.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { groundgrid, scratch } from "../support/run.js";

const absent = lacks("shared", "ogr2ogr", "ogrinfo");
const SEOUL = join(REAL_DATA, "parcels-seoul/Parcels.shp");
const CHS = "+proj=chs_tm +lon_0=127 +lat_0=37.5 +h_0=60";

function convert(...args) {
  const { status, stderr } = groundgrid(["convert", ...args]);
  expect(status, stderr).toBe(0);
}

const plain = ({ geometry, properties }) => [plainGeometry(geometry), plainProperties(properties)];

/** Each file that holds a layer, and each shapefile within a zip. */
function layers() {
  const files = readdirSync(REAL_DATA, { recursive: true }).filter((name) => /\.(shp|zip|json|geojson)$/i.test(name));
  return files.sort().flatMap((file) => {
    const path = join(REAL_DATA, file);
    if (!file.endsWith(".zip")) {
      const hasCrs = !file.endsWith(".shp") || existsSync(path.replace(/shp$/, "prj"));
      return [{ name: file, path, gdalPath: path, hasCrs }];
    }
    // A zip's directory holds the names as plain text.
    const bytes = readFileSync(path, "latin1");
    const directory = bytes.slice(bytes.indexOf("PK\x01\x02"));
    return [...directory.matchAll(/\0([\w/]+)\.shp(?!\.xml)/g)].map(([, layer]) => ({
      name: `${file}/${layer}`,
      path,
      layer,
      gdalPath: `/vsizip/${path}/${layer}.shp`,
      hasCrs: directory.includes(`${layer}.prj`),
    }));
  });
}

/** GDAL cannot open a .shp without a .shx, so it is given a copy and told to make one. */
function original(gdalPath, folder) {
  // Nor does it know the spelling "ANSI 1250" in a .cpg.
  if (gdalPath.endsWith("encodings/codepage.shp")) return [gdalPath, ["-oo", "ENCODING=CP1250"]];
  if (gdalPath.startsWith("/vsizip") || !gdalPath.endsWith(".shp") || existsSync(gdalPath.replace(/shp$/, "shx")))
    return [gdalPath];
  for (const extension of ["shp", "dbf"]) {
    const file = gdalPath.replace(/shp$/, extension);
    if (existsSync(file)) copyFileSync(file, join(folder, `copy.${extension}`));
  }
  return [join(folder, "copy.shp"), ["--config", "SHAPE_RESTORE_SHX", "YES"]];
}

describe.skipIf(absent)("other people's layers, against GDAL", () => {
  it.each(absent ? [] : layers())("$name", async ({ path, layer, gdalPath, hasCrs }) => {
    const folder = scratch();
    const options = { layer, from: hasCrs ? undefined : "EPSG:3857" };
    const flags = Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}`, value] : []));
    const expected = gdalFeatures(...original(gdalPath, folder));
    for (const name of ["out.geojson", "out.shp"]) {
      const output = join(folder, name);
      convert(path, output, ...flags);
      const found = name === "out.shp" ? gdalFeatures(output) : JSON.parse(readFileSync(output, "utf8")).features;
      expect(found.map(plain)).toEqual(expected.map(plain));
      expect(await verify(path, output, options)).toMatchObject({ failures: [], position: { largest: 0 } });
    }
  });
});

describe.skipIf(absent)("the parcels of Seoul", () => {
  const inDegrees = (path) => gdalFeatures(path, ["-t_srs", "EPSG:4326", "-oo", "DATE_AS_STRING=YES"]);

  it.each(["out.shp", "out.geojson"])("on a constant-height grid open in the right place, as %s", (name) => {
    const output = join(scratch(), name);
    convert(SEOUL, output, "--to", CHS, "--areas", "--height", "60");
    const [expected, found] = [inDegrees(SEOUL), inDegrees(output)];
    const vertices = (features) =>
      features.flatMap(({ geometry }) => geometry.coordinates.flat(3)).sort((a, b) => a - b);
    const degrees = vertices(found);
    const apart = vertices(expected).map((value, i) => Math.abs(value - degrees[i]));
    expect(111_000 * Math.max(...apart)).toBeLessThan(0.001);

    expect(found.map(({ properties }) => properties)).toMatchObject(expected.map(({ properties }) => properties));
    expect(JSON.stringify(found[0].properties)).toMatch(/서울/);
    const shares = found
      .filter(({ properties }) => properties.A12 > 0)
      .map(({ properties: { area_ell, A12 } }) => Math.abs(area_ell / A12 - 1));
    shares.sort((a, b) => a - b);
    // The register is kept to 0.1 m², and has one parcel that is 5% off.
    expect(shares.length).toBe(235);
    expect(shares[117]).toBeLessThan(1e-4);
    expect(shares.at(-2)).toBeLessThan(0.01);
  });

  it("pass verify after an audit, and fail it after each of three changes", () => {
    const output = join(scratch(), "out.geojson");
    convert(SEOUL, output, "--to", CHS, "--height", "60", "--registered", "A12");
    const sound = groundgrid(["verify", SEOUL, output]);
    expect(sound.status, sound.stdout).toBe(0);

    const text = readFileSync(output, "utf8");
    const changes = {
      position: (features) =>
        features[7].geometry.coordinates[0][1].splice(0, 1, features[7].geometry.coordinates[0][1][0] + 0.01),
      attributes: (features) => Object.assign(features[7].properties, { A12: 1 }),
      features: (features) => features.splice(7, 1),
    };
    for (const [check, change] of Object.entries(changes)) {
      const layer = JSON.parse(text);
      change(layer.features);
      writeFileSync(output, JSON.stringify(layer));
      const { status, stdout } = groundgrid(["verify", SEOUL, output, "--json"]);
      expect([status, JSON.parse(stdout).failures]).toMatchObject([1, [{ check, feature: 8 }]]);
    }
  });
});

describe.skipIf(lacks("ogr2ogr", "ogrinfo"))("GDAL reads", () => {
  const point = (properties) => ({ type: "Feature", properties, geometry: { type: "Point", coordinates: [1.5, 2.5] } });
  function written(features, name) {
    const folder = scratch();
    writeFileSync(join(folder, "in.geojson"), JSON.stringify({ type: "FeatureCollection", features }));
    convert(join(folder, "in.geojson"), join(folder, name));
    return join(folder, name);
  }

  it("our zip, with its CRS", () => {
    const path = `/vsizip/${written([point({ name: "Ávila" })], "out.zip")}`;
    expect(gdalFeatures(path).map(plain)).toEqual([plain(point({ name: "Ávila" }))]);
    expect(oracle("ogrinfo", ["-so", "-al", path])).toContain('ID["EPSG",4326]');
  });

  it.each(["out.shp", "out.geojson"])("an empty layer, as %s", (name) => {
    expect(oracle("ogrinfo", ["-so", "-al", written([], name)])).toContain("Feature Count: 0");
  });

  it("a DBF with no fields", () => {
    const features = [point({}), point({})];
    expect(gdalFeatures(written(features, "out.shp")).map(plain)).toEqual(features.map(plain));
  });

  it.each([
    ["CP1251", "Москва"],
    ["CP866", "Москва"],
    ["KOI8-R", "Москва"],
    ["ISO-8859-2", "Łódź"],
    ["CP874", "กรุงเทพ"],
    ["CP932", "東京"],
    ["BIG5", "臺北"],
    ["GBK", "北京"],
    ["EUC-KR", "서울"],
  ])("our .cpg for %s", (page, name) => {
    const folder = scratch();
    const [theirs, ours] = [join(folder, "theirs.shp"), join(folder, "ours.shp")];
    const text = JSON.stringify(point({ name }));
    oracle("ogr2ogr", [theirs, text, "-lco", `ENCODING=${page}`]);
    convert(theirs, ours);
    expect(gdalFeatures(ours)[0].properties).toEqual({ name });
  });
});
