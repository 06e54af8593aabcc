// What earlier editions of the tables had and this one lacks. Files and programs still use it.
import { readFileSync } from "node:fs";

/** EPSG's codes that were first registered under Esri's name. */
export const ONCE_ESRI = `9650-9651 9701-9702 9709 9712-9713 9716 9721-9722 9739 9741 9748-9749 9758 9761 9763 9766
  20904-20932 21004-21032 21207-21264 21307-21364`
  .split(/\s+/)
  .flatMap((run) => {
    const [first, last = first] = run.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });

/** The records of codes that Esri has withdrawn, since EPSG gave their numbers to other CRSs. */
export const WITHDRAWN_CRSS = [
  [2, "9.93,50.21,12,54.18"],
  [3, "12,45.78,18,54.89"],
].map(([zone, area]) => {
  const parameters = `8801=0,8802=${6 * zone - 3},8805=1,8806=${zone}500000,8807=0`;
  const names = [`ESRI:2000${zone}`, "P", `Pulkovo_1995_GK_Zone_${zone}`, ""];
  return [...names, "deprecated", area, 1, "EPSG:6200", "", "en", 9807, parameters];
});

/** Grids that EPSG has moved to a realisation of their datum: the datum and the name that each had. */
export const MOVED = {
  "EPSG:6622": ["EPSG:6140", "NAD83(CSRS) / Quebec Lambert", "NAD_1983_CSRS_Quebec_Lambert"],
  "EPSG:6624": ["EPSG:6140", "NAD83(CSRS) / Quebec Albers", "NAD_1983_CSRS_Quebec_Albers"],
  "EPSG:9377": ["EPSG:6686", "MAGNA-SIRGAS / Origen-Nacional"],
};

/** Datums that are a figure and no frame, and the "not specified" ones that they replaced. */
export const RENUMBERED_DATUMS = { "EPSG:1359": "EPSG:6054", "EPSG:1360": "EPSG:6053" };

/** The names to write in a `.prj` where today's are unknown to GDAL 3.6. Later programs know both. */
export const WRITTEN_NAMES = {
  "geodetic_datum EPSG:6737": "D_Korea_2000",
  "geodetic_crs EPSG:4737": "GCS_Korea_2000",
  "geodetic_datum EPSG:1064": "D_SIRGAS-Chile",
};

/** Operations that the tables of 2022 had, which `--operation` still takes. */
export const WITHDRAWN_OPERATIONS = readFileSync(new URL("withdrawn-operations.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
