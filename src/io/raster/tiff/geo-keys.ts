import type { Crs, Unit } from "../../../core/crs.js";
import { GroundgridError } from "../../../core/errors.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT } from "../../../core/units.js";
import { findCrs } from "../../../crs/catalogue/records.js";
import { parseCrs } from "../../../crs/read/parse.js";
import type { Reference } from "../image.js";
import type { GeoKeys } from "./directory.js";

const USER_DEFINED = 32767;
const GEOGRAPHIC_MODEL = 2;
const DEGREES = [9102, 9122];

const LINEAR_UNITS = new Map<unknown, Unit>([
  [9001, { name: "metre", size: 1 }],
  [9002, { name: "foot", size: METRES_PER_FOOT }],
  [9003, { name: "US survey foot", size: METRES_PER_US_FOOT }],
]);

/** GeoTIFF's coordinate transformation codes as PROJ strings, with the parameters to fill in. */
const METHODS = new Map<unknown, string>([
  [1, "tmerc lat_0 lon_0 k_0"],
  [3, "omerc lat_0 lonc alpha gamma k_0 +no_uoff"],
  [9815, "omerc lat_0 lonc alpha gamma k_0"],
  [7, "merc lon_0 lat_ts k_0"],
  [8, "lcc lat_0 lon_0 lat_1 lat_2"],
  [9, "lcc lat_0 lon_0 lat_1 k_0"],
  [10, "laea lat_0 lon_0"],
  [11, "aea lat_0 lon_0 lat_1 lat_2"],
  [12, "aeqd lat_0 lon_0"],
  [13, "eqdc lat_0 lon_0 lat_1 lat_2"],
  [14, "stere lat_0 lon_0 k_0"],
  [15, "stere lon_0"],
  [16, "sterea lat_0 lon_0 k_0"],
  [17, "eqc +spherical lat_0 lon_0 lat_ts"],
  [18, "cass lat_0 lon_0"],
  [22, "poly lat_0 lon_0"],
  [24, "sinu lon_0"],
]);
const POLAR_STEREOGRAPHIC = 15;

const LATITUDE = ["NatOriginLat", "FalseOriginLat", "CenterLat"];
const LONGITUDE = ["NatOriginLong", "FalseOriginLong", "CenterLong", "StraightVertPoleLong"];
/** The keys that may hold each parameter, since writers differ. */
const PARAMETERS: Record<string, string[]> = {
  lat_0: LATITUDE,
  lon_0: LONGITUDE,
  lonc: LONGITUDE,
  k_0: ["ScaleAtNatOrigin", "ScaleAtCenter"],
  lat_1: ["StdParallel1", ...LATITUDE],
  lat_2: ["StdParallel2"],
  lat_ts: ["StdParallel1"],
  alpha: ["AzimuthAngle"],
  gamma: ["RectifiedGridAngle"],
  x_0: ["FalseEasting", "FalseOriginEasting", "CenterEasting"],
  y_0: ["FalseNorthing", "FalseOriginNorthing", "CenterNorthing"],
};

export function referenceOfKeys(keys: GeoKeys): Reference {
  const code = keys.GTModelTypeGeoKey === GEOGRAPHIC_MODEL ? codeOf(keys.GeographicTypeGeoKey) : undefined;
  // A code that is newer than the catalogue leaves the frame unknown, but the keys still tell the unit.
  const isNew = code && !findCrs(`EPSG:${code}`) && !keys.GeogPrimeMeridianLongGeoKey;
  if (isNew && DEGREES.includes(Number(keys.GeogAngularUnitsGeoKey ?? DEGREES[0]))) {
    return { crs: "degrees", unknownCode: `EPSG:${code}`, ...verticalOfKeys(keys) };
  }
  return { crs: crsOfKeys(keys), ...verticalOfKeys(keys) };
}

/** The horizontal CRS, or null where the keys name none. */
function crsOfKeys(keys: GeoKeys): Crs | null {
  const registered = codeOf(keys.ProjectedCSTypeGeoKey);
  if (registered) {
    const crs = parseCrs(`EPSG:${registered}`);
    // Some writers pair a code in metres with a unit of their own.
    const unit = linearUnit(keys);
    return unit && Math.abs(unit.size / crs.unit.size - 1) > 1e-9 ? { ...crs, id: undefined, unit } : crs;
  }
  const esri = /ESRI PE String = ([^|]+)/.exec(`${keys.PCSCitationGeoKey}|${keys.GTCitationGeoKey}`);
  if (esri) return parseCrs(esri[1]);
  if (keys.GTModelTypeGeoKey === GEOGRAPHIC_MODEL) return geographicCrs(keys);
  if ((keys.ProjectionGeoKey ?? keys.ProjCoordTransGeoKey) === undefined) return null;

  const { frame, ellipsoid, primeMeridian, unit: angle } = geographicCrs(keys);
  if (angle.size !== 1) throw unsupported("a grid of its own with angles that are not degrees");
  const unit = linearUnit(keys) ?? namedUnit(keys.ProjLinearUnitsGeoKey ?? 9001);
  if (Number.isNaN(unit.size)) throw unsupported(`a grid of its own in ${unit.name}`);
  const figure = ellipsoid ? `+a=${ellipsoid.a} +f=${ellipsoid.f}` : "";
  const grid = parseCrs(`${projectionText(keys, unit)} ${figure} +to_meter=${unit.size}`);
  return { ...grid, frame, ellipsoid, primeMeridian };
}

/** What the keys say of the heights themselves. */
export function verticalOfKeys(keys: GeoKeys): Omit<Reference, "crs"> {
  const code = codeOf(keys.VerticalCSTypeGeoKey);
  const unit = keys.VerticalUnitsGeoKey === undefined ? undefined : namedUnit(keys.VerticalUnitsGeoKey);
  if (!code) return { unit };
  // GeoTIFF 1.0 has codes of its own for heights above an ellipsoid, and for some sea levels.
  if (code > 5000 && code <= 5033) return { type: "ellipsoidal", unit };
  if (code > 5100 && code <= 5106) return { type: "orthometric", unit };
  const vertical = verticalOfCode(code);
  return { type: vertical?.type, unit: unit ?? vertical?.unit, vertical };
}

/** The code is a vertical CRS's, or for ellipsoidal heights a three-dimensional geographic one's. */
function verticalOfCode(code: number): Crs["vertical"] {
  for (const text of [`EPSG:4326+${code}`, `EPSG:${code}`]) {
    try {
      return parseCrs(text).vertical;
    } catch (caught) {
      if (!(caught instanceof GroundgridError)) throw caught;
    }
  }
  return undefined;
}

function geographicCrs(keys: GeoKeys): Crs {
  const registered = codeOf(keys.GeographicTypeGeoKey);
  if (registered) return parseCrs(`EPSG:${registered}`);
  // The older datums are numbered 2000 above their geographic CRSs.
  const datum = codeOf(keys.GeogGeodeticDatumGeoKey) ?? 0;
  if (datum > 6000 && datum < 6800 && !keys.GeogPrimeMeridianLongGeoKey) return parseCrs(`EPSG:${datum - 2000}`);
  if (!DEGREES.includes(Number(keys.GeogAngularUnitsGeoKey ?? DEGREES[0]))) {
    throw unsupported("a CRS of its own with angles that are not degrees");
  }
  const { GeogSemiMajorAxisGeoKey: a, GeogSemiMinorAxisGeoKey: b, GeogInvFlatteningGeoKey: rf } = keys;
  const { GeogEllipsoidGeoKey: ellipsoid, GeogTOWGS84GeoKey: shift, GeogPrimeMeridianLongGeoKey: meridian } = keys;
  const parts = ["+proj=longlat"];
  if (a) parts.push(`+a=${a}`, rf ? `+rf=${rf}` : `+b=${b ?? a}`);
  else if (ellipsoid === 7019 || ellipsoid === 7030) parts.push("+ellps=GRS80");
  else if (ellipsoid !== undefined) throw unsupported(`the ellipsoid ${ellipsoid} with no axes`);
  if (typeof shift === "object") parts.push(`+towgs84=${Array.from(shift).join(",")}`);
  if (meridian) parts.push(`+pm=${meridian}`);
  return parseCrs(parts.join(" "));
}

function projectionText(keys: GeoKeys, unit: Unit): string {
  const [, south, zone] = /^16([01])(\d\d)$/.exec(String(keys.ProjectionGeoKey)) ?? [];
  if (zone) return `+proj=utm +zone=${Number(zone)}${south === "1" ? " +south" : ""}`;
  const template = METHODS.get(keys.ProjCoordTransGeoKey);
  if (!template) throw unsupported(`the projection ${keys.ProjCoordTransGeoKey ?? keys.ProjectionGeoKey}`);
  const value = (name: string): number | undefined =>
    PARAMETERS[name].map((key) => keys[`Proj${key}GeoKey`]).find((found) => typeof found === "number");

  const [method, ...names] = template.split(" ");
  const parts = [`+proj=${method}`];
  for (const name of [...names, "x_0", "y_0"]) {
    const found = name.startsWith("+") ? undefined : value(name);
    if (name.startsWith("+")) parts.push(name);
    else if (found !== undefined) parts.push(`+${name}=${/^[xy]_0$/.test(name) ? found * unit.size : found}`);
  }
  if (keys.ProjCoordTransGeoKey === POLAR_STEREOGRAPHIC) {
    // Its one latitude is the pole, with a scale, or else the latitude of true scale.
    const lat = value("lat_0") ?? 90;
    parts.push(`+lat_0=${lat < 0 ? -90 : 90}`, Math.abs(lat) === 90 ? `+k_0=${value("k_0") ?? 1}` : `+lat_ts=${lat}`);
  }
  return parts.join(" ");
}

function linearUnit({ ProjLinearUnitsGeoKey: code, ProjLinearUnitSizeGeoKey: size }: GeoKeys): Unit | undefined {
  if (typeof size === "number" && size > 0) return { name: `${size} m`, size };
  return LINEAR_UNITS.get(code);
}

/** A unit that is not known here has no size. */
function namedUnit(code: unknown): Unit {
  return LINEAR_UNITS.get(code) ?? { name: `unit ${code}`, size: Number.NaN };
}

function codeOf(value: unknown): number | undefined {
  return typeof value === "number" && value > 0 && value !== USER_DEFINED ? value : undefined;
}

function unsupported(what: string): GroundgridError {
  const reason = `The GeoTIFF's keys give ${what}, which is not supported. Reproject it: gdalwarp -t_srs EPSG:4326.`;
  return new GroundgridError("CRS_UNSUPPORTED", reason);
}
