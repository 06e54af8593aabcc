import type { Crs, Ellipsoid, ProjectionSpec, Unit, Vertical } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { GRS80, WGS84 } from "../../geodesy/ellipsoid.js";
import { createProjection } from "../../projections/create.js";
import { upsSpec, utmSpec } from "../../projections/zones.js";
import { MERIDIANS } from "../catalogue/meridians.js";
import { UNNAMED } from "../catalogue/names.js";
import { PROJ_DATUMS, PROJ_ELLIPSOIDS, PROJ_UNITS } from "../catalogue/proj-names.js";
import {
  datumParts,
  ELLIPSOIDAL_HEIGHT,
  knownDatum,
  registeredCrs,
  registeredVertical,
} from "../catalogue/registered.js";
import { checkedEllipsoid, isEnlargement, onTrueEllipsoid } from "../figures.js";
import { axesFrom } from "../methods/conversion.js";
import { isFlag, quantityOf } from "../methods/parameters.js";
import { DEGREE, lengthUnit, METRE } from "../units.js";
import { WGS84_FRAME } from "../wgs84.js";
import { type Shift, sevenParameters, withShift } from "./datum.js";
import { decimal, degrees, ProjTerms } from "./proj-terms.js";
import { badSyntax, geocentric, unsupported } from "./refusals.js";

const GEOGRAPHIC = ["longlat", "latlong", "lonlat", "latlon"];
/** Terms that say nothing of the coordinates. */
const INERT = ["no_defs", "no_def", "wktext", "type"];
const EGM96_HEIGHT = "EPSG:5773";

/** Reads a PROJ string. `+frame`, `+vertical` and `+epoch` are our own terms, for what PROJ strings can't say. */
export function readProjString(text: string): Crs {
  if (/proj=pipeline/.test(text)) throw unsupported("A PROJ pipeline is an operation, not a CRS. Name each end's CRS.");
  const terms = new ProjTerms(text);
  for (const key of INERT) terms.text(key);
  const init = terms.text("init");
  if (init !== undefined) return fromInit(init, terms);
  const method = terms.text("proj");
  if (!method) throw badSyntax("The PROJ string has no +proj= to name its method.");
  if (method === "geocent" || method === "cart") throw geocentric(`+proj=${method}`);

  const name = terms.text("title") ?? UNNAMED;
  const datumCode = terms.choice("datum", PROJ_DATUMS);
  const frameCode = terms.text("frame")?.toUpperCase();
  if (datumCode && frameCode) throw badSyntax("The PROJ string has both +datum and +frame. Give one.");
  const code = frameCode ?? datumCode;
  const datum = code === undefined ? undefined : knownDatum(code);
  const ellipsoid = readEllipsoid(terms, datum?.ellipsoid);
  const primeMeridian = terms.number("pm", meridian) ?? 0;
  const shift = readShift(terms);
  const vertical = readVertical(terms);
  const epoch = terms.number("epoch");
  const common = {
    name,
    ...(ellipsoid && { ellipsoid }),
    ...(primeMeridian !== 0 && { primeMeridian }),
    ...(vertical && { vertical }),
    ...(epoch !== undefined && { epoch }),
  };
  const crs: Crs = { ...common, ...(GEOGRAPHIC.includes(method) ? readGeographic(terms) : readGrid(method, terms)) };
  if (crs.projection) createProjection(crs.projection, ellipsoid ?? GRS80);

  // The null grid says that latitude and longitude are those of WGS 84, whatever figure the formulas use.
  if (String(shift.grids) === "@null" && !datum) return onTrueEllipsoid({ ...crs, frame: WGS84_FRAME }, WGS84);
  if (!datum?.frameId) return withShift(crs, shift);
  if (datumCode && ellipsoid && ellipsoid.f !== 0 && !isEnlargement(ellipsoid, datum.ellipsoid)) {
    const reason = `The PROJ string's ellipsoid is not that of its datum, ${datum.shortName}. Leave one of them out.`;
    throw new GroundgridError("CRS_CONFLICT", reason);
  }
  const truth = knownDatum(datum.frameId);
  const framed = onTrueEllipsoid({ ...crs, frame: datumParts(truth).frame }, truth.ellipsoid);
  return String(shift.grids) === "@null" ? framed : withShift(framed, shift);
}

function fromInit(code: string, terms: ProjTerms): Crs {
  const [other] = terms.remaining;
  if (other) throw unsupported(`+init can't be combined with +${other}. Give the code alone, or the whole definition.`);
  return registeredCrs(code.toUpperCase());
}

function meridian(text: string): number {
  return MERIDIANS.find(([name]) => name.toLowerCase() === text.toLowerCase())?.[1] ?? degrees(text);
}

function readEllipsoid(terms: ProjTerms, ofDatum: Ellipsoid | undefined): Ellipsoid | undefined {
  const named = terms.choice("ellps", PROJ_ELLIPSOIDS) ?? ofDatum;
  const [radius, major, b, rf, f, es, e] = ["R", "a", "b", "rf", "f", "es", "e"].map((key) => terms.number(key));
  if (radius !== undefined) return checkedEllipsoid({ a: radius, f: 0 });
  const a = major ?? named?.a;
  const fromSquare = (square: number): number => 1 - Math.sqrt(1 - square);
  const shapes = [rf && 1 / rf, f, es && fromSquare(es), e && fromSquare(e * e), b && a ? (a - b) / a : b];
  const [shape, second] = shapes.filter((each) => each !== undefined);
  if (shape === undefined && major === undefined) return named;
  if (a === undefined) throw badSyntax("The PROJ string gives the ellipsoid's shape, but no +a for its size.");
  if (second !== undefined && Math.abs(second - shape) > 1e-9) {
    throw badSyntax("The PROJ string gives the ellipsoid's shape twice. Keep one of +b, +rf, +f, +es and +e.");
  }
  return checkedEllipsoid({ a, f: shape ?? named?.f ?? 0 });
}

function readShift(terms: ProjTerms): Shift {
  const values = terms.text("towgs84")?.split(",").map(decimal);
  const grids = terms.text("nadgrids")?.split(",");
  return { ...(values && { toWgs84: sevenParameters(values, "+towgs84") }), ...(grids && { grids }) };
}

function readUnit(terms: ProjTerms, nameKey: string, sizeKey: string): Unit | undefined {
  const ratio = (text: string): number =>
    text
      .split("/")
      .map(decimal)
      .reduce((top, bottom) => top / bottom);
  const named = terms.choice(nameKey, PROJ_UNITS);
  const size = terms.number(sizeKey, ratio) ?? named;
  if (size === undefined) return undefined;
  if (!(size > 0 && size < Infinity)) throw badSyntax(`+${sizeKey} must be above 0, and is ${size}.`);
  if (named && Math.abs(size / named - 1) > 1e-7) throw badSyntax(`+${nameKey} and +${sizeKey} disagree. Give one.`);
  return lengthUnit(size);
}

function readVertical(terms: ProjTerms): Vertical | undefined {
  const unit = readUnit(terms, "vunits", "vto_meter");
  const geoid = terms.text("geoidgrids");
  if (geoid !== undefined && !/egm96/i.test(geoid)) {
    throw unsupported(
      `+geoidgrids=${geoid} is not read from a PROJ string. Leave it out, and pass the file as --geoid.`,
    );
  }
  const code = terms.text("vertical")?.toUpperCase() ?? (geoid && EGM96_HEIGHT);
  if (!code) return unit && { ...ELLIPSOIDAL_HEIGHT, unit };
  const vertical = registeredVertical(code);
  const { id: _inItsOwnUnit, ...rest } = vertical;
  return !unit || unit.size === vertical.unit.size ? vertical : { ...rest, unit };
}

function readAxes(terms: ProjTerms): Crs["axes"] {
  const axis = terms.text("axis") ?? "enu";
  if (!/^[ewns]{2}u$/.test(axis)) throw unsupported(`+axis=${axis} is not supported. Give one such as enu or wsu.`);
  return axesFrom(axis.slice(0, 2));
}

function readGeographic(terms: ProjTerms): Pick<Crs, "unit"> {
  if (readAxes(terms)) throw unsupported("Longitude and latitude that count west or south are not supported.");
  // Many published strings carry this, and PROJ gives degrees all the same.
  const unit = terms.text("units");
  if (unit !== undefined && !/^(m|deg(rees?)?)$/.test(unit))
    throw unsupported(`+proj=longlat can't have +units=${unit}.`);
  const [other] = terms.remaining;
  if (other) throw unsupported(`+proj=longlat has no parameter +${other}.`);
  return { unit: DEGREE };
}

function readGrid(method: string, terms: ProjTerms): Pick<Crs, "projection" | "unit" | "axes"> {
  const unit = readUnit(terms, "units", "to_meter") ?? METRE;
  const axes = readAxes(terms);
  return { projection: readProjection(method, terms), unit, ...(axes && { axes }) };
}

function readProjection(method: string, terms: ProjTerms): ProjectionSpec {
  if (method === "utm" || method === "ups") {
    const south = terms.text("south") !== undefined;
    const zone = method === "utm" ? terms.number("zone") : 0;
    if (zone === undefined) throw badSyntax("+proj=utm needs a +zone, from 1 to 60.");
    terms.text("north");
    const [other] = terms.remaining;
    if (other) throw unsupported(`+proj=${method} has no parameter +${other}.`);
    return method === "utm" ? utmSpec(zone, south) : upsSpec(south);
  }
  const parameters = terms.remaining.map((key) => {
    const read = quantityOf(key) === "angle" ? degrees : decimal;
    const value = terms.number(key, (text) => (text === "" && isFlag(key) ? 1 : read(text)));
    return [key === "no_off" ? "no_uoff" : key, value];
  });
  return { method: method === "etmerc" ? "tmerc" : method, parameters: Object.fromEntries(parameters) };
}
