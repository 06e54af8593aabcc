import { expect, test } from "vitest";
import { parseCrs } from "../../../src/crs/read/parse.js";
import { expectRefusal } from "../support.js";

test.each([
  ["ETRS89 / UTM zone 30N", "EPSG:25830"],
  ["etrs89 utm zone 30n", "EPSG:25830"],
  ["ETRS_1989_UTM_Zone_30N", "EPSG:25830"],
  ["EPSG:25830 - ETRS89 / UTM zone 30N", "EPSG:25830"],
  ["ETRS89 / UTM zone 30N (EPSG:25830)", "EPSG:25830"],
  ["ETRS89", "EPSG:4258"],
  ["NAD83(2011)", "EPSG:6318"],
  ["NTF (Paris) / Lambert zone II", "EPSG:27572"],
  ["CH1903+ / LV95", "EPSG:2056"],
  ["CH1903 / LV03", "EPSG:21781"],
  ["RGF93 / Lambert-93", "EPSG:2154"],
  ["EUREF-FIN / TM35FIN", "EPSG:3067"],
  ["Amersfoort / RD New + NAP height", "EPSG:7415"],
  ["ETRS89 / UTM zone 30N + Alicante height", "EPSG:25830+5782"],
])("%s is %s", (name, code) => expect(parseCrs(name).id).toBe(parseCrs(code).id));

test.each([
  ["UTM zone 30N", "CRS_SYNTAX", /groundgrid crs/],
  ["ETRS89 / UTM zone 99N", "CRS_SYNTAX", /not a CRS/],
  ["EPSG:25831 - ETRS89 / UTM zone 30N", "CRS_CONFLICT", /is EPSG:25830/],
])("%s is refused", expectRefusal);
