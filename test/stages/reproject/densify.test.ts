import { describe, expect, it } from "vitest";
import { Batch, Kind, Role } from "../../../src/core/batch.js";
import { coordinateSystem } from "../../../src/crs/coordinate-system.js";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { densifyStage } from "../../../src/stages/reproject/densify.js";
import { along, between } from "../../support/survey.js";

/** Runs the stage over features given as `[role, ...paths]`, and returns each one's paths. */
function densify(options, features, crs = "EPSG:4258") {
  const batch = new Batch();
  for (const [role, ...paths] of features) {
    for (const path of paths) {
      for (const vertex of path) batch.addVertex(...vertex);
      batch.endPath(role);
    }
    batch.endFeature(role === Role.Points ? Kind.MultiPoint : Kind.MultiLineString);
  }
  densifyStage(options, { crs: parseCrs(crs) }).run(batch);
  const range = (ends, i) => Array.from({ length: ends[i + 1] - ends[i] }, (_, j) => ends[i] + j);
  const vertex = (v) => [batch.xy[2 * v], batch.xy[2 * v + 1], ...(batch.z ? [batch.z[v], batch.m[v]] : [])];
  const paths = features.map((_, f) =>
    range(batch.firstPath, f).map((path) => range(batch.firstVertex, path).map(vertex)),
  );
  return { paths, batch };
}

describe("densify", () => {
  const [a, b] = [
    [-4, 40],
    [2, 41],
  ];
  const { length, azimuth } = between(a, b);

  it("cuts long edges evenly along the geodesic, and leaves all else as it was", () => {
    const short = [b, [2.1, 41]];
    const { paths } = densify({ metres: 100e3 }, [
      [Role.Points, [a, b]],
      [Role.Line],
      [Role.Line, [a, ...short], short],
      [Role.Line, [a, b]],
    ]);
    const [long] = paths[3];
    expect(long).toHaveLength(7);
    for (const [i, vertex] of long.entries())
      expect(between(vertex, along(a, azimuth, (i * length) / 6)).length).toBeLessThan(1e-7);
    expect([long[0], long[6]]).toEqual([a, b]);
    expect(paths.slice(0, 3)).toEqual([[[a, b]], [], [[...long, short[1]], short]]);
  });

  it("gives a shared edge the same vertices from either side, and adds none a second time", () => {
    const [[there], [back]] = densify({ metres: length / 10 }, [
      [Role.Line, [a, b]],
      [Role.Line, [b, a]],
    ]).paths;
    expect(back.toReversed()).toEqual(there);
    expect(densify({ metres: length / 10 }, [[Role.Line, there]]).paths[0][0]).toEqual(there);
  });

  it("interpolates Z and M, on a grid too", () => {
    const system = coordinateSystem(parseCrs("EPSG:25830"));
    const ends = [
      [...system.pointFromGeodetic(...a), 100, 0],
      [...system.pointFromGeodetic(...b), 300, 8],
    ];
    const [, middle] = densify({ metres: 300e3 }, [[Role.Line, ends]], "EPSG:25830").paths[0][0];
    expect(middle.slice(2)).toEqual([200, 4]);
    expect(between(system.pointToGeodetic(middle[0], middle[1]), along(a, azimuth, length / 2)).length).toBeLessThan(
      1e-6,
    );
  });

  it("crosses the antimeridian the short way, in the layer's own count of longitude", () => {
    const lons = (from, to) =>
      densify({ metres: 120e3 }, [
        [
          Role.Line,
          [
            [from, 0],
            [to, 0],
          ],
        ],
      ]).paths[0][0].map(([lon]) => +lon.toFixed(9));
    expect(lons(178.5, -178.5)).toEqual([178.5, 179.5, -179.5, -178.5]);
    expect(lons(178.5, 181.5)).toEqual([178.5, 179.5, 180.5, 181.5]);
  });

  it("rejects a feature that would grow past the limit, and refuses a length of 0", () => {
    const { batch, paths } = densify({ metres: 0.001 }, [
      [Role.Line, [a, b]],
      [Role.Line, [a, along(a, 0, 0.0025)]],
    ]);
    expect(batch.rejected.get(0).code).toBe("LIMIT_EXCEEDED");
    expect(paths[1][0]).toHaveLength(4);
    expect(() => densify({ metres: 0 }, [])).toThrow(/--densify takes/);
  });
});
