// Times groundgrid beside other tools, all in one run, and prints Markdown tables.
// usage: npm run bench [-- SECTION…]      It needs GNU time and gdal-bin, and about 12 GB of disk for "scale".
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { cadastre } from "./cadastre.mjs";
import { DATA, groundgrid, has, here, measure, run } from "./measure.mjs";

const PARCELS = 300_000;
const MAPSHAPER = "0.8.14";
const AREAS = ["--areas", "--height", "field:height", "--quiet"];
const UTM = "EPSG:25830";
const TENTH = "height < 760";
/** What makes ogr2ogr write as groundgrid does. It gives a GeoPackage its R-tree unasked. */
const CREATION = {
  geojson: ["-lco", "COORDINATE_PRECISION=4"],
  shp: ["-lco", "ENCODING=UTF-8"],
  gpkg: [],
  csv: ["-lco", "GEOMETRY=AS_WKT"],
};
const node = (script, ...args) => [process.execPath, here(script), ...args];
const outputOf = (input) => `out/out.${input.split(".").pop()}`;

const between = (input, output, ...flags) => groundgrid("convert", input, output, "--to", UTM, ...AREAS, ...flags);
const ours = (input, to, ...flags) => groundgrid("convert", input, outputOf(input), "--to", to, ...AREAS, ...flags);
const streamed = (input) => node("streams.mjs", input, outputOf(input));
function ogr2ogr(input, to) {
  const options = CREATION[input.split(".").pop()];
  return ["ogr2ogr", "-t_srs", to, ...options, outputOf(input), input];
}

/** Mapshaper is large, so it is installed here on first use, and not with the project. */
function mapshaper(input) {
  const bin = `${DATA}/tools/node_modules/mapshaper/bin/mapshaper`;
  if (!existsSync(bin)) run(["npm", "install", "--prefix", "tools", "--ignore-scripts", `mapshaper@${MAPSHAPER}`]);
  const projection = ["-proj", "+proj=utm +zone=30 +ellps=GRS80", "from=+proj=longlat +ellps=GRS80"];
  return [
    process.execPath,
    "--max-old-space-size=8192",
    bin,
    input,
    ...projection,
    "-o",
    outputOf(input),
    "precision=0.0001",
  ];
}

function parcels(count, extension = "geojson") {
  const name = `parcels-${count}.${extension}`;
  if (existsSync(`${DATA}/${name}`)) return name;
  if (extension === "geojson") run(node("make-parcels.mjs", String(count), name));
  else run(["ogr2ogr", ...CREATION[extension], name, parcels(count)]);
  return name;
}

/** Each row's speed is given against the first row's, or with `asTime` its time. */
function compare(title, rows, { asTime, ...options } = {}) {
  console.log(`\n### ${title}\n\n| Run | Seconds | Peak MB | ${asTime ? "Time" : "Speed"} |\n|---|--:|--:|--:|`);
  const results = measure(
    rows.map(([, command]) => command),
    options,
  );
  const baseline = results[0].seconds;
  for (const [i, { seconds, megabytes }] of results.entries()) {
    const [name] = rows[i];
    const ratio = asTime ? seconds / baseline : baseline / seconds;
    console.log(
      `| ${name} | ${seconds.toFixed(seconds < 0.2 ? 3 : 2)} | ${megabytes.toFixed(0)} | ${ratio.toFixed(2)}× |`,
    );
  }
}

function mainJob(title, input, copied) {
  compare(title, [
    ["ogr2ogr", ogr2ogr(input, UTM)],
    ["groundgrid", ours(input, UTM)],
    ["groundgrid, one thread", ours(input, UTM, "--threads", "1")],
    ["groundgrid, to a ChS grid", ours(input, "+proj=chs_tm +lon_0=-4.5 +h_0=1000 +x_0=500000")],
    ["mapshaper", mapshaper(input)],
    ["cp", ["cp", ...copied, "out"]],
  ]);
}

const SECTIONS = {
  geojson: () => mainJob("GeoJSON to GeoJSON", parcels(PARCELS), [parcels(PARCELS)]),
  shapefile() {
    const input = parcels(PARCELS, "shp");
    mainJob(
      "Shapefile to shapefile",
      input,
      ["shp", "shx", "dbf"].map((extension) => input.replace(/shp$/, extension)),
    );
  },
  jobs() {
    const [shp, geojson, csv] = ["shp", "geojson", "csv"].map((extension) => parcels(PARCELS, extension));
    if (!existsSync(`${DATA}/dem.tif`)) run(node("make-dem.mjs", "dem.tif"));
    run(between(shp, "converted.shp", "--overwrite"));
    const rows = [
      ["Shapefile to shapefile", ours(shp, UTM)],
      ["The same, with a --where that keeps a tenth", ours(shp, UTM, "--where", TENTH)],
      ["The same, with heights from a DEM", ours(shp, UTM, "--height", "dem:dem.tif")],
      ["verify", groundgrid("verify", shp, "converted.shp")],
      ["CSV with WKT to a shapefile", between(csv, "out/out.shp", "--from", "EPSG:4258")],
      ["Shapefile to a zip", between(shp, "out/out.zip")],
      ["GeoJSON to a shapefile", between(geojson, "out/out.shp")],
      ["Shapefile to CSV", between(shp, "out/out.csv")],
    ];
    compare("Other jobs, against the first", rows, { asTime: true });
  },
  gpkg() {
    const input = parcels(PARCELS, "gpkg");
    compare("GeoPackage to GeoPackage, with its index", [
      ["ogr2ogr", ogr2ogr(input, UTM)],
      ["groundgrid", ours(input, UTM)],
      ["groundgrid, one thread", ours(input, UTM, "--threads", "1")],
      ["groundgrid, to GeoParquet", between(input, "out/out.parquet")],
    ]);
    compare("From a shapefile", [
      ["To a GeoPackage", between(parcels(PARCELS, "shp"), "out/out.gpkg")],
      ["To GeoParquet", between(parcels(PARCELS, "shp"), "out/out.parquet")],
    ]);
  },
  gml() {
    const input = `parcels-${PARCELS}.gml`;
    // ogr2ogr has the .xsd that it writes, which saves it a pass.
    if (!existsSync(`${DATA}/${input}`)) run(["ogr2ogr", "-dsco", "FORMAT=GML3.2", input, parcels(PARCELS)]);
    compare("GML to GeoPackage", [
      ["ogr2ogr", ["ogr2ogr", "-t_srs", UTM, "out/out.gpkg", input]],
      ["groundgrid", between(input, "out/out.gpkg")],
    ]);
  },
  frame() {
    const input = parcels(PARCELS);
    compare("A change of frame: ETRS89 to ED50 / UTM zone 30N, GeoJSON", [
      ["ogr2ogr", ogr2ogr(input, "EPSG:23030")],
      ["groundgrid", ours(input, "EPSG:23030")],
    ]);
  },
  projected() {
    const input = "projected.geojson";
    if (!existsSync(`${DATA}/${input}`))
      run(["ogr2ogr", "-t_srs", "EPSG:25829", "-lco", "SIGNIFICANT_FIGURES=17", input, parcels(PARCELS)]);
    compare("A projected source with 17-digit coordinates: UTM zone 29 to 30, GeoJSON", [
      ["ogr2ogr", ogr2ogr(input, UTM)],
      ["groundgrid", ours(input, UTM)],
    ]);
  },
  streams() {
    for (const [name, extension] of [
      ["GeoJSON to GeoJSON", "geojson"],
      ["shapefile to shapefile", "shp"],
    ]) {
      const input = parcels(PARCELS, extension);
      compare(`A pipeline with a stage of the user's own, ${name}`, [
        ["ogr2ogr", ogr2ogr(input, UTM)],
        ["groundgrid's streams", streamed(input)],
        ...(extension === "geojson" ? [["plain Node", node("plain-node.mjs", input, outputOf(input))]] : []),
      ]);
    }
  },
  scale() {
    for (const [name, extension] of [
      ["GeoJSON", "geojson"],
      ["shapefile", "shp"],
      ["GeoPackage", "gpkg"],
    ]) {
      const rows = Object.entries({ convert: (input) => ours(input, UTM), streams: streamed }).flatMap(([way, job]) =>
        [PARCELS, 10 * PARCELS].map((count) => [
          `${way}, ${count.toLocaleString("en")} parcels`,
          job(parcels(count, extension)),
        ]),
      );
      compare(`Ten times the layer, ${name}`, rows, { runs: 3 });
    }
  },
  large() {
    console.log(
      "\n### Large features: to a shapefile, with areas and --check\n\n| Input | Seconds | Peak MB |\n|---|--:|--:|",
    );
    for (const [shape, size] of [
      ["vertices", 2_000_000],
      ["holes", 50_000],
      ["fields", 250],
    ]) {
      for (const count of [size / 10, size]) {
        run(node("make-large.mjs", shape, String(count), "large.geojson"));
        const [{ seconds, megabytes }] = measure(
          [groundgrid("convert", "large.geojson", "out/out.shp", "--to", UTM, "--areas", "--check")],
          { runs: 3 },
        );
        console.log(`| ${count.toLocaleString("en")} ${shape} | ${seconds.toFixed(2)} | ${megabytes.toFixed(0)} |`);
      }
    }
  },
  point() {
    const rows = [
      ["node -e 0", [process.execPath, "-e", "0"]],
      ["groundgrid point", groundgrid("point", "--from", "EPSG:4258", "--to", UTM)],
      ["groundgrid point, ETRS89 to ED50", groundgrid("point", "--from", "EPSG:4258", "--to", "EPSG:23030")],
    ];
    compare("One point", rows, { runs: 31, input: "-3.7 40.4\n" });
  },
  cadastre: () => cadastre(compare),
  design: () => console.log(`\n${run(node("design.mjs"))}`),
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = wanted.find((name) => !(name in SECTIONS));
if (unknown || !has("time") || !has("ogr2ogr")) {
  console.error(
    unknown
      ? `The sections are ${Object.keys(SECTIONS).join(", ")}.`
      : "Install GNU time and GDAL: apt-get install time gdal-bin",
  );
  process.exit(2);
}
mkdirSync(DATA, { recursive: true });
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, ${run(["ogr2ogr", "--version"]).split(",")[0]}, mapshaper ${MAPSHAPER}`,
);
for (const name of wanted) SECTIONS[name]();
rmSync(`${DATA}/out`, { recursive: true, force: true });
