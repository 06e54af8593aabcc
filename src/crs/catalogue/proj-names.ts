import type { Ellipsoid } from "../../core/crs.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT } from "../../core/units.js";
import { GRS80, WGS84 } from "../../geodesy/ellipsoid.js";

function flattened(name: string, a: number, inverseFlattening: number): Ellipsoid {
  return { name, a, f: 1 / inverseFlattening };
}

function withAxes(name: string, a: number, b: number): Ellipsoid {
  return { name, a, f: (a - b) / a };
}

/** The values of `+ellps`. */
export const PROJ_ELLIPSOIDS = new Map<string, Ellipsoid>([
  ["GRS80", GRS80],
  ["WGS84", WGS84],
  ["WGS72", flattened("WGS 72", 6378135, 298.26)],
  ["WGS66", flattened("WGS 66", 6378145, 298.25)],
  ["WGS60", flattened("WGS 60", 6378165, 298.3)],
  ["GRS67", flattened("GRS 1967", 6378160, 298.247167427)],
  ["GSK2011", flattened("GSK-2011", 6378136.5, 298.2564151)],
  ["PZ90", flattened("PZ-90", 6378136, 298.25784)],
  ["IAU76", flattened("IAG 1975", 6378140, 298.257)],
  ["NWL9D", flattened("NWL 9D", 6378145, 298.25)],
  ["airy", flattened("Airy 1830", 6377563.396, 299.3249646)],
  ["mod_airy", withAxes("Airy Modified 1849", 6377340.189, 6356034.446)],
  ["andrae", flattened("Andrae 1876", 6377104.43, 300)],
  ["danish", flattened("Danish 1876", 6377019.2563, 300)],
  ["aust_SA", flattened("Australian National Spheroid", 6378160, 298.25)],
  ["bessel", flattened("Bessel 1841", 6377397.155, 299.1528128)],
  ["bess_nam", flattened("Bessel Namibia", 6377483.865, 299.1528128)],
  ["clrk66", withAxes("Clarke 1866", 6378206.4, 6356583.8)],
  ["clrk80", flattened("Clarke 1880 (Arc)", 6378249.145, 293.4663)],
  ["clrk80ign", withAxes("Clarke 1880 (IGN)", 6378249.2, 6356515)],
  ["evrst30", flattened("Everest 1830", 6377276.345, 300.8017)],
  ["evrst48", flattened("Everest 1948", 6377304.063, 300.8017)],
  ["evrst56", flattened("Everest 1956", 6377301.243, 300.8017)],
  ["evrst69", flattened("Everest 1969", 6377295.664, 300.8017)],
  ["evrstSS", flattened("Everest (Sabah and Sarawak)", 6377298.556, 300.8017)],
  ["fschr60", flattened("Fischer 1960", 6378166, 298.3)],
  ["fschr60m", flattened("Fischer 1960 Modified", 6378155, 298.3)],
  ["fschr68", flattened("Fischer 1968", 6378150, 298.3)],
  ["helmert", flattened("Helmert 1906", 6378200, 298.3)],
  ["hough", flattened("Hough 1960", 6378270, 297)],
  ["intl", flattened("International 1924", 6378388, 297)],
  ["krass", flattened("Krassowsky 1940", 6378245, 298.3)],
  ["new_intl", withAxes("New International 1967", 6378157.5, 6356772.2)],
  ["plessis", withAxes("Plessis 1817", 6376523, 6355863)],
  ["SEasia", withAxes("Southeast Asia", 6378155, 6356773.3205)],
  ["walbeck", withAxes("Walbeck", 6376896, 6355834.8467)],
  ["sphere", withAxes("Sphere", 6370997, 6370997)],
]);

/** The values of `+datum`. */
export const PROJ_DATUMS = new Map([
  ["WGS84", "EPSG:6326"],
  ["NAD83", "EPSG:6269"],
  ["NAD27", "EPSG:6267"],
  ["GGRS87", "EPSG:6121"],
  ["potsdam", "EPSG:6314"],
  ["carthage", "EPSG:6223"],
  ["hermannskogel", "EPSG:6312"],
  ["ire65", "EPSG:6299"],
  ["nzgd49", "EPSG:6272"],
  ["OSGB36", "EPSG:6277"],
]);

/** The values of `+units`, in metres. */
export const PROJ_UNITS = new Map([
  ["m", 1],
  ["ft", METRES_PER_FOOT],
  ["us-ft", METRES_PER_US_FOOT],
  ["km", 1000],
  ["dm", 0.1],
  ["cm", 0.01],
  ["mm", 0.001],
  ["kmi", 1852],
  ["in", 0.0254],
  ["yd", 0.9144],
  ["mi", 1609.344],
  ["fath", 1.8288],
  ["ch", 20.1168],
  ["link", 0.201168],
  ["us-in", METRES_PER_US_FOOT / 12],
  ["us-yd", METRES_PER_US_FOOT * 3],
  ["us-ch", METRES_PER_US_FOOT * 66],
  ["us-mi", METRES_PER_US_FOOT * 5280],
  ["ind-ft", 0.30479841],
  ["ind-yd", 0.91439523],
  ["ind-ch", 20.11669506],
]);
