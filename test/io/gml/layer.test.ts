import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { convert, convertBatch } from "../../../src/index.js";
import { failure, member, NAMESPACES, nest, point, read, reply, shapes } from "../../support/gml.js";
import { scratch } from "../../support/run.js";
import { zipOf } from "../../support/zip.js";

const at = nest("cp:at", point());
const rows = async (...contents) => (await read(reply(contents.map((each) => member(each)).join("")))).properties;

describe("fields", () => {
  test("nested values are flat, with unique names", async () => {
    const [row] = await rows(
      nest("name", "a") +
        nest("cp:name", "b") +
        nest('cp:areaValue uom="m2"', "12.5") +
        nest("cp:inspireId, cp:Identifier", nest("cp:localId", "x") + nest("cp:name", "c")) +
        nest("cp:town, cp:Key, cp:code", "05") +
        nest("cp:county, cp:Key, cp:code", "7") +
        '<cp:end xsi:nil="true" nilReason="unknown"/><cp:zoning xlink:type="simple" xlink:href="#z?a&amp;b"/>' +
        nest("cp:Point", "not a geometry") +
        nest("cp:__proto__", "p"),
    );
    expect(Object.entries(row)).toEqual([
      ["gml_name", "a"],
      ["name", "b"],
      ["areaValue", 12.5],
      ["areaValue_uom", "m2"],
      ["localId", "x"],
      ["inspireId_name", "c"],
      ["town_code", "05"],
      ["county_code", 7],
      ["end", null],
      ["zoning_href", "#z?a&b"],
      ["Point", "not a geometry"],
      ["__proto__", "p"],
    ]);
  });

  test.each([
    [
      ["12", "001"],
      ["12", "001"],
    ],
    [
      ["12", " -0.5 ", "1.5E3", ""],
      [12, -0.5, 1500, null],
    ],
    [
      ["1", "12E4"],
      ["1", "12E4"],
    ],
    [
      ["1", "12345678901234567890"],
      ["1", "12345678901234567890"],
    ],
    [
      ["true", "false"],
      [true, false],
    ],
    [
      ["true", "1"],
      ["true", "1"],
    ],
    [
      ['a &lt; "b" &#x17C;\\', "<![CDATA[<&>]]>", "a<!-- </cp:v> -->b\r\nc"],
      ['a < "b" ż\\', "<&>", "ab\nc"],
    ],
    [
      ["1</cp:v><cp:v>2", "3"],
      [[1, 2], [3]],
    ],
  ])("a field's type comes from all its values: %j", async (texts, values) => {
    expect((await rows(...texts.map((text) => nest("cp:v", text)))).map(({ v }) => v)).toEqual(values);
  });

  test("a table is as wide as its values, from the one scan", async () => {
    const folder = scratch();
    const [input, table, back] = ["in.gml", "t.shp", "back.geojson"].map((name) => join(folder, name));
    const row = (n, t, d) => member(at + nest("cp:n", n) + nest("cp:t", t) + nest("cp:d", d));
    writeFileSync(input, reply(row("-100", "ż&amp;ż", "2020-02-29") + row("1.25e-2", "a", "")));
    const passes = new Set();
    await convert(input, table, { onProgress: ({ pass }) => passes.add(pass) });
    await convert(table, back);
    expect([...passes]).toEqual(["convert"]);
    expect(JSON.parse(readFileSync(back, "utf8")).features.map(({ properties }) => properties)).toEqual([
      { n: -100, t: "ż&ż", d: "2020-02-29" },
      { n: 0.0125, t: "a", d: null },
    ]);
  });

  test.each([
    ["ISO-8859-1", "latin1", "Peñafiel"],
    ["windows-1250", "cp1250", "Žďár"],
    ["Shift_JIS", "shiftjis", "千代田区表"],
    ["UTF-16", "utf16", "Łódź"],
    ["UTF-16", "utf8", "Łódź"],
    ["UTF-8", "latin1", "Peñafiel"],
  ])("declared as %s, and in %s", async (declared, actual, town) => {
    const text = reply(member(nest("cp:town", town))).replace("?>", ` encoding="${declared}"?>`);
    const { properties, warnings } = await read(iconv.encode(text, actual));
    expect([properties, "ENCODING_GUESSED" in warnings]).toEqual([[{ town }], declared === "UTF-8"]);
  });
});

describe("documents", () => {
  const parcel = (id) => nest(`cp:Parcel ${id}`.trim(), at);
  const two = parcel("") + parcel("");
  test.each([
    ["WFS 1.1", reply(nest("featureMembers", two)), 2],
    ["collections in a collection", reply(nest("wfs:member, wfs:FeatureCollection", member(at)).repeat(2)), 2],
    [
      "ids and no members",
      nest(`cp:File ${NAMESPACES}, cp:Data, cp:Parcels`, parcel('gml:id="a"') + parcel('fid="b"')),
      2,
    ],
    ["MapServer", nest(`cp:msGMLOutput ${NAMESPACES}, cp:a_layer`, nest("name", "a") + two), 2],
    ["no mark at all", nest(`cp:File ${NAMESPACES}, cp:Parcels`, two), 2],
    ["a choice of geometry", nest(`cp:File ${NAMESPACES}`, nest("cp:Parcel, cp:geometrie", at).repeat(2)), 2],
    ["geometries as members", reply(nest("wfs:member", point()).repeat(2)), 2],
    ["a feature alone", parcel(`${NAMESPACES} gml:id="a"`), 1],
    ["a geometry alone", point("5 5", `${NAMESPACES} srsName="EPSG:25830"`), 1],
    ["zeros after the end", `${reply(member(at))}\0\0`, 1],
    ["an empty member", reply("<wfs:member> </wfs:member>"), 0],
    ["a plain DOCTYPE", reply(member(at)).replace("?>", '?><!DOCTYPE a SYSTEM "a.dtd">'), 1],
  ])("%s", async (_, text, count) => {
    expect((await read(text)).geometries).toEqual(Array(count).fill({ type: "Point", coordinates: [5, 5] }));
  });

  test("--layer picks a type", async () => {
    const text = reply(member(at) + member(at, "cp:Zone") + member(at));
    expect(await failure(text)).toMatchObject({ code: "LAYER_NEEDED", message: expect.stringMatching(/Parcel, Zone/) });
    expect((await read(text, { layer: "cp:Parcel" })).features).toHaveLength(2);
    const { warnings, features } = await read(reply(member(nest("cp:n", "a"), "cp:Owner") + member(at)));
    expect([features.length, warnings.LAYER_CHOSEN]).toEqual([1, expect.stringContaining("Owner")]);
  });

  test.each([
    ['numberMatched="900" numberReturned="1"', "", "1 of the 900"],
    ['numberOfFeatures="5"', "", "1 of the 5"],
    ['numberMatched="unknown" numberReturned="1" next="page2"', "", "only the first 1"],
    ["", nest("wfs:truncatedResponse, cp:ExceptionReport", "timeout"), "only the first 1"],
    ['numberMatched="1" numberReturned="1"', "", undefined],
  ])("a reply with %s %s", async (attributes, more, words) => {
    const { warnings } = await read(reply(member(at) + more, attributes));
    expect(warnings.PARTIAL_DOWNLOAD).toEqual(words && expect.stringContaining(words));
  });

  const good = reply(member(at) + member(at));
  test.each([
    [good.slice(0, -60), {}, "TRUNCATED", /feature 2: Line 4, /],
    [good.slice(0, good.lastIndexOf("</wfs:F")), {}, "TRUNCATED", /cut short/],
    ["", {}, "TRUNCATED", /empty/],
    [good.replace("</cp:at>", "</cp:to>"), {}, "BAD_GML", /feature 1: Line 3, column 114: .*<\/cp:to> where <cp:at>/],
    [good.replace("5 5", "5 \0\0 5"), {}, "BAD_GML", /feature 1: Line 3, .*zero byte/],
    [good + good, {}, "BAD_GML", /second XML document/],
    [good.replace("?>", '?><!DOCTYPE a [<!ENTITY e "x">]>'), {}, "BAD_GML", /no entity is expanded/],
    [reply(member(nest("cp:n", "&e;"))), {}, "BAD_GML", /feature 1, field "n": .*«&e;»/],
    [nest("cp:ExceptionReport, cp:Exception, cp:Text", "No such type"), {}, "BAD_GML", /server sent .*No such type/],
    [nest(`cp:MD_Metadata ${NAMESPACES}`, at), {}, "UNKNOWN_FORMAT", /no GML features/],
    ["<config><a>1</a></config>", {}, "UNKNOWN_FORMAT", /<config>/],
    [reply(member(nest(Array(300).fill("cp:a").join(), ""))), {}, "LIMIT_EXCEEDED", /jsonDepth/],
    [reply(nest(Array(300).fill("cp:a").join(), "")), {}, "LIMIT_EXCEEDED", /jsonDepth/],
    [good, { limits: { featureBytes: 50 } }, "LIMIT_EXCEEDED", /feature 1: .*featureBytes/],
  ])("is refused: %#", async (text, options, code, message) => {
    expect(await failure(text, options)).toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

describe("wherever a layer is read", () => {
  test("from a stream, however it is cut", async () => {
    const text = reply(
      `<!-- <wfs:member> -->${member(`${at}<cp:n a = 'x>y' ><![CDATA[ż]]></cp:n ><cp:e/>`)}`.repeat(2),
    );
    const bytes = Buffer.from(text);
    const { features } = await read(text);
    expect(features[1].properties).toEqual({ n: "ż", n_a: "x>y", e: null });
    for (const size of [1, 2, 7]) {
      const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      expect((await read(Readable.from(pieces))).features).toEqual(features);
    }
  });

  test("gzipped, with more features than are noted in memory, and one larger than a chunk", async () => {
    const long = nest("cp:n", "x".repeat(1_200_000));
    const members = Array.from({ length: 40_000 }, (_, i) => member(nest("cp:i", i) + (i === 9 ? long : "")));
    const { properties } = await read(gzipSync(reply(members.join(""))), { threads: 1 }, "in.gml.gz");
    expect(properties.filter(({ i }, place) => i === place)).toHaveLength(40_000);
    expect(properties[9].n).toHaveLength(1_200_000);
  });

  test("in a zip or a batch, metadata is no layer", async () => {
    const folder = scratch();
    const inputs = join(folder, "in");
    mkdirSync(inputs);
    const files = {
      "a.xml": shapes(point()),
      "a.MD.xml": nest(`cp:MD_Metadata ${NAMESPACES}`, ""),
      "b.shp.xml": "<metadata/>",
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(inputs, name), text);
    writeFileSync(join(folder, "a.zip"), zipOf(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));
    expect((await convert(join(folder, "a.zip"))).features.read).toBe(1);

    const outDir = join(folder, "out");
    await expect(convertBatch([join(inputs, "*")], { outDir })).rejects.toThrow(/does not write. Pass "format"/);
    await convertBatch([join(inputs, "*")], { outDir, format: "json", threads: 1 });
    expect(readdirSync(outDir).filter((name) => name[0] !== ".")).toEqual(["a.json"]);
    expect(JSON.parse(readFileSync(join(outDir, "a.json"), "utf8")).type).toBe("FeatureCollection");
    await expect(convert(join(inputs, "a.xml"), join(folder, "b.gml"))).rejects.toThrow(/GML, which groundgrid reads/);
  });
});
