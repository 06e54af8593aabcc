// Makes data/operations.json, the shifts between frames, from PROJ's copy of the EPSG and ESRI tables.
// Usage: npm run catalogue.
import { readFileSync, writeFileSync } from "node:fs";
import { WITHDRAWN_OPERATIONS } from "./earlier-editions.mjs";
import { extentIn } from "./esri-wkt.mjs";
import { laterFrames } from "./later-frames.mjs";
import { projFile, projVersions, query } from "./sources.mjs";

const WGS84 = "EPSG:6326";
const CURRENT = "deprecated = 0 and auth_name in ('EPSG', 'ESRI', 'PROJ')";
const ARCSECOND = Math.PI / 648000;
const YEAR_SECONDS = 31556925.445;
const SEXAGESIMAL = 9110;

const key = (row, prefix = "") => `${row[`${prefix}auth_name`]}:${row[`${prefix}code`]}`;
const byKey = (sql, prefix) => new Map(query(sql).map((row) => [key(row, prefix), row]));
const tidy = (value) => Number(value.toPrecision(12));

const units = byKey("select * from unit_of_measure");
const ellipsoids = byKey("select * from ellipsoid");
const meridians = byKey("select * from prime_meridian");
const datums = byKey("select * from geodetic_datum");
const systems = byKey("select * from geodetic_crs");
const usages = byKey(
  `select object_auth_name, object_code, description, west_lon, south_lat, east_lon, north_lat from usage
   join extent on extent.auth_name = extent_auth_name and extent.code = extent_code
   where object_table_name like '%transformation' or object_table_name = 'concatenated_operation'`,
  "object_",
);
const superseded = byKey(
  `select * from supersession where same_source_target_crs and superseded_table_name = replacement_table_name
   and superseded_table_name in ('helmert_transformation', 'grid_transformation')`,
  "superseded_",
);
const gridNames = query("select * from grid_alternatives");

/** In metres, radians or unity, and for a rate the same per second. */
function si(value, unit) {
  if (unit !== SEXAGESIMAL) return value * units.get(`EPSG:${unit}`).conv_factor;
  const [degrees, digits] = Math.abs(value).toFixed(12).split(".");
  const seconds = degrees * 3600 + digits.slice(0, 2) * 60 + digits.slice(2) / 1e8;
  return Math.sign(value) * seconds * ARCSECOND;
}

/** The seven values or their rates, in metres, arc-seconds and ppm. */
function seven(row, prefix, time) {
  const read = (name, kind, unit) => tidy((si(row[prefix + name], row[`${prefix}${kind}_uom_code`]) * time) / unit);
  const values = { translation: ["tx", "ty", "tz"].map((name) => read(name, "translation", 1)) };
  if (row[`${prefix}rx`] === null) return values;
  values.rotation = ["rx", "ry", "rz"].map((name) => read(name, "rotation", ARCSECOND));
  values.scale = read("scale_difference", "scale_difference", 1e-6);
  return values;
}

function helmertStep(row) {
  const helmert = seven(row, "", 1);
  if (helmert.rotation) {
    helmert.convention = /Coordinate Frame|\(CF /.test(row.method_name) ? "coordinate_frame" : "position_vector";
  }
  if (row.px !== null) helmert.pivot = [row.px, row.py, row.pz].map((value) => si(value, row.pivot_uom_code));
  if (row.rate_tx !== null) helmert.rates = seven(row, "rate_", YEAR_SECONDS);
  if (row.epoch !== null) helmert.epoch = row.epoch;
  return { helmert };
}

/** Longitudes are counted from Greenwich throughout, so a longitude rotation is what the prime meridians leave over. */
function offsetStep(row, from, to) {
  const degrees = (radians) => Number((radians / ARCSECOND / 3600).toFixed(12));
  const parameter = (index) => si(row[`param${index}_value`], row[`param${index}_uom_code`]);
  if (row.method_name !== "Longitude rotation") return { offset: [degrees(parameter(2)), degrees(parameter(1))] };
  const meridian = (id) => {
    const { longitude, uom_code } = meridians.get(key(datums.get(id), "prime_meridian_"));
    return si(longitude, uom_code);
  };
  const rest = degrees(parameter(1) - meridian(from) + meridian(to));
  return { offset: [Math.abs(rest) < 1e-8 ? 0 : rest, 0] };
}

/** Esri's tables name a grid by its place in an ArcGIS installation, so the published file's name goes first. */
function gridStep(row) {
  const other = gridNames.find((names) => names.original_grid_name === row.grid_name);
  const alternatives = [...new Set([other?.old_proj_grid_name, other?.proj_grid_name].filter(Boolean))];
  const format = row.method_name.split(" (")[0];
  if (other?.inverse_direction) {
    return {
      grid: { names: [row.grid_name], reversedNames: alternatives.filter((it) => it !== row.grid_name), format },
    };
  }
  const names = row.auth_name === "ESRI" ? [...alternatives, row.grid_name] : [row.grid_name, ...alternatives];
  return { grid: { names: [...new Set(names)], format } };
}

const operations = new Map();

function ends(row) {
  const [from, to] = ["source_crs_", "target_crs_"].map((prefix) => systems.get(key(row, prefix)));
  return from && to ? [key(from, "datum_"), key(to, "datum_")] : [];
}

function add(row, makeSteps) {
  const [from, to] = ends(row);
  const steps = from !== to && makeSteps(from, to);
  if (!steps) return;
  const usage = usages.get(key(row));
  const area = [usage.west_lon, usage.south_lat, usage.east_lon, usage.north_lat];
  const operation = { code: key(row), name: row.name, from, to, accuracy: row.accuracy, area, steps };
  if (usage.description.includes("- offshore")) operation.offshore = true;
  operations.set(operation.code, operation);
}

/** The registry lists a chain's steps without their directions, which follow from the frames that they join. */
function chainSteps(row, from, to) {
  const steps = [];
  let at = from;
  for (const link of links.filter((candidate) => key(candidate, "operation_") === key(row))) {
    const part = operations.get(key(link, "step_"));
    if (!part || (part.from !== at && part.to !== at)) return null;
    const reversed = part.to === at;
    at = reversed ? part.from : part.to;
    steps.push({ ...part.steps[0], ...(reversed && { reversed }), reaches: at });
  }
  return at === to ? steps : null;
}

for (const row of query(`select * from helmert_transformation where ${CURRENT}`)) add(row, () => [helmertStep(row)]);
for (const row of query(`select * from other_transformation where ${CURRENT} and method_code in (9601, 9619)`)) {
  // Esri's offsets between different prime meridians hold the meridian too, with no rule for its sign.
  add(row, (from, to) => {
    const step = offsetStep(row, from, to);
    return Math.abs(step.offset[0]) < 0.1 && [step];
  });
}
const HORIZONTAL = "(method_name like 'NTv_' or method_name like 'NADCON%' or method_name like 'Geocentric tr%')";
for (const row of query(`select * from grid_transformation where ${CURRENT} and ${HORIZONTAL}`)) {
  add(row, () => [gridStep(row)]);
}
const links = query("select * from concatenated_operation_step order by step_number");
for (const row of query(`select * from concatenated_operation where ${CURRENT}`)) {
  add(row, (from, to) => chainSteps(row, from, to));
}

// The two sets for Kosovo land 1.6 km from every other set that covers it.
const WRONG = ["EPSG:9142", "EPSG:9143"];
// These two for New Caledonia are good to 0.1 m, and are marked as superseded by sets of 1 and 2 m.
const BETTER_THAN_SUCCESSOR = ["EPSG:15890", "EPSG:15891"];
const usable = (operation) => operation && !operation.steps.some((step) => step.grid);
for (const operation of operations.values()) {
  const { code, from, to } = operation;
  const replaced =
    superseded.has(code) &&
    !BETTER_THAN_SUCCESSOR.includes(code) &&
    usable(operations.get(key(superseded.get(code), "replacement_")));
  const repeat = code.startsWith("ESRI") && from.startsWith("EPSG") && to.startsWith("EPSG");
  if (!usable(operation) && superseded.has(code)) operation.superseded = true;
  if (!usable(operation) || replaced || repeat || WRONG.includes(code)) operation.byRequest = true;
}

for (const operation of WITHDRAWN_OPERATIONS) {
  operations.set(operation.code, { ...operation, byRequest: true, superseded: true });
}

// What the tables lack.
const NATRF2022 = "EPSG:1422";
const CGCS2000 = "EPSG:1043";
const ITRF97 = "EPSG:6655";
const ITRF2020 = "EPSG:1322";
const ZERO = [0, 0, 0];

function supplement(code, name, from, to, accuracy, area, helmert = { translation: ZERO }) {
  const known = [...operations.values()].some(
    (old) => old.code.startsWith("EPSG") && old.from === from && old.to === to,
  );
  if (!known) operations.set(code, { code, name, from, to, accuracy, area, steps: [{ helmert }] });
}

const china = [73.62, 16.7, 134.77, 53.56];
supplement("EPSG:11485", "ITRF2020 to NATRF2022", ITRF2020, NATRF2022, 0, [167.65, 5, -7, 86.46], {
  translation: ZERO,
  convention: "coordinate_frame",
  rates: { translation: ZERO, rotation: [0.000046, -0.000704, -0.000047] },
  epoch: 2020,
});
// CGCS2000 is defined as ITRF97 at 2000.0.
const at2000 = { translation: ZERO, epoch: 2000 };
supplement("GROUNDGRID:ITRF97_TO_CGCS2000", "ITRF97 at 2000.0 as CGCS2000", ITRF97, CGCS2000, 0.03, china, at2000);
// Plain WGS 84 is an ensemble 2 m wide, and these lie within it.
supplement("GROUNDGRID:CGCS2000_TO_WGS84", "CGCS2000 as WGS 84", CGCS2000, WGS84, 2, china);
for (const row of query("select * from geodetic_crs where auth_name = 'EPSG' and type = 'geocentric'")) {
  if (row.deprecated || !/^(ITRF|IGS|IGb)\d+$/.test(row.name)) continue;
  const code = `GROUNDGRID:${row.name.toUpperCase()}_TO_WGS84`;
  supplement(code, `${row.name} as WGS 84`, key(row, "datum_"), WGS84, 2, [-180, -90, 180, 90]);
}

// Two of Quebec's grids are on version 2, which the tables don't join to the NAD83(CSRS) that takes in all versions.
const canada = [-141.01, 38.21, -40.73, 86.46];
supplement("GROUNDGRID:CSRSV2_TO_CSRS", "NAD83(CSRS)v2 as NAD83(CSRS)", "EPSG:1193", "EPSG:6140", 1, canada);
operations.get("GROUNDGRID:CSRSV2_TO_CSRS").only = ["EPSG:1193"];
// From an ITRF, ETRS89 is reached through ETRF2014. This way is stated to be no better, and lands 2 cm from it.
operations.get("PROJ:ETRS89_TO_ETRF2020").only = ["EPSG:1382"];
// These join Canada's realisations to those of the USA, at one epoch each, so they are no link in a longer way.
for (const operation of operations.values()) {
  if (/^NAD83\(CSRS\)v\d to NAD83\((CORS96|2011)\)/.test(operation.name))
    operation.only = [operation.from, operation.to];
}
// The tables join Chile's realisations to plain WGS 84 only by way of old frames.
for (const row of systems.values()) {
  if (row.deprecated || row.type !== "geographic 2D" || !/^SIRGAS-Chile \d+$/.test(row.name)) continue;
  const code = `GROUNDGRID:CHILE${row.name.slice(-4)}_TO_WGS84`;
  supplement(code, `${row.name} as WGS 84`, key(row, "datum_"), WGS84, 2, [-113.21, -59.87, -65.72, -17.5]);
  operations.get(code).only = "geocentric";
}

const later = new Map(laterFrames().map((frame) => [frame.id, frame]));
for (const { id, entry, takenAs } of later.values()) {
  const { west_lon, south_lat, east_lon, north_lat } = extentIn(entry);
  const links = [takenAs, entry.frameEpoch && [WGS84, 2]].filter(Boolean);
  for (const [to, accuracy] of links) {
    const base = [...systems.values()].find((row) => key(row, "datum_") === to && row.type === "geographic 2D");
    const code = `${entry.description}_TO_${base.name}`.toUpperCase().replace(/\W/g, "");
    const area = [west_lon, south_lat, east_lon, north_lat];
    supplement(`GROUNDGRID:${code}`, `${entry.description} as ${base.name}`, id, to, accuracy, area);
  }
}

/** Realisations that belong together, by name, and our estimate in metres of how far they lie apart. */
const FAMILIES = {
  NAD83: [/^NAD83(?!\((PA|MA))|\(NAD83 2011\)/, 2],
  "NAD83 Pacific": [/^NAD83($|\((HARN\)|FBN|PA))/, 2],
  "NAD83 Marianas": [/^NAD83\((HARN\)|FBN|MA)/, 2],
  SIRGAS: [/SIRGAS|^POSGAR (98|2007)|^CR05|^REDGEOMIN/, 3],
};

function familiesOf(name) {
  const families = Object.keys(FAMILIES).filter((family) => FAMILIES[family][0].test(name));
  return families.length > 0 && { families };
}

function factsOf(id) {
  if (id === NATRF2022) return { a: 6378137, f: 1 / 298.257222101 };
  if (later.has(id)) {
    const { ellipsoid, entry } = later.get(id);
    const frame = { a: ellipsoid.a, f: 1 / ellipsoid.inverseFlattening, ...familiesOf(entry.description) };
    return entry.frameEpoch ? { ...frame, dynamic: true } : frame;
  }
  const datum = datums.get(id);
  const shape = ellipsoids.get(key(datum, "ellipsoid_"));
  const minor = shape.semi_minor_axis ?? shape.semi_major_axis;
  const f = shape.inv_flattening ? 1 / shape.inv_flattening : 1 - minor / shape.semi_major_axis;
  const frame = { a: si(shape.semi_major_axis, shape.uom_code), f };
  if (datum.frame_reference_epoch !== null) frame.dynamic = true;
  if (datum.ensemble_accuracy !== null) frame.ensemble = true;
  const base = [...systems.values()].find((row) => key(row, "datum_") === id && row.auth_name === "EPSG");
  return { ...frame, ...familiesOf(base?.name ?? "") };
}

/** Whether an operation shows its two frames to lie within a few metres of each other. */
function isSlight({ accuracy, steps, from, to }) {
  const small = ({ helmert }) =>
    helmert && Math.hypot(...helmert.translation) < 3 && Math.hypot(...(helmert.rotation ?? [0])) < 0.1;
  return (
    (accuracy ?? 99) <= 5 && steps.every(small) && [from, to].every((id) => Math.abs(factsOf(id).a - 6378137) < 1.5)
  );
}

const geocentric = new Set([WGS84]);
const slight = [...operations.values()].filter((operation) => !operation.byRequest && isSlight(operation));
for (const id of geocentric) {
  for (const { from, to } of slight) if (from === id || to === id) geocentric.add(from).add(to);
}
const frameOf = (id) => ({ ...factsOf(id), ...(geocentric.has(id) && { geocentric: true }) });

const used = [...operations.values()].flatMap(({ from, to, steps }) => [
  from,
  to,
  ...steps.map((step) => step.reaches ?? to),
]);
const frames = [...new Set(used)].sort().map((id) => `"${id}":${JSON.stringify(frameOf(id))}`);

// The ITRF2014 plate motion model (Altamimi et al. 2017): position-vector rates, in arc-seconds a year.
const PLATE = /^<([A-Z]{4})> \+proj=helmert \+drx=(\S+) \+dry=(\S+) \+drz=(\S+)/gm;
const plates = [...readFileSync(projFile("ITRF2014"), "utf8").matchAll(PLATE)].map(
  ([, name, ...rates]) => `"${name}":${JSON.stringify(rates.map(Number))}`,
);

const metadata = projVersions();
const source =
  `Derived from the EPSG Geodetic Parameter Dataset ${metadata["EPSG.VERSION"]} (owned by IOGP, used under its terms ` +
  `of use: https://epsg.org/terms-of-use.html) and Esri's tables of ${metadata["ESRI.DATE"]} (Apache-2.0), as ` +
  `distributed with PROJ ${metadata["PROJ.VERSION"]}. Units are converted. Codes that start with GROUNDGRID are ours.`;
const families = Object.fromEntries(Object.entries(FAMILIES).map(([name, [, metres]]) => [name, metres]));
const lines = (items) => `\n${items.join(",\n")}\n`;
writeFileSync(
  new URL("../../data/operations.json", import.meta.url),
  `{"version":1,"source":${JSON.stringify(source)},\n"families":${JSON.stringify(families)},\n"plates":{${lines(plates)}},\n"frames":{${lines(frames)}},\n` +
    `"operations":[${lines([...operations.values()].map((item) => JSON.stringify(item)))}]}\n`,
);
console.log(`${operations.size} operations between ${frames.length} frames`);
