import { describe, expect, it } from "vitest";
import { convert, readLayer, verify } from "../../../dist/index.js";
import { feature, point, workspace } from "../../support/layers.js";

const one = JSON.stringify(feature(point(1, 2)));

describe("NaN and Infinity", () => {
  const python = (position) =>
    `{"type": "Feature", "bbox": [NaN], "properties": {"a": NaN, "b": [-Infinity], "c": "\\" NaN"}, "geometry": {"type": "Point", "coordinates": ${position}}}`;
  const sound = python("[1, 2]");

  it.each([
    ["in.geojson", `{"bbox": [NaN, Infinity], "type": "FeatureCollection", "features": [${sound}, ${sound}]}`],
    ["in.json", `${sound}\n${sound}\n`],
  ])("are null in the attributes of %s", async (name, text) => {
    const { path } = workspace({ [name]: text });
    const { warnings } = await convert(path(name), path("out.geojson"));
    expect(warnings).toMatchObject([{ code: "NAN_AS_NULL", count: 2 }]);
    expect((await readLayer(path("out.geojson")).toArray())[1].properties).toEqual({ a: null, b: [null], c: '" NaN' });
    expect((await verify(path(name), path("out.geojson"))).ok).toBe(true);
  });

  it.each(["[NaN, 2]", "[1, 2, NaN]", "[1, -Infinity]"])("make a feature at %s bad", async (position) => {
    const { path } = workspace({ "in.geojson": `{"features": [${one}, ${python(position)}]}` });
    await expect(convert(path("in.geojson"))).rejects.toMatchObject({ code: "BAD_COORDINATE", feature: 2 });
  });
});

describe("a download", () => {
  async function warningsOf(members) {
    const texts = [`{${members},"features":[${one}]}`, `{"features":[${one}],${members}}`];
    const summaries = await Promise.all(texts.map((text) => convert(workspace({ "in.json": text }).path("in.json"))));
    return summaries.flatMap(({ warnings }) => warnings);
  }

  it.each([
    ['"exceededTransferLimit":true', /first 1 /],
    ['"properties":{"exceededTransferLimit":true}', /first 1 /],
    ['"totalFeatures":5200', /1 of the 5200/],
    ['"numberMatched":"5200","numberReturned":1', /1 of the 5200/],
    ['"numberMatched":"unknown","links":[{"rel":"next"}]', /first 1 /],
  ])("is partial with %s, before or after its features", async (members, message) => {
    const warning = { code: "PARTIAL_DOWNLOAD", message: expect.stringMatching(message) };
    expect(await warningsOf(members)).toMatchObject([warning, warning]);
  });

  it.each(['"exceededTransferLimit":false', '"numberMatched":1,"links":[{"rel":"next"}]', '"totalFeatures":"unknown"'])(
    "is whole with %s",
    async (members) => expect(await warningsOf(members)).toEqual([]),
  );
});
