import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert, layerInfo, verify } from "../../src/index.js";
import { gdalFeatures } from "../support/gdal.js";
import { collection, feature, point, workspace } from "../support/layers.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";
import { ROOT, seeded } from "../support/run.js";

const PARCELS = join(ROOT, "samples/parcels.shp");
const SAMPLES = join(REAL_DATA, "gpkg");
const python = (program, ...args) =>
  oracle("/usr/bin/python3", [
    "-c",
    `import sys, json\nfrom osgeo import gdal, ogr, osr\ngdal.UseExceptions()\n${program}`,
    ...args,
  ]);
const sql = (path, text) => oracle("sqlite3", [path, text]).trim();

/** GDAL's validator runs SQLite's integrity_check too. */
function expectSound(...paths) {
  const program = `import sqlite3
from osgeo_utils.samples import validate_gpkg
for path in sys.argv[1:]:
    validate_gpkg.check(path)
    db = sqlite3.connect(path)
    for (name,) in db.execute("SELECT name FROM sqlite_master WHERE sql LIKE 'CREATE VIRTUAL%'").fetchall():
        print(db.execute("SELECT rtreecheck(?)", (name,)).fetchone()[0])`;
  expect(
    new Set(
      python(program, ...paths)
        .trim()
        .split("\n"),
    ),
  ).toEqual(new Set(["ok"]));
}

/** Each layer as GDAL has it. A curve is given by its length, which GDAL works out on the true arcs. */
const DESCRIBE = `
def length(g): return sum(map(length, g)) if g.GetGeometryCount() else g.Length() if g.GetDimension() else 0
def shape(g): return g and (g.ExportToIsoWkb().hex() if not g.HasCurveGeometry() else length(g))
layers = []
for path in sys.argv[1:]:
    for layer in (source := ogr.Open(path)):
        srs = layer.GetSpatialRef()
        layers.append(dict(name=layer.GetName(), code=srs and srs.GetAuthorityCode(None),
            fields=[(f.GetName(), f.GetType(), f.GetSubType()) for f in layer.schema],
            rows=[(f.GetFID(), [f.GetFieldAsString(i) if f.IsFieldSetAndNotNull(i) else None for i in range(f.GetFieldCount())]) for f in layer],
            shapes=[shape(f.GetGeometryRef()) for f in layer], lengths=[f.GetGeometryRef() and length(f.GetGeometryRef()) for f in layer]))
print(json.dumps(layers))`;

describe.skipIf(lacks("ogr2ogr", "shared"))("real GeoPackages", () => {
  it.each(existsSync(SAMPLES) ? readdirSync(SAMPLES) : [])(
    "GDAL reads our copy of each layer of %s as it reads the layer",
    async (name) => {
      const { path } = workspace();
      const input = join(SAMPLES, name);
      const layers = JSON.parse(python(DESCRIBE, input));
      const outputs = layers.map((_, i) => path(`${i}.gpkg`));
      for (const [i, { name: layer, code }] of layers.entries()) {
        const options = { layer, from: code ? undefined : "none" };
        await convert(input, outputs[i], options);
        expect((await verify(input, outputs[i], options)).failures, layer).toEqual([]);
      }
      for (const [i, { shapes, lengths, ...copy }] of JSON.parse(python(DESCRIBE, ...outputs)).entries()) {
        expect(layers[i]).toMatchObject(copy);
        for (const [row, shape] of layers[i].shapes.entries()) {
          if (typeof shape === "number") expect(Math.abs(lengths[row] - shape), copy.name).toBeLessThan(0.005);
          else expect(shapes[row], copy.name).toBe(shape);
        }
      }
      expectSound(...outputs);
    },
    60_000,
  );
});

describe.skipIf(lacks("ogr2ogr", "sqlite3"))("GeoPackages for GDAL", () => {
  it.each([0, 1, 51, 52, 51 * 51 + 1, 2 ** 18 + 3])(
    "an index of %i rows finds what a search of them all does",
    async (count) => {
      const { path } = workspace();
      const random = seeded(count);
      const points = Array.from({ length: count }, () => [20 * random() - 10, 20 * random() - 10]);
      writeFileSync(path("in.geojson"), collection(points.map((xy) => feature(point(...xy)))));
      await convert(path("in.geojson"), path("out.gpkg"), { threads: 1 });
      expect(
        sql(
          path("out.gpkg"),
          "PRAGMA integrity_check; SELECT rtreecheck('rtree_out_geom'); SELECT count(*) FROM rtree_out_geom",
        ),
      ).toBe(`ok\nok\n${count}`);
      const inside = points.flatMap(([x, y], i) => (x >= -4 && x <= 1 && y >= -1 && y <= 4 ? [i + 1] : []));
      expect(
        sql(
          path("out.gpkg"),
          "SELECT id FROM rtree_out_geom WHERE maxx >= -4 AND minx <= 1 AND maxy >= -1 AND miny <= 4 ORDER BY id",
        ),
      ).toBe(inside.join("\n"));
    },
    60_000,
  );

  it("can be edited, and read again", async () => {
    const { path } = workspace();
    const output = path("out.gpkg");
    await convert(PARCELS, output, { to: "EPSG:25830", areas: true, layer: `it's "ours" ${"x".repeat(1200)}` });
    python(
      `source = ogr.Open(sys.argv[1], 1)
layer = source.GetLayer(0)
layer.CreateField(ogr.FieldDefn("note"))
layer.StartTransaction()
for fid in range(1, 101):
    f = layer.GetFeature(fid)
    f.SetGeometry(f.GetGeometryRef().Buffer(5))
    layer.SetFeature(f)
    f.SetFID(-1)
    layer.CreateFeature(f)
    if fid % 2: layer.DeleteFeature(fid)
layer.CommitTransaction()
source.CopyLayer(layer, "second")
source = None`,
      output,
    );
    expectSound(output);
    const layer = sql(output, "SELECT table_name FROM gpkg_contents LIMIT 1");
    for (const name of [layer, "second"])
      expect(await layerInfo(output, { layer: name })).toMatchObject({ features: 150, crs: { id: "EPSG:25830" } });
  });

  it.each([
    "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000",
    "+proj=tmerc +lon_0=-4.25 +k_0=1.0002 +x_0=30000 +units=us-ft +frame=EPSG:6258",
    "EPSG:3035",
    "EPSG:3857",
    "EPSG:4326",
    "ESRI:102013",
  ])("GDAL puts a layer in %s where it belongs", async (to) => {
    const { path } = workspace();
    const assumeSameFrame = to.startsWith("ESRI") || undefined;
    const { approximation } = await convert(PARCELS, path("out.gpkg"), { to, assumeSameFrame });
    expectSound(path("out.gpkg"));
    expect(approximation !== undefined).toBe(to.includes("chs"));
    const vertices = (features) => features.flatMap(({ geometry }) => geometry.coordinates.flat(3));
    const back = vertices(gdalFeatures(path("out.gpkg"), ["-t_srs", assumeSameFrame ? "EPSG:4230" : "EPSG:4258"]));
    const worst = Math.max(
      ...vertices(gdalFeatures(PARCELS)).map((degrees, i) => 111_000 * Math.abs(degrees - back[i])),
    );
    expect(worst).toBeLessThan(0.001 + 1.4 * (approximation?.misfit ?? 0));
  });

  it("exchanges heights, an epoch and WKT2 with GDAL", async () => {
    const { path } = workspace();
    await convert(PARCELS, path("epoch.gpkg"), { from: "EPSG:9000@2020.5" });
    await convert(PARCELS, path("heights.gpkg"), { from: "EPSG:4258+5782" });
    await convert(PARCELS, path("3d.gpkg"), { from: "EPSG:4937" });
    const names = ["epoch.gpkg", "heights.gpkg", "3d.gpkg"].map(path);
    expectSound(...names);
    const told = python(
      `for path in sys.argv[1:]:
    srs = (source := ogr.Open(path)).GetLayer(0).GetSpatialRef()
    print(srs.GetAuthorityCode("GEOGCS"), srs.GetAuthorityCode("VERT_CS"), srs.GetCoordinateEpoch())
    gdal.VectorTranslate(path + ".copy.gpkg", path)`,
      ...names,
    );
    expect(told).toBe("9000 None 2020.5\n4258 5782 0.0\n4937 None 0.0\n");
    for (const name of names) expect((await layerInfo(`${name}.copy.gpkg`)).crs).toEqual((await layerInfo(name)).crs);
  });
});
