import { expect, test } from "vitest";
import { convert, readLayer } from "../../../dist/index.js";
import { collection, feature, point, polygon, square, workspace } from "../../support/layers.js";

const features = Array.from({ length: 4000 }, (_, n) =>
  feature(point(n / 100, 40), { n, pad: "ñ".repeat(1 + (n % 120)) }),
);

test.each([
  ["a collection", collection(features)],
  ["a byte-order mark", `\ufeff${collection(features)}`],
  [
    "lines with a long gap",
    features.map((each, n) => JSON.stringify(each) + " ".repeat(n === 9 ? 2 ** 21 : 0)).join("\r\n"),
  ],
])("a second pass finds the features of the first, in %s", async (_, text) => {
  const { path } = workspace({ "in.json": text });
  const shares = [];
  await convert(path("in.json"), path("out.shp"), {
    onProgress: ({ pass, share }) => pass === "convert" && shares.push(share),
  });
  const read = await readLayer(path("out.shp")).toArray();
  expect(JSON.parse(JSON.stringify(read))).toEqual(features);
  expect([shares[0] < 1, shares.at(-1)]).toEqual([true, 1]);
});

test("the first bad feature is named, though a scan for columns sees a later one first", async () => {
  const late = [...square(0, 0, 1).slice(0, 2), [1, 95], [0, 0]];
  const { path } = workspace({
    "in.geojson": collection([feature(polygon(late)), feature({ type: "Circle" })]),
  });
  await expect(convert(path("in.geojson"), path("out.shp"))).rejects.toMatchObject({
    code: "BAD_COORDINATE",
    feature: 1,
  });
});
