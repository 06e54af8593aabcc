// Makes data/crs-catalogue.tsv from the EPSG and ESRI tables in PROJ's database. Needs the sqlite3 command.
// Usage: node scripts/make-crs-catalogue.mjs [proj.db]
// src/crs/catalogue/records.ts describes the columns.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";

const DATABASE = process.argv[2] ?? "/usr/share/proj/proj.db";
const OUTPUT = new URL("../data/crs-catalogue.tsv", import.meta.url);

/** Names that datums took after these tables were made, and names that other software gives them. */
const MORE_NAMES = {
  "EPSG:6737": ["Korean Geodetic Datum 2002", "Korea Geodetic Datum 2002", "KGD2002"],
  "EPSG:6171": ["Reseau Geodesique Francais 1993", "RGF93"],
  "EPSG:6277": ["OSGB 1936"],
  "EPSG:6258": ["ETRS 1989", "European Terrestrial Reference System 89"],
};
/** Datums that are only another figure on a true frame: latitude and longitude carry over unchanged. */
const FIGURES = [
  [/^D_NAD_1983_HARN_Adj_(WI|MN)_/, "EPSG:6152"],
  [/^(D_WGS_1984_Major_Auxiliary_Sphere|Popular Visualisation Datum)$/, "EPSG:6326"],
];
/** The tables don't say which vertical datums carry normal heights. */
const NORMAL_HEIGHTS =
  /^(Baltic|European Vertical|Yellow Sea|N2000|SNN76)|netz (1992|2016)|IGN(69|78)|hojdsystem (1970|2000)|Null 2000|(Latvian|Estonian|Lithuanian|Bulgarian) Height/;

const query = (sql) =>
  JSON.parse(execFileSync("sqlite3", ["-readonly", "-json", DATABASE, sql], { encoding: "utf8", maxBuffer: 2 ** 28 }));
const keyOf = (row, prefix = "") => `${row[`${prefix}auth_name`]}:${row[`${prefix}code`]}`;
const tidy = (value) => Number(value.toPrecision(15));
// The same folding as nameKey in src/crs/catalogue/names.ts.
const fold = (name) =>
  name
    .toLowerCase()
    .replace(/^d_|[ _]ensemble$/g, "")
    .replace(/[^a-z0-9+\u00c0-\uffff]/g, "");

function table(name) {
  const rows = query(`select * from ${name} where auth_name in ('EPSG', 'ESRI')`);
  return new Map(rows.map((row) => [keyOf(row), row]));
}

function groupBy(rows, key) {
  const groups = new Map();
  for (const row of rows) groups.set(key(row), [...(groups.get(key(row)) ?? []), row]);
  return groups;
}

const units = table("unit_of_measure");
const ellipsoids = table("ellipsoid");
const meridians = table("prime_meridian");
const datums = table("geodetic_datum");
const verticalDatums = table("vertical_datum");
const geodetic = table("geodetic_crs");
const conversions = table("conversion");
const aliases = groupBy(query("select * from alias_name"), (row) => `${row.table_name} ${keyOf(row)}`);
const axes = groupBy(query("select * from axis order by coordinate_system_order"), (row) =>
  keyOf(row, "coordinate_system_"),
);
const areas = groupBy(
  query(`select * from usage join extent e on e.auth_name = extent_auth_name and e.code = extent_code
    where south_lat is not null order by (north_lat - south_lat) desc`),
  (row) => `${row.object_table_name} ${keyOf(row, "object_")}`,
);
const successors = new Map(
  query("select * from deprecation where table_name = 'geodetic_crs' and replacement_auth_name = 'EPSG'").map((row) => [
    keyOf(row, "deprecated_"),
    keyOf(row, "replacement_"),
  ]),
);

const namesOf = (kind, row) => aliases.get(`${kind} ${keyOf(row)}`) ?? [];
const esriName = (kind, row) =>
  row.auth_name === "ESRI" ? row.name : (namesOf(kind, row).find(({ source }) => source === "ESRI")?.alt_name ?? "");

/** A value in degrees, metres or unity. */
function measure(value, unitKey) {
  if (unitKey === "EPSG:9110") {
    const [, degrees, minutes, seconds, rest] = /(\d+)\.(\d\d)(\d\d)(\d+)/.exec(Math.abs(value).toFixed(12));
    return tidy(Math.sign(value) * (Number(degrees) + minutes / 60 + Number(`${seconds}.${rest}`) / 3600));
  }
  if (unitKey === "EPSG:9003") return tidy((value * 1200) / 3937);
  const { type, conv_factor } = units.get(unitKey);
  if (type !== "angle") return tidy(value * conv_factor);
  // EPSG:9108 is degrees, to be shown with minutes and seconds.
  return tidy(value * (conv_factor === null ? 1 : Number(((conv_factor * 180) / Math.PI).toPrecision(13))));
}

function areaOf(kind, row) {
  const area = areas.get(`${kind} ${keyOf(row)}`)?.[0];
  return area ? [area.west_lon, area.south_lat, area.east_lon, area.north_lat].map(tidy).join(",") : "";
}

/** Current before deprecated, EPSG before ESRI, then by code: the order in which a match is preferred. */
function preferred(rows) {
  const rank = (row) => row.deprecated * 2 + (row.auth_name === "ESRI" ? 1 : 0);
  return [...rows].sort((a, b) => rank(a) - rank(b) || Number.parseInt(a.code, 10) - Number.parseInt(b.code, 10));
}

const bases = groupBy(
  preferred(geodetic.values()).filter((row) => row.type === "geographic 2D"),
  (row) => keyOf(row, "datum_"),
);
const ellipsoidOf = (datum) => ellipsoids.get(keyOf(datum, "ellipsoid_"));
const meridianOf = (datum) => meridians.get(keyOf(datum, "prime_meridian_"));
const longitudeOf = (datum) => measure(meridianOf(datum).longitude, keyOf(meridianOf(datum), "uom_"));
const onEarth = (datum) => datum !== undefined && ellipsoidOf(datum).celestial_body_code === "EARTH";

/** The EPSG datum that an ESRI one duplicates: by its name, or by the successor of its geographic CRS. */
function epsgTwin(datum) {
  if (datum.auth_name !== "ESRI") return undefined;
  const named = preferred(datums.values()).filter(
    (other) =>
      other.auth_name === "EPSG" &&
      [other.name, ...namesOf("geodetic_datum", other).map((alias) => alias.alt_name)].some(
        (name) => fold(name) === fold(datum.name),
      ),
  );
  const succeeding = (bases.get(keyOf(datum)) ?? [])
    .map((base) => geodetic.get(successors.get(keyOf(base))))
    .filter(Boolean)
    .map((base) => datums.get(keyOf(base, "datum_")));
  return [...named, ...succeeding].find(
    (other) =>
      Math.abs(ellipsoidOf(other).semi_major_axis - ellipsoidOf(datum).semi_major_axis) < 0.001 &&
      Math.abs(longitudeOf(other) - longitudeOf(datum)) < 1e-7,
  );
}

const earthDatums = preferred(datums.values()).filter(onEarth);
const twins = new Map(earthDatums.map((datum) => [datum, epsgTwin(datum)]));
const trueFrame = (datum) => FIGURES.find(([pattern]) => pattern.test(datum.name))?.[1];

const keptDatums = earthDatums.filter((datum) => !twins.get(datum));

function ownNames(datum) {
  const base = bases.get(keyOf(datum))?.[0];
  const dialects = namesOf("geodetic_datum", datum).filter(({ source }) => source !== "EPSG");
  return [
    datum.name,
    ...dialects.map((alias) => alias.alt_name),
    ...earthDatums.filter((other) => twins.get(other) === datum).map((other) => other.name),
    ...(base?.auth_name === "EPSG" ? [base.name] : []),
    ...(MORE_NAMES[keyOf(datum)] ?? []),
  ];
}

const looseNames = (datum) => namesOf("geodetic_datum", datum).map((alias) => alias.alt_name);
const bearers = groupBy(
  keptDatums.flatMap((datum) => [...ownNames(datum), ...looseNames(datum)].map((name) => ({ name, datum }))),
  ({ name }) => fold(name),
);

/** EPSG's aliases are loose: "NAD83" is also one of NAD83(HARN). One that another current datum bears is left out. */
const isUnambiguous = (name, datum) =>
  bearers.get(fold(name)).every((bearer) => bearer.datum === datum || bearer.datum.deprecated);

function datumLine(datum) {
  const ellipsoid = ellipsoidOf(datum);
  const { semi_major_axis: a, semi_minor_axis: b, inv_flattening } = ellipsoid;
  const base = bases.get(keyOf(datum))?.[0];
  const names = [...ownNames(datum), ...looseNames(datum).filter((name) => isUnambiguous(name, datum))];
  return [
    `datum ${keyOf(datum)}`,
    datum.name.startsWith("Not specified") ? "" : (trueFrame(datum) ?? keyOf(datum)),
    datum.name.replace(/ ensemble$/, ""),
    esriName("geodetic_datum", datum),
    base?.name ?? datum.name,
    base ? esriName("geodetic_crs", base) : "",
    ellipsoid.name,
    esriName("ellipsoid", ellipsoid),
    measure(a, keyOf(ellipsoid, "uom_")),
    tidy(inv_flattening ?? (a === b ? 0 : a / (a - b))),
    longitudeOf(datum),
    `|${[...new Set(names.map(fold))].join("|")}|`,
  ];
}

/** The columns that all horizontal CRSs share, or null for one on another planet. */
function horizontal(kind, tableName, row, base, unit) {
  const datum = datums.get(keyOf(base, "datum_"));
  if (!onEarth(datum)) return null;
  const frame = trueFrame(datum);
  return [
    keyOf(row),
    kind,
    row.name,
    row.auth_name === "ESRI" ? "" : esriName(tableName, row),
    row.deprecated ? "deprecated" : "",
    areaOf(tableName, row),
    unit,
    frame ?? keyOf(twins.get(datum) ?? datum),
    frame ? keyOf(datum) : "",
  ];
}

const axesOf = (row) => axes.get(keyOf(row, "coordinate_system_"));
const unitOf = (row) => measure(1, keyOf(axesOf(row)[0], "uom_"));

function geodeticLine(row) {
  const kind = { "geographic 2D": "2D", "geographic 3D": "3D", geocentric: "XYZ" }[row.type];
  return horizontal(kind, "geodetic_crs", row, row, unitOf(row));
}

function projectedLine(row) {
  const base = geodetic.get(keyOf(row, "geodetic_crs_"));
  if (row.text_definition) return textLine(row, base);
  const conversion = conversions.get(keyOf(row, "conversion_"));
  const parameters = [1, 2, 3, 4, 5, 6, 7]
    .map((n) => `param${n}_`)
    .filter((p) => conversion[`${p}code`] !== null)
    .map((p) => `${conversion[`${p}code`]}=${measure(conversion[`${p}value`], keyOf(conversion, `${p}uom_`))}`);
  const directions = axesOf(row)
    .slice(0, 2)
    .map(({ orientation }) => (orientation.includes("along") ? "" : orientation[0]));
  const start = horizontal("P", "projected_crs", row, base, unitOf(row));
  return start && [...start, directions.join(""), conversion.method_code, parameters.join(",")];
}

/** ESRI grids whose method has no EPSG code are held as WKT. */
function textLine(row, base) {
  const text = row.text_definition;
  const [angle, length] = [...text.matchAll(/UNIT\["[^"]*",([^\]]*)\]/g)].map((match) => Number(match[1]));
  if (Math.abs(angle - Math.PI / 180) > 1e-12) throw new Error(`${keyOf(row)} is not in degrees.`);
  const parameters = [...text.matchAll(/PARAMETER\["([^"]*)",([^\]]*)\]/g)].map(
    ([, name, value]) => `${name}=${tidy(value * (name.startsWith("False_") ? length : 1))}`,
  );
  const start = horizontal("P", "projected_crs", row, base, tidy(length));
  return start && [...start, "", /PROJECTION\["([^"]*)"/.exec(text)[1], parameters.join(",")];
}

function verticalLine(row) {
  const datum = verticalDatums.get(keyOf(row, "datum_"));
  const [axis] = axesOf(row);
  const ellipsoidal = axis.name === "Ellipsoidal height";
  const type = ellipsoidal ? "ellipsoidal" : NORMAL_HEIGHTS.test(datum.name) ? "normal" : "orthometric";
  const names = [datum.name, ...namesOf("vertical_datum", datum).map((alias) => alias.alt_name)];
  return [
    keyOf(row),
    "V",
    row.name,
    esriName("vertical_crs", row),
    unitOf(row) * (axis.orientation === "down" ? -1 : 1),
    type,
    datum.name,
    esriName("vertical_datum", datum),
    ellipsoidal ? "" : `~${[...new Set(names.map(fold))].join("~")}~`,
  ];
}

const compoundLine = (row) => [
  keyOf(row),
  "C",
  row.name,
  keyOf(row, "horiz_crs_"),
  keyOf(row, "vertical_crs_"),
  areaOf("compound_crs", row),
];

/** NATRF2022e2020 is newer than the tables. Its area is a box round Canada, Alaska and the conterminous USA. */
function supplement() {
  const name = "North American Terrestrial Reference Frame of 2022";
  const short = "NATRF2022e2020";
  const names = `|${[name, short, "NATRF2022"].map(fold).join("|")}|`;
  const ellipsoid = ["GRS 1980", "GRS_1980", 6378137, 298.257222101];
  const crs = (code, kind) => [code, kind, short, "", "supplement", "167.65,23.81,-40.73,86.46", 1, "EPSG:1422", ""];
  if (geodetic.has("EPSG:10968")) return [];
  return [
    ["datum EPSG:1422", "EPSG:1422", name, "", short, "", ...ellipsoid, 0, names],
    crs("EPSG:10966", "XYZ"),
    crs("EPSG:10967", "3D"),
    crs("EPSG:10968", "2D"),
  ];
}

/** Of two grids that differ only in axis order, the one that has easting first is preferred. */
function eastFirst(rows) {
  const swapped = (row) => !row.text_definition && axesOf(row)[0].orientation === "north" && /\(N-E\)/.test(row.name);
  return [...rows.filter((row) => !swapped(row)), ...rows.filter(swapped)];
}

const about = Object.fromEntries(query("select * from metadata").map(({ key, value }) => [key, value]));
const lines = [
  ["# groundgrid CRS catalogue, format 1. Made by scripts/make-crs-catalogue.mjs: do not edit."],
  [`# EPSG Geodetic Parameter Dataset ${about["EPSG.VERSION"]} (${about["EPSG.DATE"]}), owned by IOGP.`],
  ["# Terms of use: https://epsg.org/terms-of-use.html. This is an extract, with values in degrees and metres."],
  [`# ESRI definitions from ${about["ESRI.VERSION"]} (${about["ESRI.DATE"]}), copyright Esri, Apache License 2.0.`],
  [`# Both as distributed with PROJ ${about["PROJ.VERSION"]}. Records marked "supplement" are not from those tables.`],
  ...[...units.values()]
    .filter((unit) => unit.type === "length" && !/ per |^Bin /.test(unit.name))
    .map((unit) => [`unit ${measure(1, keyOf(unit))}`, unit.name]),
  ...query("select code, name from conversion_method where auth_name = 'EPSG'").map(({ code, name }) => [
    `method ${code}`,
    name,
  ]),
  ...keptDatums.map(datumLine),
  ...supplement(),
  ...preferred(geodetic.values()).map(geodeticLine),
  ...preferred(table("vertical_crs").values()).map(verticalLine),
  ...preferred(table("compound_crs").values()).map(compoundLine),
  ...eastFirst(preferred(table("projected_crs").values())).map(projectedLine),
].filter(Boolean);
writeFileSync(OUTPUT, `${lines.map((line) => line.join("\t")).join("\n")}\n`);
console.log(`${lines.length} records`);
