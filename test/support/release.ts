// The jobs that two builds must do alike. A child process runs a copy of this file, so it is plain JavaScript and
// imports only from Node. Each function is given the library, and works in the current folder.
import { createReadStream, createWriteStream, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";

const UTM = "EPSG:25830";
const CHS = "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000";
const height = { field: "height" };
const FORMATS = ["geojson", "ndjson", "shp", "csv"];

/** Layers that are stored with their summaries: the input, the output's extension, and the options. */
export const STORED = [...FORMATS, "zip", "geojson.gz", "ndjson.gz", "csv.gz"].flatMap((extension) =>
  Object.entries({
    utm: { to: UTM },
    chs: { to: CHS },
    epoch: { from: "EPSG:9000", to: "+proj=utm +zone=30 +frame=EPSG:1165", epoch: 2021.5 },
  }).map(([grid, options]) => ({
    name: `stored-${grid}-${extension}`,
    input: "samples/parcels.shp",
    extension,
    options: { ...options, areas: true, height },
  })),
);

const square = (x, y, side, ...rest) =>
  [0, 1, 3, 2, 0].map((corner) => [x + (corner & 1) * side, y + (corner >> 1) * side, ...rest]);
const shape = (type, coordinates) => ({ type, coordinates });
const polygon = (i) => shape("Polygon", [square(-4.5 + i / 64, 40.5, 1 / 512)]);
const feature = (geometry, members = '"properties":{"height":900}') =>
  `{"type":"Feature",${members},"geometry":${JSON.stringify(geometry)}}`;
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const line = (i, ...rest) => square(-4.5 + i / 64, 40.5, 1 / 128, ...rest).slice(0, 3);

const LAYERS = {
  odd: [
    feature(polygon(0), '"id":7,"properties":{"height":900.0,"n":1.0,"big":9007199254740993,"text":"viña \\u00f1"}'),
    feature(polygon(1), '"id":"b","note":{"a":[1.50]},"properties":{"n":1E3,"height":9.1e2,"big":-0,"text":null}'),
    feature(
      shape("Polygon", [square(-4.4, 40.5, 0.01), square(-4.398, 40.502, 0.002).reverse()]),
      '"bbox":[-4.4,40.5,-4.39,40.51],"properties":{"height":905,"n":0.10,"nested":{"a":[1,2.0]},"yes":true}',
    ),
    feature(
      shape("MultiPolygon", [[square(-4.3, 40.5, 0.01).reverse()], [square(-4.2, 40.5, 0.01).slice(0, 4)]]),
      '"properties":{"height":910,"a_rather_long_name":"=1, \\"q\\"","2":"two","text":""}',
    ),
    feature(null, '"properties":{"height":915,"n":null}'),
    feature(polygon(2), '"id":1.0,"properties":{"height":920,"n":12345678.123456789012}').replace("40.5]", "40.50]"),
  ],
  lines: many(4, (i) =>
    feature(i % 2 ? shape("LineString", line(i, 900.25 + i, i)) : shape("MultiLineString", [line(i, 901, 2.5)])),
  ),
  points: many(4, (i) => feature(i === 2 ? null : shape("Point", [-4.5 + i / 7, 40.5, 900.125]))),
  bad: [
    feature(polygon(0)),
    feature(shape("Polygon", [[0, 2, 1, 3, 0].map((corner) => square(-4.5, 40.5, 0.01)[corner])])),
    feature(shape("Polygon", [square(-4.5, 95, 0.01)])),
    feature(polygon(1), '"properties":{"height":null}'),
    feature(shape("Polygon", "none")),
    feature(polygon(2), `"properties":{"height":900,"text":"${"x".repeat(300)}"}`),
    feature(shape("Point", [-4.5, 40.5])),
    feature(shape("GeometryCollection", undefined)).replace('Collection"', 'Collection","geometries":[]'),
    feature(polygon(3), '"properties":null'),
    feature(polygon(4)),
  ],
  // Longer than a batch, with a column that appears late and one that changes its type.
  long: many(2500, (i) => {
    const properties = { height: 900 + (i % 50), code: i < 2400 ? i : `c${i}`, ...(i > 2200 && { late: i / 8 }) };
    const ring = square(-4.5 + (i % 50) / 512, 40.5 + Math.floor(i / 50) / 512, 1 / 1024);
    return feature(shape("Polygon", [ring]), `"properties":${JSON.stringify(properties)}`);
  }),
  empty: [],
};

/** Writes the inputs that both builds read into the folder `in`. */
export async function writeInputs({ convert }) {
  mkdirSync("in");
  const crs = '"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::4258"}}';
  for (const [name, features] of Object.entries(LAYERS)) {
    const path = `in/${name}.geojson`;
    writeFileSync(path, `{"type":"FeatureCollection","name":"${name}",${crs},"features":[\n${features.join(",\n")}]}`);
    if (name === "bad" || name === "empty") continue;
    for (const extension of FORMATS.slice(1)) await convert(path, `in/${name}.${extension}`);
    if (name !== "odd") continue;
    // The release took a CSV's long integers, and one number in two spellings, for numbers. They are now text.
    const even = readFileSync(path, "utf8").replace(/,"(n|big)":[^,}]+|"n":1E3,/g, "");
    writeFileSync("in/even.geojson", even.replace("9.1e2", "911.5"));
    await convert("in/even.geojson", "in/odd.csv", { overwrite: true });
  }
}

async function* spread(features) {
  let count = 0;
  for await (const each of features) yield { ...each, properties: { ...each.properties, count: ++count } };
}

async function* edit(features) {
  let count = 0;
  for await (const each of features) {
    if (++count % 3 === 0) continue;
    each.properties.height = 1000 + count;
    delete each.properties.text;
    if (each.geometry?.type === "Polygon") each.geometry.coordinates.length = 1;
    yield each;
  }
}

/** The steps between a source and a writer. `heard(name)` gives a stream its listeners. */
const STEPS = {
  spread: () => spread,
  edit: () => edit,
  validate: (gg, heard) => gg.validate(heard("validate")),
  utm: (gg, heard) => gg.reproject({ to: UTM, ...heard("utm") }),
  zone: (gg, heard) => gg.reproject({ to: "utm", densify: 300, ...heard("zone") }),
  chs: (gg, heard) => gg.reproject({ to: CHS, ...heard("chs") }),
  ed50: (gg, heard) => gg.reproject({ to: "EPSG:23030", ...heard("ed50") }),
  lengths: (gg, heard) => gg.reduceDistances({ height, ...heard("lengths") }),
  areas: (gg, heard) => gg.recomputeAreas({ height, ...heard("areas") }),
};

const SOURCES = {
  read: (gg, path, options) => [gg.readLayer(path, options)],
  parse: (gg, path, options) => [createReadStream(path), gg.parseGeoJSON(options)],
  plain: (_, path) => [Readable.from(JSON.parse(readFileSync(path, "utf8")).features)],
};

function sink(gg, path, options) {
  if (path.endsWith(".text")) return [gg.stringifyGeoJSON(options), createWriteStream(path)];
  if (!path.endsWith(".seen")) return [gg.writeLayer(path, options)];
  return [
    async (features) => {
      const lines = [];
      for await (const each of features) lines.push(JSON.stringify([each, gg.crsText(gg.layerOf(each).crs)]));
      writeFileSync(path, lines.join("\n"));
    },
  ];
}

/** Every way to take one item of each list. */
const crossed = (...lists) => lists.reduce((rows, list) => rows.flatMap((row) => list.map((x) => [...row, x])), [[]]);
const inputs = (...names) => crossed(names, FORMATS).map(([name, extension]) => `in/${name}.${extension}`);
const SAMPLES = ["samples/parcels.shp", "samples/parcels.geojson"];
const ODD = ["in/odd.geojson", "in/odd.shp"];
const SINKS = [...FORMATS, "text", "seen"];
const CHAINS = ["utm areas", "spread utm areas", "utm spread areas", "utm areas spread", "edit utm edit areas edit"];
const CHECKED = ["validate utm areas", "validate spread utm spread areas spread", "utm"];
const label = (...parts) => parts.join(" ").replaceAll(/[ /]+/g, "-");

const SETTINGS = {
  copy: {},
  utm: { to: UTM, areas: true, lengths: true, height },
  chs: { to: CHS, areas: true, height, precision: 2 },
  skip: { to: "utm", check: true, areas: true, height, onError: "skip" },
};

export const CONVERSIONS = [
  ...STORED,
  ...[
    ...crossed(inputs("odd", "lines", "points"), ["copy", "utm"], FORMATS),
    ...crossed([...SAMPLES, "in/empty.geojson"], ["utm", "chs"], FORMATS),
    ...crossed(["in/bad.geojson"], ["skip"], FORMATS),
    ...crossed(["in/long.geojson"], ["utm"], ["shp", "csv"]),
  ].map(([input, setting, extension]) => ({
    name: label("convert", input, setting, extension),
    input,
    extension,
    options: SETTINGS[setting],
  })),
];

export const PIPELINES = [
  ...crossed(["read"], inputs("odd", "lines", "points"), ["", "utm spread"], FORMATS),
  ...crossed(["read"], ODD, CHAINS, SINKS),
  ...crossed(["read"], SAMPLES, ["", "validate chs lengths areas", "utm areas spread"], SINKS),
  ...crossed(["read"], SAMPLES, ["areas", "zone", "ed50", "chs spread utm"], ["geojson", "shp"]),
  ...crossed(["read"], SAMPLES, ["chs"], ["zip", "geojson.gz", "geojsons"]),
  ...crossed(["read"], ["in/lines.shp"], ["utm lengths", "spread utm spread lengths"], SINKS),
  ...crossed(["read"], ["in/long.geojson", "in/long.shp"], ["utm areas spread"], ["geojson", "shp"]),
  ...crossed(["read"], ["in/empty.geojson"], [""], FORMATS),
  ...crossed(["parse", "plain"], ["in/odd.geojson"], ["", "utm areas", "utm spread areas"], SINKS.slice(0, -1)),
  ...crossed(["read", "parse", "plain"], ["in/bad.geojson"], CHECKED, ["geojson", "shp", "csv"], ["skip", "stop"]),
].map(([source, input, chain, extension, onError = "skip"]) => ({
  name: label(source, input, chain, extension, onError),
  ...{ source, input, steps: chain.split(" ").filter(Boolean), extension, onError },
}));

export const outputOf = ({ name, extension }) => `jobs/${name}/out.${extension}`;

async function runConversion(gg, job) {
  const rejects = job.options.onError && `jobs/${job.name}/rejects.geojson`;
  const summary = await gg.convert(job.input, outputOf(job), { ...job.options, rejects });
  return { summary, warnings: summary.warnings.map(({ code }) => code) };
}

async function runPipeline(gg, job) {
  const warnings = [];
  const rejections = {};
  const heard = (stream) => ({
    onWarning: ({ code }) => warnings.push(`${stream} ${code}`),
    ...(job.onError === "skip" && {
      onReject(error, rejected) {
        rejections[stream] ??= [];
        const { code, message } = error;
        rejections[stream].push({ code, message, feature: error.feature, rejected: JSON.stringify(rejected) });
      },
    }),
  });
  await pipeline(
    ...SOURCES[job.source](gg, job.input, heard("source")),
    ...job.steps.map((step) => STEPS[step](gg, heard)),
    ...sink(gg, outputOf(job), heard("sink")),
  );
  return { warnings, rejections };
}

/** Does every job, each in its folder under `jobs`, and gives by name what each told, or the code that ended it. */
export async function runJobs(gg) {
  const told = {};
  for (const job of [...CONVERSIONS, ...PIPELINES]) {
    mkdirSync(`jobs/${job.name}`, { recursive: true });
    told[job.name] = await (job.steps ? runPipeline : runConversion)(gg, job).catch((error) => ({
      error: error.code ?? error.stack,
    }));
  }
  return told;
}

/** Opens each stored layer under `folder`, as Features and for its description. */
export async function openStored(gg, folder) {
  const opened = {};
  for (const job of STORED) {
    const path = `${folder}/${outputOf(job)}`;
    const features = await gg.readLayer(path).toArray();
    const { crs, epoch } = gg.layerOf(features[0]);
    opened[job.name] = { crs: gg.crsText(crs), epoch, features, info: await gg.layerInfo(path) };
  }
  return opened;
}

/** Verifies each stored layer under `folder` against its input and its stored summary. */
export async function verifyStored(gg, folder) {
  const verdicts = {};
  for (const job of STORED) {
    const summary = `${folder}/${job.name}.json`;
    verdicts[job.name] = await gg.verify(job.input, `${folder}/${outputOf(job)}`, { summary });
  }
  return verdicts;
}
