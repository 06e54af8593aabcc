import { once } from "node:events";
import { createReadStream, createWriteStream, readdirSync, readFileSync } from "node:fs";
import { createServer, request as httpRequest } from "node:http";
import { PassThrough, Readable, Writable } from "node:stream";
import { buffer, text as textOf } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { centroid } from "@turf/turf";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import yazl from "yazl";
import {
  convert,
  filterFeatures,
  layerInfo,
  layerOf,
  mapFeatures,
  readLayer,
  recomputeAreas,
  reproject,
  selectFields,
  writeLayer,
  writeShapefile,
} from "../../src/index.js";
import { collection, feature, point, shape, shapefile, square, table, workspace } from "../support/layers.js";
import { SAMPLE } from "../support/parcels.js";
import { groundgrid, scratch } from "../support/run.js";

const quiet = { onWarning() {} };

function zipOf(files, options) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end();
  return buffer(zip.outputStream);
}

/** Squares of a thousandth of a degree, every other one agrarian. */
function parcelFiles(count) {
  const rings = Array.from({ length: count }, (_, i) => shape(5, [square(-3.0005, 40 + i * 1e-5, 0.001).reverse()]));
  const rows = rings.map((_, i) => [`P${i}`, i % 2 ? "urbano" : "agrario"]);
  return shapefile(
    rings,
    table(
      [
        ["ref", "C", 8],
        ["use", "C", 8],
      ],
      rows,
    ),
  );
}

/** The folder in which this test's temporary files are made. */
function temporaries() {
  const folder = scratch();
  vi.stubEnv("TMPDIR", folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  return () => readdirSync(folder);
}

async function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

describe("a source", async () => {
  const zip = await zipOf(parcelFiles(2));
  const features = ["P0", "P1"].map((ref) => feature(point(1, 2), { ref }));
  const gpkg = new PassThrough();
  const [, packaged] = await Promise.all([convert(zip, gpkg, { format: "gpkg" }), buffer(gpkg)]);
  const contents = {
    zip,
    "a gzipped zip": gzipSync(zip),
    GeoJSON: Buffer.from(collection(features)),
    "gzipped lines": gzipSync(features.map((each) => JSON.stringify(each)).join("\n")),
    GeoPackage: packaged,
    CSV: Buffer.from("lon;lat;ref\n1;2;P0\n1;2;P1\n"),
  };

  test.each(Object.keys(contents))("of every kind tells that it holds %s", async (name) => {
    const bytes = contents[name];
    const { path } = workspace({ "up load": bytes });
    const left = temporaries();
    const options = name === "CSV" ? { from: "EPSG:4326" } : {};
    const sources = () => [
      bytes,
      new Uint8Array(bytes).buffer,
      new Uint8Array([0, ...bytes]).subarray(1),
      new Blob([bytes]),
      new Blob([bytes]).stream(),
      createReadStream(path("up load")),
      inPieces(bytes, name === "GeoPackage" ? 999 : 3),
      ...(name === "CSV" ? [] : [pathToFileURL(path("up load"))]),
    ];
    for (const source of sources())
      expect((await readLayer(source, options).toArray()).map(({ properties }) => properties.ref)).toEqual([
        "P0",
        "P1",
      ]);
    for (const source of sources()) expect((await convert(source, undefined, options)).features.read).toBe(2);
    expect(left()).toEqual([]);
    const piped = groundgrid(["convert", "-", "-", ...(options.from ? ["--from", options.from] : [])], {
      input: bytes,
    });
    expect(JSON.parse(piped.stdout).features).toHaveLength(2);
  });

  test("that is a stream serves jobs that read it twice", async () => {
    const { "in.prj": _, ...bare } = parcelFiles(2);
    const left = temporaries();
    expect(await layerInfo(Readable.from([await zipOf(bare)]))).toMatchObject({ crs: null, features: 2 });
    const designed = await convert(createReadStream(SAMPLE), undefined, { to: "auto", height: { field: "height" } });
    expect(designed.warnings.map(({ code }) => code)).toContain("GRID_DESIGNED");
    const heard = [];
    const stage = reproject({ to: "utm", onWarning: ({ code }) => heard.push(code) });
    const zipped = Readable.from([await zipOf(parcelFiles(10_001))]);
    const [first] = await pipeline(readLayer(zipped), stage, (all) => all.toArray());
    expect([layerOf(first).crs.id, heard, left()]).toEqual(["EPSG:32630", [], []]);
  });

  test("that is none, or fails, gives a short and clear error", async () => {
    for (const source of [42, { big: "x".repeat(9999) }, new URL("https://example.org/a.zip")])
      expect(() => readLayer(source)).toThrow(
        expect.objectContaining({ code: "BAD_OPTION", message: expect.stringMatching(/^.{40,160}$/) }),
      );
    await expect(readLayer(Readable.from([feature(null)])).toArray()).rejects.toThrow(/not bytes/);
    await expect(readLayer(parcelFiles(1)["in.shp"]).toArray()).rejects.toThrow(/several files/);
    const failing = new PassThrough();
    const reader = readLayer(failing);
    failing.destroy(new Error("cut"));
    await sleep(1);
    await expect(reader.toArray()).rejects.toMatchObject({ code: "IO_ERROR", cause: { message: "cut" } });
  });

  test("is let go when its reader is destroyed, even while it is silent", async () => {
    const cancel = vi.fn();
    const silent = new PassThrough();
    for (const reader of [readLayer(silent).resume(), readLayer(new ReadableStream({ cancel }))]) {
      await sleep(5);
      await once(reader.destroy(), "close");
    }
    expect([silent.destroyed, cancel.mock.calls.length]).toEqual([true, 1]);
  });
});

describe("a target", () => {
  test.each(["geojson", "ndjson", "csv", "zip"])(
    "that is a Node or web stream gets the bytes of a .%s file",
    async (format) => {
      const { path } = workspace();
      await convert(SAMPLE, pathToFileURL(path(`layer.${format}`)));
      const pieces = [];
      const web = new WritableStream({ write: (piece) => void pieces.push(piece) });
      await pipeline(readLayer(SAMPLE), writeLayer(web, { format, ...quiet }));
      await convert(SAMPLE, createWriteStream(path("node")), { format });
      const expected = readFileSync(path(`layer.${format}`));
      expect([Buffer.concat(pieces).equals(expected), readFileSync(path("node")).equals(expected)]).toEqual([
        true,
        true,
      ]);
    },
  );

  test("gets a zip from writeShapefile()", async () => {
    const between = new PassThrough();
    const [read] = await Promise.all([layerInfo(between), pipeline(readLayer(SAMPLE), writeShapefile(between, quiet))]);
    expect(read).toMatchObject({ format: "shapefile", features: 100 });
  });

  test("is destroyed, not ended, by a run that fails", async () => {
    const broken = Buffer.from(collection([feature(point(1, 2)), feature({ type: "Point" })]));
    const abort = vi.fn();
    const node = new PassThrough().resume();
    await expect(pipeline(readLayer(broken), writeLayer(node))).rejects.toMatchObject({ code: "BAD_GEOJSON" });
    await expect(convert(broken, new WritableStream({ abort }))).rejects.toMatchObject({ code: "BAD_GEOJSON" });
    await vi.waitFor(() =>
      expect([node.destroyed, node.writableEnded, abort.mock.calls.length]).toEqual([true, false, 1]),
    );
  });

  test("that fails, fails the run", async () => {
    const failing = () => new Writable({ write: (_, __, done) => done(new Error("full")) });
    await expect(convert(SAMPLE, failing())).rejects.toMatchObject({ cause: { message: "full" } });
    await expect(pipeline(readLayer(SAMPLE), writeLayer(failing()))).rejects.toMatchObject({
      cause: { message: "full" },
    });
  });
});

describe("an HTTP server", () => {
  /** Each request's end is put in `outcomes`: "done", or the code of its error. */
  async function serve(options) {
    const outcomes = [];
    const server = createServer(async (request, response) => {
      try {
        await pipeline(
          readLayer(request, options),
          filterFeatures({ where: "use = 'agrario'" }),
          reproject({ to: "EPSG:25830", ...quiet }),
          recomputeAreas(),
          mapFeatures((parcel) => centroid(parcel, { properties: parcel.properties })),
          selectFields(["ref", "area=area_ell"]),
          writeLayer(response, { format: "geojson" }),
        );
        outcomes.push("done");
      } catch ({ code }) {
        outcomes.push(code);
        if (!response.headersSent) response.writeHead(400).end(code);
      }
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    const post = () =>
      httpRequest({ host: "127.0.0.1", port: server.address().port, method: "POST" }).on("error", () => {});
    async function answerTo(body) {
      const [response] = await once(post().end(body), "response");
      return [response.statusCode, await textOf(response)];
    }
    return { outcomes, post, answerTo };
  }

  test("turns a zipped shapefile into GeoJSON in one pipeline", async () => {
    const left = temporaries();
    const { outcomes, answerTo } = await serve();
    const [status, text] = await answerTo(await zipOf(parcelFiles(4)));
    const { crs, features } = JSON.parse(text);
    expect([status, crs.properties.name, features.map(({ properties }) => properties.ref)]).toEqual([
      200,
      "urn:ogc:def:crs:EPSG::25830",
      ["P0", "P2"],
    ]);
    // By Planimeter, and cs2cs EPSG:4258 EPSG:25830 of the square's middle.
    expect(features[0]).toEqual(
      feature(point(expect.closeTo(500_000, 2), expect.closeTo(4427812.714, 2)), {
        ref: "P0",
        area: expect.closeTo(9481.607, 2),
      }),
    );
    await vi.waitFor(() => expect([outcomes, left()]).toEqual([["done"], []]));
  });

  test("can still answer an upload that is bad, or past a limit", async () => {
    const left = temporaries();
    const { answerTo } = await serve({ limits: { featureBytes: 100 } });
    const zip = await zipOf(parcelFiles(4));
    expect(await answerTo(zip)).toEqual([400, "LIMIT_EXCEEDED"]);
    expect((await answerTo(zip.subarray(0, 200)))[0]).toBe(400);
    expect((await answerTo(Buffer.concat([Buffer.from("{]"), Buffer.alloc(4e6, 32)])))[0]).toBe(400);
    await vi.waitFor(() => expect(left()).toEqual([]));
  });

  test("is left with nothing by a client that hangs up, during the upload or the answer", async () => {
    const left = temporaries();
    const { outcomes, post } = await serve();
    const zip = await zipOf(parcelFiles(8000), { compress: false });
    const uploading = post();
    uploading.write(zip.subarray(0, 100_000));
    await vi.waitFor(() => expect(left()).not.toEqual([]), 10_000);
    uploading.destroy();
    await vi.waitFor(() => expect([outcomes.length, left()]).toEqual([1, []]), 10_000);
    const downloading = post().end(zip);
    await once(downloading, "response");
    downloading.destroy();
    await vi.waitFor(() => expect([outcomes[1], left()]).toEqual(["OUTPUT_CLOSED", []]), 10_000);
    expect(outcomes[0]).toMatch(/IO_ERROR|OUTPUT_CLOSED/);
  });
});
