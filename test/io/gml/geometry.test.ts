import { describe, expect, test } from "vitest";
import { openLayer } from "../../../src/io/open-layer.js";
import {
  areaOf,
  envelope,
  failure,
  member,
  nest,
  point,
  polygon,
  read,
  reply,
  ring,
  SQUARE,
  shapes,
  UTM,
} from "../../support/gml.js";
import { square } from "../../support/layers.js";

const pairs = (text) => text.split(",").map((pair) => pair.trim().split(" ").map(Number));
const line = (list) => nest("LineString, posList", list);
const curve = (...segments) => nest("Curve, segments", segments.join(""));
const composite = (...curves) =>
  nest(`Polygon ${UTM}, exterior, Ring`, curves.map((each) => nest("curveMember", each)).join(""));
const ten = [square(0, 0, 10)];
const geometryOf = async (text, options) => (await read(shapes(text), options)).geometries[0];

describe("geometries", () => {
  test.each([
    ["coord", nest(`Point ${UTM}, coord`, nest("X", "1") + nest("Y", "2") + nest("Z", "3")), "Point", [1, 2, 3]],
    ["XML's numbers", point("+1. &#10;.5e1<!-- x -->"), "Point", [1, 5]],
    ["tuples", nest(`LineString ${UTM}, coordinates`, " 1,2\n3, 4 "), "LineString", pairs("1 2, 3 4")],
    ["tuples with Z", nest(`LineString ${UTM}, coordinates`, "1,2,3 4,5,6"), "LineString", pairs("1 2 3, 4 5 6")],
    [
      "other marks",
      `<gml:LineString ${UTM}><gml:coordinates decimal="," cs=" " ts=";">1,5 2;3 4,5;</gml:coordinates></gml:LineString>`,
      "LineString",
      pairs("1.5 2, 3 4.5"),
    ],
    [
      "srsDimension",
      nest(`LineString ${UTM} srsDimension="3", posList`, "1 2 3 4 5 6"),
      "LineString",
      pairs("1 2 3, 4 5 6"),
    ],
    ["count", nest(`LineString ${UTM}, posList count="2"`, "1 2 3 4 5 6"), "LineString", pairs("1 2 3, 4 5 6")],
    [
      "a ring that closes only with Z",
      polygon("0 0 7 9 0 7 9 9 7 0 0 7"),
      "Polygon",
      [pairs("0 0 7, 9 0 7, 9 9 7, 0 0 7")],
    ],
    [
      "GML 2",
      nest(`Polygon ${UTM}, outerBoundaryIs, LinearRing, coordinates`, "0,0 10,0 10,10 0,10 0,0"),
      "Polygon",
      ten,
    ],
    ["one patch", nest(`Surface ${UTM}, patches, PolygonPatch`, ring(SQUARE)), "Polygon", ten],
    [
      "a multiple of one",
      nest(`MultiSurface ${UTM}, surfaceMembers, Surface, patches, PolygonPatch`, ring(SQUARE)),
      "MultiPolygon",
      [ten],
    ],
    [
      "two patches",
      nest(
        `Surface ${UTM}, patches`,
        nest("PolygonPatch", ring(SQUARE)) + nest("PolygonPatch", ring("20 0 21 0 21 1 20 1 20 0")),
      ),
      "MultiPolygon",
      [ten, [square(20, 0, 1)]],
    ],
    [
      "a composite ring",
      composite(
        line("0 0 10 0"),
        curve(nest("LineStringSegment, posList", "10 0 10 10"), nest("LineStringSegment, posList", "10 10 0 10")),
        nest('OrientableCurve orientation="-", baseCurve', line("0 0 0 10")),
      ),
      "Polygon",
      ten,
    ],
    [
      "pieces that run either way",
      composite(line("10 0 0 0"), line("10 10 10 0"), line("10 10 0 10 0 0")),
      "Polygon",
      ten,
    ],
    ["a box", nest(`Envelope ${UTM}`, nest("lowerCorner", "0 0") + nest("upperCorner", "10 10")), "Polygon", ten],
    [
      "points",
      nest(`MultiPoint ${UTM}, pointMembers`, point("1 2", "") + point("3 4", "")),
      "MultiPoint",
      pairs("1 2, 3 4"),
    ],
    ["a default namespace", `<Point xmlns="http://www.opengis.net/gml" ${UTM}><pos>1 2</pos></Point>`, "Point", [1, 2]],
  ])("%s", async (_, text, type, coordinates) => {
    expect(await geometryOf(text)).toEqual({ type, coordinates });
    // A table is told of Z before any coordinate is read, or else is left to look for itself.
    const reader = await openLayer((await read(shapes(text))).summary.input);
    for await (const batch of reader.batches()) if (batch.z) expect(reader.source.types).toBeUndefined();
    await reader.close();
  });

  test("a hole, a collection, and none", async () => {
    const holed = nest(`Polygon ${UTM}`, ring(SQUARE) + ring("1 1 1 2 2 2 2 1 1 1", "interior"));
    const mixed = nest(`MultiGeometry ${UTM}, geometryMembers`, point() + line("1 2 3 4"));
    const { geometries } = await read(shapes(holed, mixed, ""));
    expect(areaOf(geometries[0].coordinates)).toBe(99);
    expect(geometries[1].geometries.map(({ type }) => type)).toEqual(["Point", "LineString"]);
    expect(geometries[2]).toBeNull();
  });

  test("a gap between pieces is closed, with a warning", async () => {
    const { warnings } = await read(shapes(composite(line("0 0 10 0"), line("10 1 10 10 0 9"), line("0 9 0 0"))));
    expect(Object.keys(warnings)).toEqual(["CURVE_JOINED"]);
  });

  test.each([
    [point("1 x"), "BAD_COORDINATE", "«x»"],
    [point("1"), "BAD_GML", "1 coordinates"],
    [nest(`LineString ${UTM}, posList`, "1 2 3 4 5"), "BAD_GML", "5 numbers"],
    [composite(curve(nest("CubicSpline, posList", SQUARE))), "BAD_GML", "<gml:CubicSpline>"],
    [composite(curve(nest("Arc, posList", "0 0 1 1"))), "BAD_GML", "2 positions"],
    [nest(`MultiSurface ${UTM}`, '<gml:surfaceMember xlink:href="other.gml#a"/>'), "BAD_GML", "nothing is fetched"],
    [nest(`MultiSurface ${UTM} gml:id="a"`, '<gml:surfaceMember xlink:href="#a"/>'), "BAD_GML", "without end"],
    [point("1 2", 'srsName="EPSG:25831"'), "CRS_CONFLICT", "zone 31N"],
  ])("a bad one is located, and can be skipped: %#", async (text, code, words) => {
    const layer = shapes(point(), text, point());
    expect(await failure(layer)).toMatchObject({ code, feature: 2, message: expect.stringContaining(words) });
    expect((await read(layer, { onError: "skip" })).features).toHaveLength(2);
  });

  test("links to geometries that stand apart, before or after", async () => {
    const edge = nest(`Curve gml:id="edge" ${UTM}, segments, LineStringSegment, posList`, SQUARE);
    const face = nest(
      'Surface gml:id="face", patches, PolygonPatch, exterior, Ring',
      '<gml:curveMember xlink:href="#edge"/>',
    );
    const parcel = nest('cp:Parcel gml:id="a"', '<cp:area xlink:href="#face"/><cp:owner xlink:href="#someone"/>');
    const { features } = await read(reply(envelope(UTM) + edge + parcel + face));
    expect(features).toMatchObject([{ geometry: { coordinates: ten }, properties: { owner_href: "#someone" } }]);
  });
});

describe("arcs", () => {
  const centred = (name, more = "") => nest(name, `${nest("pos", "0 0")}<gml:radius uom="m">50</gml:radius>${more}`);
  const angles = '<gml:startAngle uom="deg">0</gml:startAngle><gml:endAngle uom="deg">180</gml:endAngle>';
  test.each([
    ["Arc", [curve(nest("Arc, posList", "50 0 30 40 -50 0")), line("-50 0 50 0")], 0.5],
    ["ArcString", [curve(nest("ArcString, posList", "50 0 0 50 -50 0 0 -50 50 0"))], 1],
    ["Circle", [curve(nest("Circle", ["50 0", "40 30", "0 50"].map((pos) => nest("pos", pos)).join("")))], 1],
    ["CircleByCenterPoint", [curve(centred("CircleByCenterPoint"))], 1],
    ["ArcByCenterPoint", [curve(centred("ArcByCenterPoint", angles)), line("-50 0 50 0")], 0.5],
  ])("%s", async (_, curves, share) => {
    for (const arcTolerance of [undefined, 0.1]) {
      const { geometries, warnings } = await read(shapes(composite(...curves)), { arcTolerance });
      // A chord cuts off two thirds of its length times its distance from the arc.
      const most = (2 / 3) * (arcTolerance ?? 0.001) * share * 100 * Math.PI;
      const lost = share * 2500 * Math.PI - areaOf(geometries[0].coordinates);
      expect(lost / most).toBeGreaterThan(0.7);
      expect(lost / most).toBeLessThan(1);
      expect(Object.keys(warnings)).toEqual(["ARCS_DENSIFIED"]);
    }
  });
});

describe("axes", () => {
  test.each([
    ["EPSG:4258", "EPSG:4258", false],
    ["http://www.opengis.net/gml/srs/epsg.xml#4326", "EPSG:4326", false],
    ["urn:ogc:def:crs:OGC:1.3:CRS84", "EPSG:4326", false],
    ["urn:ogc:def:crs:EPSG::4258", "EPSG:4258", true],
    ["urn:x-ogc:def:crs:EPSG:6.9:4326", "EPSG:4326", true],
    ["http://www.opengis.net/def/crs/EPSG/0/3035", "EPSG:3035", true],
    ["urn:ogc:def:crs:EPSG::2177", "EPSG:2177", true],
    ["urn:ogc:def:crs:EPSG::5514", "EPSG:5514", false],
    ["urn:ogc:def:crs,crs:EPSG::31467,crs:EPSG::5783", expect.any(String), true],
    ["urn:adv:crs:ETRS89_UTM32", "EPSG:25832", false],
    ["urn:adv:crs:DE_DHDN_3GK3_BW100", "EPSG:31467", false],
    ["fguuid:jgd2011.bl", "EPSG:6668", true],
    ["JGD2000 / (B, L)", "EPSG:4612", true],
    ["osgb:BNG", "EPSG:27700", false],
  ])("%s", async (srsName, id, isSwapped) => {
    const { geometries, summary } = await read(shapes(point("40 3", `srsName="${srsName}"`)));
    expect([summary.source.id, geometries[0].coordinates]).toEqual([id, isSwapped ? [3, 40] : [40, 3]]);
  });

  test("the nearest srsName counts, also under --from", async () => {
    const [urn, short] = ['srsName="urn:ogc:def:crs:EPSG::4258"', 'srsName="EPSG:4258"'];
    const text = reply(
      envelope(urn) +
        member(nest("cp:at", point("40 3", ""))) +
        member(envelope(short) + nest("cp:at", point("3 40", ""))) +
        member(nest(`cp:at, Point, pos ${short}`, "3 40")) +
        member(nest(`cp:at, MultiPoint ${short}, pointMember`, point("40 3", urn))),
    );
    for (const from of [undefined, "EPSG:4326"]) {
      const { geometries } = await read(text, { from });
      expect(geometries.map(({ coordinates }) => coordinates.flat())).toEqual(Array(4).fill([3, 40]));
    }
  });

  test("a file that means the other order gets a warning, which --swap-xy answers", async () => {
    const text = shapes("", point("6053434.46 6551924.66", 'srsName="EPSG:2177"'));
    expect(Object.keys((await read(text)).warnings)).toEqual(["AXIS_ORDER_DOUBTFUL"]);
    const { warnings, geometries } = await read(text, { swapXy: true });
    expect([warnings, geometries[1].coordinates]).toEqual([{}, [6551924.66, 6053434.46]]);
  });

  test("a NAS file names its CRS apart, and a file that names none needs --from", async () => {
    const note = nest(
      "cp:AA_Koordinatenreferenzsystemangaben",
      '<cp:crs xlink:href="urn:adv:crs:ETRS89_UTM33"/><cp:standard>true</cp:standard>',
    );
    const bare = member(nest("cp:position", point("1 2", "")));
    expect((await read(reply(bare + note))).summary.source.id).toBe("EPSG:25833");
    expect((await failure(reply(bare))).code).toBe("CRS_MISSING");
    expect((await read(reply(bare), { from: "EPSG:2177" })).geometries[0].coordinates).toEqual([1, 2]);
  });
});

describe("several geometries", () => {
  const [label, boundary] = [nest("cp:referencePoint", point()), nest("cp:boundary", polygon())];
  const text = reply(member(label + boundary) + member(boundary + label) + member(label));
  const types = ({ geometries }) => geometries.map((geometry) => geometry?.type);

  test("the boundary is taken, in either order, and that is said", async () => {
    const found = await read(text);
    expect(types(found)).toEqual(["Polygon", "Polygon", undefined]);
    expect(found.warnings.GEOMETRY_CHOSEN).toMatch(
      /boundary \(polygons\).*referencePoint \(points\).*"geometry" chooses/,
    );
  });

  test("--geometry chooses", async () => {
    const found = await read(text, { geometry: "referencepoint" });
    expect([types(found), found.warnings]).toEqual([["Point", "Point", "Point"], {}]);
    expect((await failure(text, { geometry: "x" })).message).toMatch(/are: referencePoint \(points\), boundary/);
  });

  test("those that never meet stand in for each other", async () => {
    const found = await read(reply(member(label) + member(boundary)));
    expect([types(found), found.warnings]).toEqual([["Point", "Polygon"], {}]);
  });
});
