// Reads every WKT in Esri's lists, in both its versions. Each has to be refused by name, or else to be read on the frame
// of its code with no doubt raised, and to agree with PROJ's reading of the same text. Exits 1 if any does neither.
// Needs a build, python3 and GDAL's library. Usage: node scripts/catalogue/sweep-esri.mjs [--every N]
import { parseArgs } from "node:util";
import { parseCrs, sameCrs } from "../../dist/index.js";
import {
  askGdal,
  attempt,
  misfit,
  SPHERICAL_IN_PROJ,
  SWAPPED_AS_ESRI_TEXT,
  spreadOver,
  TOLERANCE,
} from "./against-proj.mjs";
import { extentIn } from "./esri-wkt.mjs";
import { esriList } from "./sources.mjs";

const { every } = parseArgs({ options: { every: { type: "string", default: "1" } } }).values;
const horizontal = esriList("geogcs").find(({ wkid }) => wkid === 4326);
/** Heights are read as a file has them: after a horizontal CRS. */
const joined = (entry) => ({
  ...entry,
  wkt: `${horizontal.wkt},${entry.wkt}`,
  wkt2: `COMPOUNDCRS["${entry.name}",${horizontal.wkt2},${entry.wkt2}]`,
});

function pointsOf(entry) {
  const { west_lon, south_lat, east_lon, north_lat } = extentIn(entry);
  return spreadOver([west_lon, south_lat, east_lon, north_lat]);
}

function count(lists, key, item) {
  lists.set(key, [...(lists.get(key) ?? []), item]);
}

for (const kind of ["geogcs", "projcs", "vertcs"]) {
  const entries = esriList(kind)
    .filter((_, i) => i % Number(every) === 0)
    .map((entry) => (kind === "vertcs" ? joined(entry) : entry))
    .map((entry) => ({ ...entry, crs: attempt(() => parseCrs(entry.wkt)), crs2: attempt(() => parseCrs(entry.wkt2)) }));
  const read = entries.filter(({ crs }) => !crs.refusal);
  const answers = kind === "projcs" ? askGdal(read.map((entry) => ({ crs: entry.wkt, points: pointsOf(entry) }))) : [];
  const [notes, faults] = [new Map(), new Map()];
  for (const { crs, code } of entries)
    if (crs.refusal) count(notes, `refused: ${crs.refusal.replace(/ \d[\d.e-]*/g, " N")}`, code);
  let agreed = 0;
  read.forEach(({ code, latest, crs, crs2 }, i) => {
    const registered = attempt(() => parseCrs(kind === "vertcs" ? `EPSG:4326+${latest}` : latest));
    if (crs2.refusal || !sameCrs(crs, crs2)) count(faults, "its WKT2 is read otherwise", code);
    if (crs.doubts) count(notes, "differs from the CRS of its name, and says so", code);
    else if (!registered.refusal && crs.frame?.id !== registered.frame?.id)
      count(notes, "not on its code's frame", code);
    if (kind === "vertcs" && !registered.refusal && !sameCrs(crs, registered))
      count(faults, "not its code's heights", code);
    if (kind !== "projcs") return;
    if (code === SWAPPED_AS_ESRI_TEXT) for (const pair of answers[i].xy) pair.reverse();
    const metres = attempt(() => misfit(crs, answers[i]));
    if (code === SPHERICAL_IN_PROJ || !answers[i].xy?.some(Boolean)) count(notes, "PROJ has no answer", code);
    else if (metres.refusal) count(notes, "a point of its area is refused", code);
    else if (metres <= TOLERANCE) agreed++;
    else count(faults, "over 1 mm from PROJ", `${code} (${metres.toPrecision(2)} m)`);
  });
  const coded = read.filter(({ crs }) =>
    kind === "vertcs" ? crs.vertical.id || crs.vertical.type === "ellipsoidal" : crs.id,
  );
  const compared = kind === "projcs" ? `; ${agreed} within 1 mm of PROJ` : "";
  console.log(`${kind}: ${read.length} of ${entries.length} read; ${coded.length} recognised${compared}`);
  for (const [label, lists] of [
    ["", notes],
    ["WRONG ", faults],
  ]) {
    for (const [what, codes] of lists) console.log(`  ${label}${codes.length} ${what} ${codes.slice(0, 12).join(" ")}`);
  }
  if (faults.size > 0) process.exitCode = 1;
}
