import type { Axes, Ellipsoid } from "../../core/crs.js";
import { createSurface } from "../../geodesy/surface.js";

export type Values = Record<string, number>;

/** A parameter of a method: its name in a PROJ string, its EPSG code, and ESRI's name for it. */
export type Slot = [proj: string, epsg: number, esri: string];

/** One way in which WKT spells a projection. Several may stand for one `+proj=`, and the first that fits is taken. */
export interface MethodForm {
  proj: string;
  epsg?: [code: number, name: string];
  esri?: string;
  /** Further names and codes that it is read by. */
  aliases?: string[];
  slots: Slot[];
  /** Where its axes point, unless the definition says otherwise. Absent: east and north. */
  axes?: Axes;
  /** Parameters that can have one value only. */
  fixed?: [esri: string, value: number, epsg?: number][];
  /** From its slots to PROJ's parameters, or null if it is not this form. */
  read?: (values: Values, figure: Ellipsoid) => Values | null;
  /** From PROJ's parameters to its slots, or null if this form can't say them. */
  write?: (values: Values) => Values | null;
}

const FALSE_ORIGIN: Slot[] = [
  ["x_0", 8806, "False_Easting"],
  ["y_0", 8807, "False_Northing"],
];
const MERIDIAN: Slot[] = [...FALSE_ORIGIN, ["lon_0", 8802, "Central_Meridian"]];
const LATITUDE: Slot = ["lat_0", 8801, "Latitude_Of_Origin"];
const SCALE: Slot = ["k_0", 8805, "Scale_Factor"];
const PARALLEL: Slot = ["lat_1", 8823, "Standard_Parallel_1"];
const ORIGIN: Slot[] = [...MERIDIAN, LATITUDE];
const SCALED: Slot[] = [...MERIDIAN, SCALE, LATITUDE];
const CYLINDER: Slot[] = [...MERIDIAN, ["lat_ts", 8823, "Standard_Parallel_1"]];
const CONE: Slot[] = [
  ["x_0", 8826, "False_Easting"],
  ["y_0", 8827, "False_Northing"],
  ["lon_0", 8822, "Central_Meridian"],
  PARALLEL,
  ["lat_2", 8824, "Standard_Parallel_2"],
  ["lat_0", 8821, "Latitude_Of_Origin"],
];
const CENTRE: Slot[] = [...FALSE_ORIGIN, ["lon_0", 8802, "Longitude_Of_Center"], ["lat_0", 8801, "Latitude_Of_Center"]];
const POLE: Slot[] = [...FALSE_ORIGIN, ["lon_0", 8833, "Central_Meridian"], ["lat_ts", 8832, "Standard_Parallel_1"]];
const LINE: Slot[] = [
  ["k_0", 8815, "Scale_Factor"],
  ["alpha", 8813, "Azimuth"],
  ["lonc", 8812, "Longitude_Of_Center"],
  ["lat_0", 8811, "Latitude_Of_Center"],
];
const SKEW: Slot = ["gamma", 8814, "XY_Plane_Rotation"];
const AT_CENTRE: Slot[] = [["x_0", 8816, "False_Easting"], ["y_0", 8817, "False_Northing"], ...LINE];
const KROVAK: Slot[] = [
  ...FALSE_ORIGIN,
  ["k_0", 8819, "Scale_Factor"],
  ["alpha", 1036, "Azimuth"],
  ["lon_0", 8833, "Longitude_Of_Center"],
  ["lat_0", 8811, "Latitude_Of_Center"],
];

const ON_EQUATOR: MethodForm["fixed"] = [["Latitude_Of_Origin", 0, 8801]];

function krovakAxes(xScale: number, rotation: number): MethodForm["fixed"] {
  return [
    ["Pseudo_Standard_Parallel_1", 78.5, 8818],
    ["X_Scale", xScale],
    ["Y_Scale", 1],
    ["XY_Plane_Rotation", rotation],
  ];
}

const never = (): null => null;
const atZero = (values: Values): Values | null => (values.x_0 || values.y_0 ? null : values);
const unskewed = ({ gamma, ...rest }: Values): Values | null => (gamma === rest.alpha ? rest : null);
const fromNaturalOrigin = (values: Values): Values => ({ gamma: values.alpha, ...values, no_uoff: 1 });
const toNaturalOrigin = ({ no_uoff, ...rest }: Values): Values | null => (no_uoff ? rest : null);
/** A south-orientated false origin counts west and south, where PROJ's counts east and north. */
const turned = (values: Values): Values => ({ ...values, x_0: 0 - values.x_0, y_0: 0 - values.y_0 });
const fromPole = (values: Values): Values => ({ ...values, lat_0: values.lat_ts < 0 ? -90 : 90 });

/** Variant C puts its false origin on the standard parallel, which the grid draws at its true length. */
function fromParallel(values: Values, figure: Ellipsoid): Values {
  const radius = createSurface(figure).parallelRadius(values.lat_ts);
  return fromPole({ ...values, y_0: values.y_0 + Math.sign(values.lat_ts) * radius });
}

function toPole(latitude: number): MethodForm["write"] {
  return ({ lat_0, ...rest }) => (lat_0 === latitude && rest.lat_ts * latitude > 0 ? rest : null);
}

/** A variant that PROJ marks with a flag. */
function flagged(flag: string): Pick<MethodForm, "read" | "write"> {
  return { read: (values) => ({ ...values, [flag]: 1 }), write: ({ [flag]: set, ...rest }) => (set ? rest : null) };
}

function world(proj: string, esri: string): MethodForm {
  return { proj, esri, slots: MERIDIAN };
}

export const METHOD_FORMS: MethodForm[] = [
  {
    proj: "tmerc",
    epsg: [9807, "Transverse Mercator"],
    esri: "Transverse_Mercator",
    aliases: ["Gauss_Kruger", "Transverse_Mercator_Complex"],
    slots: SCALED,
    read: (values) => (values.k_0 < 0 ? null : values),
  },
  {
    proj: "tmerc",
    epsg: [9808, "Transverse Mercator (South Orientated)"],
    esri: "Transverse_Mercator_South_Orientated",
    slots: SCALED,
    axes: "ws",
    read: turned,
    write: atZero,
  },
  {
    // ArcGIS turns a grid about by a negative scale.
    proj: "tmerc",
    aliases: ["9807", "Transverse_Mercator", "Gauss_Kruger"],
    slots: SCALED,
    axes: "ws",
    read: (values) => turned({ ...values, k_0: -values.k_0 }),
  },
  {
    proj: "lcc",
    epsg: [9801, "Lambert Conic Conformal (1SP)"],
    aliases: ["Lambert_Conformal_Conic_1SP", "Lambert_Conformal_Conic"],
    slots: SCALED,
    read: (values) => ({ ...values, lat_1: values.lat_0 }),
    write: ({ lat_1, lat_2, ...rest }) => (lat_1 === rest.lat_0 && lat_2 === lat_1 ? rest : null),
  },
  {
    proj: "lcc",
    esri: "Lambert_Conformal_Conic",
    aliases: ["Lambert_Conformal_Conic_1SP"],
    slots: [...MERIDIAN, PARALLEL, SCALE, LATITUDE],
    write: ({ lat_2, ...rest }) => (rest.lat_1 === rest.lat_0 && lat_2 === rest.lat_1 ? rest : null),
  },
  {
    proj: "lcc",
    epsg: [9802, "Lambert Conic Conformal (2SP)"],
    esri: "Lambert_Conformal_Conic",
    aliases: ["Lambert_Conformal_Conic_2SP"],
    slots: CONE,
  },
  {
    proj: "lcc",
    epsg: [1051, "Lambert Conic Conformal (2SP Michigan)"],
    esri: "Lambert_Conformal_Conic",
    aliases: ["Lambert_Conformal_Conic_2SP", "Lambert_Conformal_Conic_2SP_Michigan"],
    slots: [...CONE, ["k_0", 1038, "Scale_Factor"]],
  },
  {
    proj: "lcc",
    aliases: ["1102", "Lambert Conic Conformal (1SP variant B)"],
    slots: [...CONE.slice(0, 3), ["lat_1", 8801, "Standard_Parallel_1"], SCALE, CONE[5]],
    read: (values) => ({ ...values, lat_2: values.lat_1 }),
  },
  {
    proj: "merc",
    epsg: [9804, "Mercator (variant A)"],
    aliases: ["Mercator_1SP", "Mercator", "9841"],
    slots: [...MERIDIAN, SCALE],
    fixed: ON_EQUATOR,
  },
  { proj: "merc", epsg: [9805, "Mercator (variant B)"], esri: "Mercator", aliases: ["Mercator_2SP"], slots: CYLINDER },
  { proj: "webmerc", epsg: [1024, "Popular Visualisation Pseudo Mercator"], slots: MERIDIAN, fixed: ON_EQUATOR },
  {
    proj: "webmerc",
    esri: "Mercator_Auxiliary_Sphere",
    slots: MERIDIAN,
    fixed: [
      ["Standard_Parallel_1", 0],
      ["Auxiliary_Sphere_Type", 0],
    ],
  },
  {
    proj: "sterea",
    epsg: [9809, "Oblique Stereographic"],
    esri: "Double_Stereographic",
    slots: SCALED,
  },
  {
    proj: "stere",
    epsg: [9810, "Polar Stereographic (variant A)"],
    aliases: ["Polar_Stereographic"],
    slots: SCALED,
    read: (values) => (Math.abs(values.lat_0) === 90 ? values : null),
    write: (values) => (Math.abs(values.lat_0) === 90 ? values : null),
  },
  { proj: "stere", esri: "Stereographic", slots: SCALED },
  {
    proj: "stere",
    epsg: [9829, "Polar Stereographic (variant B)"],
    esri: "Stereographic_North_Pole",
    slots: POLE,
    read: fromPole,
    write: toPole(90),
  },
  {
    proj: "stere",
    epsg: [9829, "Polar Stereographic (variant B)"],
    esri: "Stereographic_South_Pole",
    slots: POLE,
    read: fromPole,
    write: toPole(-90),
  },
  { proj: "stere", aliases: ["9830", "Polar Stereographic (variant C)"], slots: POLE, read: fromParallel },
  {
    // OGC's WKT1 gives the standard parallel as the latitude of origin.
    proj: "stere",
    aliases: ["Polar_Stereographic"],
    slots: [...MERIDIAN, ["lat_ts", 8801, "Latitude_Of_Origin"]],
    read: fromPole,
  },
  {
    // Switzerland's and Hungary's double projection is registered as a Hotine whose line runs due east.
    proj: "somerc",
    epsg: [9815, "Hotine Oblique Mercator (variant B)"],
    aliases: ["Hotine_Oblique_Mercator_Azimuth_Center", "Hotine_Oblique_Mercator", "Oblique_Mercator"],
    slots: [...AT_CENTRE, SKEW],
    read: ({ alpha, gamma = alpha, lonc, ...rest }) => (alpha === 90 && gamma === 90 ? { ...rest, lon_0: lonc } : null),
    write: ({ lon_0 = 0, ...rest }) => ({ ...rest, lonc: lon_0, alpha: 90, gamma: 90 }),
  },
  {
    proj: "somerc",
    esri: "Hotine_Oblique_Mercator_Azimuth_Center",
    slots: AT_CENTRE,
    read: never,
    write: ({ lon_0 = 0, ...rest }) => ({ ...rest, lonc: lon_0, alpha: 90 }),
  },
  { proj: "somerc", aliases: ["Swiss_Oblique_Cylindrical"], slots: SCALED },
  { proj: "omerc", esri: "Hotine_Oblique_Mercator_Azimuth_Center", slots: AT_CENTRE, read: never, write: unskewed },
  {
    proj: "omerc",
    epsg: [9815, "Hotine Oblique Mercator (variant B)"],
    esri: "Rectified_Skew_Orthomorphic_Center",
    aliases: ["Hotine_Oblique_Mercator_Azimuth_Center", "Oblique_Mercator"],
    slots: [...AT_CENTRE, SKEW],
    read: (values) => ({ gamma: values.alpha, ...values }),
  },
  {
    proj: "omerc",
    esri: "Hotine_Oblique_Mercator_Azimuth_Natural_Origin",
    slots: [...FALSE_ORIGIN, ...LINE],
    read: fromNaturalOrigin,
    write: (values) => toNaturalOrigin(unskewed(values) ?? {}),
  },
  {
    proj: "omerc",
    epsg: [9812, "Hotine Oblique Mercator (variant A)"],
    esri: "Rectified_Skew_Orthomorphic_Natural_Origin",
    aliases: ["Hotine_Oblique_Mercator", "Hotine_Oblique_Mercator_Azimuth_Natural_Origin"],
    slots: [...FALSE_ORIGIN, ...LINE, SKEW],
    read: fromNaturalOrigin,
    write: toNaturalOrigin,
  },
  {
    proj: "labrd",
    epsg: [9813, "Laborde Oblique Mercator"],
    esri: "Laborde_Oblique_Mercator",
    slots: [...FALSE_ORIGIN, LINE[0], ["azi", 8813, "Azimuth"], ["lon_0", 8812, "Longitude_Of_Center"], LINE[3]],
  },
  {
    proj: "krovak",
    epsg: [9819, "Krovak"],
    esri: "Krovak",
    slots: KROVAK,
    axes: "sw",
    fixed: krovakAxes(1, 0),
    read: atZero,
    write: atZero,
  },
  {
    proj: "krovak",
    epsg: [1041, "Krovak (North Orientated)"],
    esri: "Krovak",
    slots: KROVAK,
    fixed: krovakAxes(-1, 90),
  },
  {
    proj: "col_urban",
    epsg: [1052, "Colombia Urban"],
    esri: "IGAC_Plano_Cartesiano",
    slots: [...CENTRE, ["h_0", 1039, "Height"]],
  },
  { proj: "aea", epsg: [9822, "Albers Equal Area"], esri: "Albers", aliases: ["Albers_Conic_Equal_Area"], slots: CONE },
  { proj: "eqdc", esri: "Equidistant_Conic", aliases: ["1119"], slots: CONE },
  {
    proj: "laea",
    epsg: [9820, "Lambert Azimuthal Equal Area"],
    esri: "Lambert_Azimuthal_Equal_Area",
    aliases: ["1027"],
    slots: ORIGIN,
  },
  {
    proj: "cass",
    epsg: [9806, "Cassini-Soldner"],
    esri: "Cassini",
    slots: ORIGIN,
    fixed: [["Scale_Factor", 1]],
  },
  { proj: "cass", epsg: [9833, "Hyperbolic Cassini-Soldner"], slots: ORIGIN, ...flagged("hyperbolic") },
  { proj: "aeqd", epsg: [9831, "Guam Projection"], slots: ORIGIN, ...flagged("guam") },
  { proj: "poly", epsg: [9818, "American Polyconic"], esri: "Polyconic", slots: ORIGIN },
  {
    proj: "nzmg",
    epsg: [9811, "New Zealand Map Grid"],
    esri: "New_Zealand_Map_Grid",
    slots: [...FALSE_ORIGIN, ["lon_0", 8802, "Longitude_Of_Origin"], LATITUDE],
  },
  {
    proj: "aeqd",
    epsg: [9832, "Modified Azimuthal Equidistant"],
    esri: "Azimuthal_Equidistant",
    aliases: ["1125"],
    slots: ORIGIN,
  },
  {
    proj: "cea",
    epsg: [9835, "Lambert Cylindrical Equal Area"],
    esri: "Cylindrical_Equal_Area",
    aliases: ["9834"],
    slots: CYLINDER,
  },
  {
    proj: "eqc",
    epsg: [1029, "Equidistant Cylindrical (Spherical)"],
    esri: "Equidistant_Cylindrical",
    aliases: ["Equirectangular", "Plate_Carree", "9823"],
    slots: CYLINDER,
    ...flagged("spherical"),
  },
  {
    proj: "eqc",
    epsg: [1028, "Equidistant Cylindrical"],
    esri: "Equidistant_Cylindrical_Ellipsoidal",
    aliases: ["9842"],
    slots: CYLINDER,
  },
  {
    proj: "ortho",
    epsg: [9840, "Orthographic"],
    slots: ORIGIN,
  },
  {
    proj: "ortho",
    epsg: [1130, "Local Orthographic"],
    esri: "Local",
    slots: [...AT_CENTRE.slice(0, 4), ["lon_0", 8812, "Longitude_Of_Center"], LINE[3]],
  },
  { ...world("eqearth", "Equal_Earth"), epsg: [1078, "Equal Earth"] },
  {
    proj: "cea",
    aliases: ["Behrmann"],
    slots: MERIDIAN,
    fixed: [["Standard_Parallel_1", 30]],
    read: (values) => ({ ...values, lat_ts: 30 }),
  },
  { proj: "bonne", epsg: [9827, "Bonne"], slots: [...MERIDIAN, ["lat_1", 8801, "Latitude_Of_Origin"]] },
  { proj: "bonne", esri: "Bonne", slots: [...MERIDIAN, PARALLEL] },
  world("sinu", "Sinusoidal"),
  world("moll", "Mollweide"),
  world("eck6", "Eckert_VI"),
];
