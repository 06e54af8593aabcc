// The frames that are in Esri's lists and not yet in PROJ's database. Those lists give a datum no code and no operation.
import { datumNameOf, ellipsoidIn, isOnEarth } from "./esri-wkt.mjs";
import { esriList, query } from "./sources.mjs";

const AS_WGS84 = ["EPSG:6326", 2];

/**
 * By the code of its geographic CRS: the datum that a frame can be taken as, and our estimate in metres of how well.
 * A frame that is not here is an old or a local one, for which no shift is known.
 */
const TAKEN_AS = {
  10639: AS_WGS84, // BES2020 Saba
  10725: AS_WGS84, // UZGD2024
  10739: AS_WGS84, // BES2020 Sint Eustatius
  10762: AS_WGS84, // Bonaire 2004
  10781: ["EPSG:1322", 0.01], // ITRF2020-u2023, as ITRF2020
  10785: ["EPSG:1322", 0.01], // IGb20, as ITRF2020
  10791: AS_WGS84, // UGRF
  10800: AS_WGS84, // LibRef21
  10910: ["EPSG:1116", 1], // CSRN at 2025.0, as NAD83(2011), which holds at 2010.0
  10941: AS_WGS84, // QazTRF-23
  10952: AS_WGS84, // CSRN at 2025.0 on ITRF2020
  10956: ["EPSG:6747", 0.1], // GR96(1996), as GR96
  10959: ["EPSG:6747", 0.1], // GR96(2021), as GR96
  11033: AS_WGS84, // SRGI2013 at 2021.0
  11043: AS_WGS84, // CR-SIRGAS at 2019.24
  11226: AS_WGS84, // DrukRef23
  104030: AS_WGS84, // PAL-GRF2023
  104033: AS_WGS84, // BNGRS02
  104048: ["EPSG:6258", 0.1], // HTRS07, as ETRS89
  104221: ["EPSG:1128", 0.01], // JGD2024, as JGD2011, from which it differs in its heights
};

/** Each has the `id` that stands in for its datum's code, and the `entry` of its geographic CRS. */
export function laterFrames() {
  const known = new Set(query("select auth_name || ':' || code as id from crs_view").map(({ id }) => id));
  const entries = [...esriList("geogcs"), ...esriList("projcs")].filter(isOnEarth);
  // A new name on a CRS that PROJ has, such as EUREF-FIN on EPSG:3067, is one more name of that CRS's datum.
  const oldDatums = new Set(entries.filter(({ code }) => known.has(code)).map(datumNameOf));
  return entries
    .filter((entry) => entry.wkt.startsWith("GEOGCS") && !entry.wkt.includes("LINUNIT"))
    .filter((entry) => entry.code === entry.latest && !oldDatums.has(datumNameOf(entry)))
    .map((entry) => {
      if (!entry.wkt.includes('PRIMEM["Greenwich"')) throw new Error(`${entry.code} is not on Greenwich.`);
      return { id: `GROUNDGRID:${entry.wkid}`, entry, ellipsoid: ellipsoidIn(entry), takenAs: TAKEN_AS[entry.wkid] };
    });
}
