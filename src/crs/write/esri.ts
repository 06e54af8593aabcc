import type { Crs, Ellipsoid, Unit, Vertical } from "../../core/crs.js";
import { RADIANS_PER_DEGREE, wrapDegrees } from "../../core/units.js";
import { matchingRecord } from "../catalogue/identify.js";
import { meridianName } from "../catalogue/meridians.js";
import { datumsOfFrame, type HorizontalRecord } from "../catalogue/records.js";
import { figureOf, sameEllipsoid } from "../figures.js";
import { writtenForm } from "../methods/conversion.js";
import { quantityOf } from "../methods/parameters.js";
import { unsupported } from "../read/refusals.js";
import { DEGREE, FOOT, GRAD, METRE, US_FOOT } from "../units.js";
import {
  datumRecordOf,
  element,
  inverseFlattening,
  onDatumsMeridian,
  quote,
  titleOf,
  verticalRecordOf,
} from "./wkt-parts.js";

const UNIT_NAMES = new Map([
  [METRE.name, "Meter"],
  [FOOT.name, "Foot"],
  [US_FOOT.name, "Foot_US"],
  [DEGREE.name, "Degree"],
  [GRAD.name, "Grad"],
]);

/** The CRS as the text of a `.prj`. Throws CRS_UNSUPPORTED for a projection that ESRI's WKT has no way to say. */
export function toEsriWkt(given: Crs): string {
  const crs = onDatumsMeridian(given);
  const record = matchingRecord(crs);
  const datum = datumOf(crs, record);
  const { primeMeridian = 0, projection, vertical } = crs;
  const angle = projection ? DEGREE : crs.unit;
  const base = element(
    "GEOGCS",
    quote(!projection && record?.esriName ? record.esriName : datum.baseName),
    datum.text,
    element("PRIMEM", quote(meridianName(primeMeridian) ?? "Reference_Meridian"), real(primeMeridian)),
    unitElement(angle, RADIANS_PER_DEGREE),
  );
  const horizontal = projection ? projected(crs, base, record) : base;
  return vertical ? `${horizontal},${heights(vertical, datum)}` : horizontal;
}

/** ESRI's names are words joined by underscores. */
function joined(name: string): string {
  return name
    .split(/[^\p{L}\p{N}+.-]+/u)
    .filter(Boolean)
    .join("_");
}

/** ESRI writes every number with a decimal point. */
function real(value: number): string | number {
  const rounded = Number(value.toPrecision(15));
  return Number.isInteger(rounded) ? rounded.toFixed(1) : rounded;
}

function unitElement({ name, size }: Unit, factor: number): string {
  return element("UNIT", quote(UNIT_NAMES.get(name) ?? joined(name)), real(Math.abs(size) * factor));
}

/** The ellipsoid to write. GDAL can't use WGS 84's datum with GRS 80, 0.1 mm away, so each stands for the other. */
function writtenFigure(crs: Crs): Ellipsoid {
  const figure = figureOf(crs);
  return crs.ellipsoid && sameEllipsoid(figure, crs.ellipsoid, 2e-4) ? crs.ellipsoid : figure;
}

function datumOf(crs: Crs, registered: HorizontalRecord | undefined): { baseName: string; text: string } {
  const { frame } = crs;
  const figure = writtenFigure(crs);
  const raised = frame?.id !== undefined && figure !== crs.ellipsoid;
  // A raised ellipsoid has a datum name of its own in ArcGIS, and GDAL fails on one under the true datum's name.
  const own = raised ? datumsOfFrame(frame?.id ?? "").find((each) => sameEllipsoid(each.ellipsoid, figure)) : undefined;
  const record = own ?? datumRecordOf(crs, registered);
  const suffix = raised && !own ? "_Adj_Local" : "";
  const name = record?.esriName || `D_${joined(record?.name ?? frame?.name ?? "unknown").replace(/^D_/, "")}`;
  const figureName = record && sameEllipsoid(record.ellipsoid, figure) ? record.esriEllipsoidName : "";
  const spheroid = [
    quote(figureName || joined(figure.name ?? "unknown")),
    real(figure.a),
    real(inverseFlattening(figure)),
  ];
  // ESRI's dialect has no TOWGS84, but GDAL reads one. It is left out where the datum's name says as much.
  const shift = frame?.toWgs84 && (!frame.id || frame.toWgs84.some(Boolean)) && element("TOWGS84", ...frame.toWgs84);
  const grids = frame?.grids && element("EXTENSION", quote("PROJ4_GRIDS"), quote(frame.grids.join(",")));
  return {
    baseName: (record?.esriShortName || `GCS_${joined(record?.shortName ?? name.slice(2))}`) + suffix,
    text: element("DATUM", quote(name + suffix), element("SPHEROID", ...spheroid), shift, grids),
  };
}

function projected(crs: Crs, base: string, record: HorizontalRecord | undefined): string {
  const written = writtenForm(crs, "esri");
  if (!written) {
    throw unsupported(
      `A .prj has no way to say this ${crs.projection?.method} projection. Write it as WKT2 or a PROJ string.`,
    );
  }
  const { form, values } = written;
  const inUnits = (slot: string): number => {
    if (slot === "x_0" || slot === "y_0") return Number((values[slot] / crs.unit.size).toPrecision(14));
    return quantityOf(slot) === "angle" ? wrapDegrees(values[slot]) : values[slot];
  };
  const parameters = [...form.slots.map(([slot, , name]) => [name, inUnits(slot)] as const), ...(form.fixed ?? [])];
  const registeredName = record?.code.startsWith("ESRI") ? record.name : record?.esriName;
  return element(
    "PROJCS",
    quote(registeredName || joined(record?.name ?? titleOf(crs))),
    base,
    element("PROJECTION", quote(form.esri ?? "")),
    ...parameters.map(([name, value]) => element("PARAMETER", quote(name), real(value))),
    unitElement(crs.unit, 1),
  );
}

function heights(vertical: Vertical, datum: { baseName: string; text: string }): string {
  const record = verticalRecordOf(vertical);
  const ellipsoidal = vertical.type === "ellipsoidal";
  return element(
    "VERTCS",
    quote(ellipsoidal ? datum.baseName.replace(/^GCS_/, "") : record?.esriName || joined(vertical.name)),
    ellipsoidal
      ? datum.text
      : element("VDATUM", quote(record?.esriDatumName || joined(vertical.datum ?? vertical.name))),
    element("PARAMETER", quote("Vertical_Shift"), real(0)),
    element("PARAMETER", quote("Direction"), real(Math.sign(vertical.unit.size))),
    unitElement(vertical.unit, 1),
  );
}
