// Makes data/crs-catalogue.tsv from the EPSG and ESRI tables in PROJ's database, and from Esri's lists for what is later.
// Usage: npm run catalogue. src/crs/catalogue/records.ts describes the columns.
import { writeFileSync } from "node:fs";
import { MOVED, ONCE_ESRI, RENUMBERED_DATUMS, WITHDRAWN_CRSS, WRITTEN_NAMES } from "./earlier-editions.mjs";
import { datumNameOf, directionsIn, ellipsoidIn, extentIn, gridIn, isOnEarth, tidy, unitsIn } from "./esri-wkt.mjs";
import { laterFrames } from "./later-frames.mjs";
import { ESRI_PACKAGE, esriList, projVersions, query } from "./sources.mjs";

const OUTPUT = new URL("../../data/crs-catalogue.tsv", import.meta.url);

/** Names that datums had or have outside these tables. */
const MORE_NAMES = {
  "EPSG:6737": ["Korean Geodetic Datum 2002", "Korea Geodetic Datum 2002", "KGD2002", "Geocentric datum of Korea"],
  "EPSG:6801": ["Bern 1898 (Bern)"],
  "EPSG:5181": ["Deutches Haupthoehennetz 1992"],
  "EPSG:5182": ["Deutches Haupthoehennetz 1985"],
  "EPSG:6171": ["Reseau Geodesique Francais 1993", "RGF93"],
  "EPSG:6277": ["OSGB 1936"],
  "EPSG:6258": ["ETRS 1989", "European Terrestrial Reference System 89", "EUREF89"],
};
/** Datums that are only another figure on a true frame: latitude and longitude carry over unchanged. */
const FIGURES = [
  [/^D_NAD_1983_HARN_Adj_(WI|MN)_/, "EPSG:6152"],
  [/^(D_WGS_1984_Major_Auxiliary_Sphere|Popular Visualisation Datum)$/, "EPSG:6326"],
];
/** PROJ's database has the latitudes of these in grads, marked as degrees. */
const FROM_ESRI_LIST = ["ESRI:102191", "ESRI:102192"];
/** The tables don't say which vertical datums carry normal heights. */
const NORMAL_HEIGHTS =
  /^(Baltic|European Vertical|Yellow Sea|N2000|SNN76)|netz (1992|2016)|IGN(69|78)|hojdsystem (1970|2000)|Null 2000|(Latvian|Estonian|Lithuanian|Bulgarian) Height/;

const keyOf = (row, prefix = "") => `${row[`${prefix}auth_name`]}:${row[`${prefix}code`]}`;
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
const projected = table("projected_crs");
const verticals = table("vertical_crs");
const [geographicEntries, gridEntries, verticalEntries] = ["geogcs", "projcs", "vertcs"].map((kind) =>
  esriList(kind).filter(isOnEarth),
);
const entries = new Map([...geographicEntries, ...gridEntries, ...verticalEntries].map((each) => [each.code, each]));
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

function esriName(kind, row) {
  if (row.auth_name === "ESRI") return row.name;
  const listed = kind.endsWith("_crs") && !row.deprecated ? entries.get(keyOf(row))?.name : undefined;
  const alias = namesOf(kind, row).find(({ source }) => source === "ESRI")?.alt_name;
  return WRITTEN_NAMES[`${kind} ${keyOf(row)}`] ?? alias ?? listed ?? "";
}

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

/** By box, the words for each area that a record has. */
const areaWords = new Map();

function boxOf(area) {
  const box = [area.west_lon, area.south_lat, area.east_lon, area.north_lat].map(tidy).join(",");
  if (!areaWords.has(box)) areaWords.set(box, [area.name, area.description === area.name ? "" : area.description]);
  return box;
}

function areaOf(kind, row) {
  const area = areas.get(`${kind} ${keyOf(row)}`)?.[0];
  return area ? boxOf(area) : "";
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
  if (datum.auth_name !== "ESRI") return datums.get(RENUMBERED_DATUMS[keyOf(datum)]);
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

/** The datum of a horizontal CRS in PROJ's database. */
function datumOfCode(code) {
  const base = projected.has(code) ? geodetic.get(keyOf(projected.get(code), "geodetic_crs_")) : geodetic.get(code);
  const datum = base && datums.get(keyOf(base, "datum_"));
  return twins.get(datum) ?? datum;
}

const namesInDatabase = new Set(earthDatums.flatMap((datum) => [datum.name, ...looseNames(datum)].map(fold)));
/** By datum, the names that today's ArcGIS gives it and PROJ's database does not. */
const laterNames = groupBy(
  [...geographicEntries, ...gridEntries].filter(
    (entry) => datumOfCode(entry.code) && !namesInDatabase.has(fold(datumNameOf(entry))),
  ),
  (entry) => datumOfCode(entry.code),
);

function looseNames(datum) {
  return namesOf("geodetic_datum", datum).map((alias) => alias.alt_name);
}

function ownNames(datum) {
  const base = bases.get(keyOf(datum))?.[0];
  const dialects = namesOf("geodetic_datum", datum).filter(({ source }) => source !== "EPSG");
  return [
    datum.name,
    ...dialects.map((alias) => alias.alt_name),
    ...earthDatums.filter((other) => twins.get(other) === datum).map((other) => other.name),
    ...(base?.auth_name === "EPSG" ? [base.name] : []),
    ...(MORE_NAMES[keyOf(datum)] ?? []),
    ...(laterNames.get(datum) ?? []).map(datumNameOf),
  ];
}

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
    // PROJ's own spellings for the datums on other meridians are known neither to ArcGIS nor to GDAL 3.6.
    longitudeOf(datum) !== 0 && datum.auth_name === "EPSG" && !esriName("geodetic_datum", datum).startsWith("D_")
      ? ""
      : esriName("geodetic_datum", datum),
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
    // GDAL 3.6 has the CRSs on these datums as deprecated, and would swap each for another grid.
    row.deprecated ? "deprecated" : RENUMBERED_DATUMS[keyOf(datum)] ? "supplement" : "",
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
  const text = FROM_ESRI_LIST.includes(keyOf(row)) ? entries.get(keyOf(row)).wkt : row.text_definition;
  if (text) return textLine(row, base, text);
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
function textLine(row, base, text) {
  const { unit, method, parameters } = gridIn(text);
  const start = horizontal("P", "projected_crs", row, base, unit);
  return start && [...start, "", method, parameters];
}

function verticalLine(row) {
  const datum = verticalDatums.get(keyOf(row, "datum_"));
  const [axis] = axesOf(row);
  const ellipsoidal = axis.name === "Ellipsoidal height";
  const type = ellipsoidal ? "ellipsoidal" : NORMAL_HEIGHTS.test(datum.name) ? "normal" : "orthometric";
  const names = [datum.name, ...namesOf("vertical_datum", datum).map((alias) => alias.alt_name)];
  if (entries.has(keyOf(row))) names.push(datumNameOf(entries.get(keyOf(row))));
  names.push(...(MORE_NAMES[keyOf(datum)] ?? []));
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

const frames = laterFrames();
const datumLines = [
  ...keptDatums.map(datumLine),
  ...frames.map(({ id, entry, ellipsoid: { name, a, inverseFlattening } }) => {
    const [datum, short] = [datumNameOf(entry), entry.description];
    const names = `|${[...new Set([datum, short, entry.name].map(fold))].join("|")}|`;
    const figure = [name.replaceAll("_", " "), name, a, inverseFlattening];
    return [`datum ${id}`, id, datum.replaceAll("_", " "), datum, short, entry.name, ...figure, 0, names];
  }),
];

const inDatabase = (code) => geodetic.has(code) || projected.has(code) || verticals.has(code);
const isLater = ({ code, latest }) => code === latest && !inDatabase(code);

/** The columns that a CRS of Esri's lists starts with. They don't have EPSG's own name, but a description close to it. */
function laterStart(entry, kind) {
  const isEpsg = entry.code.startsWith("EPSG");
  return [entry.code, kind, isEpsg ? entry.description : entry.name, isEpsg ? entry.name : ""];
}

function laterHorizontal(entry, kind, unit) {
  const key = `|${fold(datumNameOf(entry))}|`;
  const { a } = ellipsoidIn(entry);
  const base = datumOfCode(geographicEntries.find(({ wkid }) => wkid === entry.gcsWkid)?.latest);
  const [label, frame] = datumLines.find((line) =>
    base ? line[0] === `datum ${keyOf(base)}` : line[11].includes(key) && Math.abs(line[8] - a) < 0.001,
  );
  const datum = label.slice("datum ".length);
  const raised = frame !== "" && frame !== datum;
  const status = entry.deprecated === "yes" ? "deprecated" : "supplement";
  return [
    ...laterStart(entry, kind),
    status,
    boxOf(extentIn(entry)),
    unit,
    raised ? frame : datum,
    raised ? datum : "",
  ];
}

function laterGeographic(entry) {
  const degrees = Number(((unitsIn(entry.wkt)[0] * 180) / Math.PI).toPrecision(13));
  return laterHorizontal(entry, entry.wkt.includes("LINUNIT") ? "3D" : "2D", degrees);
}

function laterGrid(entry) {
  const { unit, method, parameters } = gridIn(entry.wkt);
  return [...laterHorizontal(entry, "P", unit), directionsIn(entry), method, parameters];
}

const verticalLines = preferred(verticals.values()).map(verticalLine);

function laterVertical(entry) {
  const datum = datumNameOf(entry);
  const size = tidy(unitsIn(entry.wkt)[0]) * (entry.wkt.includes('"Direction",-1') ? -1 : 1);
  const names = `~${fold(datum)}~`;
  const spelt = datum.replaceAll("_", " ");
  const start = [...laterStart(entry, "V"), size];
  if (!entry.wkt.includes("VDATUM")) return [...start, "ellipsoidal", spelt, datum, ""];
  const known = verticalLines.find((line) => line[8].includes(names));
  return [
    ...start,
    ...(known?.slice(5) ?? [NORMAL_HEIGHTS.test(spelt) ? "normal" : "orthometric", spelt, datum, names]),
  ];
}

const crsLines = [
  ...preferred(geodetic.values()).map(geodeticLine),
  ...geographicEntries.filter(isLater).map(laterGeographic),
  ...verticalLines,
  ...verticalEntries.filter(isLater).map(laterVertical),
  ...preferred(table("compound_crs").values()).map(compoundLine),
  ...eastFirst(preferred(projected.values())).map(projectedLine),
  ...gridEntries.filter(isLater).map(laterGrid),
  ...WITHDRAWN_CRSS,
].filter(Boolean);

const formerCodes = [
  ...ONCE_ESRI.map((number) => [`ESRI:${number}`, `EPSG:${number}`]),
  ...[...entries.values()].filter((each) => !isLater(each) && !inDatabase(each.code)).map((it) => [it.code, it.latest]),
];

/** The names that a CRS goes by, beside the two on its own line. */
function aliasLines([code, kind, name, ownEsriName]) {
  if (kind === "V" || kind === "XYZ") return [];
  const registered = aliases.get(`${{ P: "projected", C: "compound" }[kind] ?? "geodetic"}_crs ${code}`) ?? [];
  const names = [
    ...registered.map((alias) => alias.alt_name),
    entries.get(code)?.name,
    ...(MOVED[code]?.slice(1) ?? []),
  ];
  const others = new Map(names.filter(Boolean).map((each) => [fold(each), each]));
  for (const own of [name, ownEsriName]) others.delete(fold(own));
  return others.size > 0 ? [[`aka ${code}`, ...others.values()]] : [];
}

const about = projVersions();
const lines = [
  ["# groundgrid CRS catalogue, format 1. Made by scripts/catalogue/make-crss.mjs: do not edit."],
  [`# EPSG Geodetic Parameter Dataset ${about["EPSG.VERSION"]} (${about["EPSG.DATE"]}), owned by IOGP.`],
  ["# Terms of use: https://epsg.org/terms-of-use.html. This is an extract, with values in degrees and metres."],
  [`# ESRI definitions from ${about["ESRI.VERSION"]} (${about["ESRI.DATE"]}), copyright Esri, Apache License 2.0.`],
  [
    `# Both as distributed with PROJ ${about["PROJ.VERSION"]}. Other software may not know the records marked "supplement".`,
  ],
  [`# Those that the tables lack are, but for NATRF2022, from ${ESRI_PACKAGE}, copyright Esri, Apache License 2.0.`],
  ...[...units.values()]
    .filter((unit) => unit.type === "length" && !/ per |^Bin /.test(unit.name))
    .map((unit) => [`unit ${measure(1, keyOf(unit))}`, unit.name]),
  ...query("select code, name from conversion_method where auth_name = 'EPSG'").map(({ code, name }) => [
    `method ${code}`,
    name,
  ]),
  ...datumLines,
  ...supplement(),
  ...crsLines,
  ...formerCodes.map(([former, code]) => [`former ${former}`, code]),
  ...Object.entries(MOVED).map(([code, [datum]]) => [`moved ${code}`, datum]),
  ["# Other names"],
  ...crsLines.flatMap(aliasLines),
  ["# Areas"],
  ...[...areaWords].map(([box, words]) => [`area ${box}`, ...words]),
];
const cell = (value) => String(value).replace(/\s+/g, " ");
writeFileSync(OUTPUT, `${lines.map((line) => line.map(cell).join("\t")).join("\n")}\n`);
console.log(`${crsLines.length} CRSs on ${datumLines.length} datums`);
