import { expect, test } from "vitest";
import { apart, project } from "./support.js";

// From PROJ 9.1.1: echo LON LAT | proj -f %.5f +ellps=GRS80 +proj=METHOD +KEY=VALUE …
test.each([
  ["merc lat_ts=-41 lon_0=100", 140, -52, 3365407.40459, -5114064.44726],
  ["webmerc", -74, 40.7, -8237642.3187, 4968191.93019],
  ["lcc lat_1=-30 lat_2=-50 lat_0=-20 lon_0=135", 150, -35, 1347624.55293, -1794579.24059],
  ["lcc lat_1=44.18 lat_2=45.7 lat_0=43.3 lon_0=-84.3 k_0=1.0000382", -83, 45, 102491.47856, 189732.50592],
  ["stere lat_0=90 k_0=0.994", 44, 73, 1320416.74738, -1367331.56875],
  ["stere lat_0=-90 lat_ts=-71 lon_0=70", 120, -75, 1255380.79328, 1053389.56063],
  ["stere lat_0=40", 9, 47, 686750.75534, 815987.56386],
  ["sterea lat_0=46.5 lon_0=-66.5 k_0=0.999912", -64, 48, 186560.58035, 169747.90519],
  ["omerc lat_0=4 lonc=115 alpha=53.3 gamma=53.1 k_0=0.99984", 118, 6, 331370.48617, 223007.6849],
  ["omerc lat_0=57 lonc=-133.7 alpha=323.1 no_uoff", -136, 59, -4317490.9364, 5799275.8757],
  ["somerc lat_0=46.95 lon_0=7.44", 10, 46, 198297.42961, -102369.66227],
  ["col_urban lat_0=4.68 lon_0=-74.15 h_0=2550", -74.25, 4.8, -11097.60275, 13275.93086],
  ["aea lat_1=29.5 lat_2=45.5 lat_0=23 lon_0=-96", -120, 48, -1786745.60962, 3004984.28342],
  ["laea lat_0=52 lon_0=10", 25, 65, 705876.83479, 1521029.96395],
  ["eqdc lat_1=20 lat_2=60 lat_0=40", 30, 70, 1282601.4577, 3552970.59396],
  ["aeqd lat_0=53 lon_0=24", -8, 40, -2678651.44785, -866883.30404],
  ["cass lat_0=52.4 lon_0=13.6", 13.1, 52.6, -33877.75269, 22372.79842],
  ["poly lon_0=-54", -35, -8, 2093878.90983, -932978.16647],
])("%s maps %d°, %d° as PROJ does", (definition, lon, lat, x, y) => {
  const projection = project(definition);
  const found = projection.forward(lon, lat);
  expect(Math.hypot(found.x - x, found.y - y)).toBeLessThan(3e-5);
  expect(apart(projection.inverse(x, y), lon, lat)).toBeLessThan(3e-5);
});
