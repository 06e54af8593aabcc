import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { GroundgridError } from "../../src/core/errors.js";
import { convert } from "../../src/jobs/convert/convert.js";
import { envelope, member, nest, point, polygon, reply, ring, SQUARE, UTM } from "../support/gml.js";
import { scratch, seeded } from "../support/run.js";

/** Mutations of each file. Raise it for a long pass: MUTATIONS=5000 npx vitest run test/faults/mutation */
const RUNS = Number(process.env.MUTATIONS ?? 150);
const PIECES = [
  ...`<>/"'=&;:,[]{}\n\0 -.09e`,
  "",
  "\xff",
  "1e308",
  "-1e999",
  "NaN",
  "null",
  "999999999",
  "__proto__",
  "<!--",
  "[]",
];
const TOKEN = /<[^<>]*>|"[^"]*"|-?[\d.]+/g;

function mutate(original, random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  let text = Buffer.from(original).toString("latin1");
  for (let edits = pick([1, 1, 2, 3]); edits > 0; edits--) {
    const [at, kind] = [Math.floor(random() * text.length), random()];
    const tokens = [...text.matchAll(TOKEN)];
    const [token, other] = [pick(tokens), pick(tokens)];
    const names = [...text.matchAll(/(?<=<)\w+:\w+|(?<=")\w+(?=":)/g)].map(([name]) => name);
    if (!token || names.length === 0) break;
    if (kind < 0.25) text = text.slice(0, at) + pick(PIECES) + text.slice(at + pick([0, 1, 2]));
    else if (kind < 0.65)
      text = text.slice(0, token.index) + pick([other[0], pick(PIECES)]) + text.slice(token.index + token[0].length);
    // Renaming leaves the text well formed, and so reaches deeper.
    else if (kind < 0.95) text = text.replace(new RegExp(`\\b${pick(names)}\\b`, "g"), pick(names));
    else text = text.slice(0, at);
  }
  return Buffer.from(text, "latin1");
}

const arcs = nest("Arc, posList", "50 0 30 40 -50 0") + nest("LineStringSegment, coordinates", "-50,0 50,0");
const circle = nest("CircleByCenterPoint", nest("pos", "1 2") + nest('radius uom="m"', "3"));
const fields = `${nest('cp:area uom="m2"', "12.5")}${nest("cp:id, cp:Id, cp:local", "ż&amp;01")}<cp:end xsi:nil="true"/>`;
const GML = reply(
  envelope(UTM) +
    [
      polygon(),
      nest("Polygon, exterior, Ring, curveMember, Curve, segments", arcs),
      nest("Polygon, exterior, Ring, curveMember, Curve, segments", circle),
      nest(
        'MultiSurface, surfaceMember, Surface gml:id="s", patches, PolygonPatch',
        ring(SQUARE) + ring("1 1 1 2 2 2 1 1", "interior"),
      ),
      nest("MultiSurface", '<gml:surfaceMember xlink:href="#s"/>'),
    ]
      .map((shape) => member(fields + nest("cp:label", point()) + nest("cp:geometry", shape), 'cp:Parcel gml:id="a"'))
      .join(""),
  'numberMatched="5"',
);
const ESRI = `{"geometryType":"esriGeometryPolygon","spatialReference":{"wkid":25830,"latestWkid":25830},"hasZ":false,
"fields":[{"name":"n","type":"esriFieldTypeInteger"},{"name":"t","type":"esriFieldTypeString"},{"name":"d","type":"esriFieldTypeDate"}],"features":[
{"attributes":{"n":1,"t":"ż","d":86400000},"geometry":{"rings":[[[0,0],[0,9],[9,9],[0,0]],[[1,3],[2,5],[1,5],[1,3]]]}},
{"attributes":{"n":2},"geometry":{"curveRings":[[[-5,0],{"c":[[5,0],[3,4]]},{"a":[[0,-5],[0,0],1,1]},{"b":[[-5,0],[-2,-5],[-5,-2]]}]]}},
{"attributes":{"n":3},"geometry":{"curveRings":[[[0,5],{"a":[[0,5],[0,0],0,1,1.5708,5,0.5]}]]}}],"exceededTransferLimit":false}`;

describe("any mutation gives a sound result, or a located error and no output", () => {
  it.each([
    ["gml", GML],
    ["esrijson", ESRI],
  ])("%s", { timeout: 120_000 + 100 * RUNS }, async (extension, text) => {
    const folder = scratch();
    const input = join(folder, `in.${extension}`);
    let results = 0;
    for (let seed = 0; seed < RUNS; seed++) {
      const mutated = mutate(text, seeded(seed));
      const output = join(folder, `out.${["geojson", "geojson", "shp"][seed % 3]}`);
      writeFileSync(input, mutated);
      rmSync(output, { force: true });
      try {
        const { features } = await convert(input, output, { overwrite: true, onError: seed % 2 ? "skip" : "stop" });
        if (seed % 3 < 2) expect(JSON.parse(readFileSync(output, "utf8")).features).toHaveLength(features.written);
        results++;
      } catch (error) {
        if (
          !(error instanceof GroundgridError) ||
          existsSync(output) ||
          (!error.file && error.code !== "GEOMETRY_NOT_STORABLE")
        )
          throw new Error(`Seed ${seed}: ${JSON.stringify(mutated.toString("latin1"))}`, { cause: error });
      }
    }
    expect(results).toBeGreaterThan(RUNS / 10);
    expect(results).toBeLessThan(RUNS);
  });
});
