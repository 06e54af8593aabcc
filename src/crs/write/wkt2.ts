import type { Crs, Frame, ProjectionSpec, Unit, Vertical } from "../../core/crs.js";
import { RADIANS_PER_DEGREE } from "../../core/units.js";
import { matchingCrs, matchingRecord } from "../catalogue/identify.js";
import { meridianName } from "../catalogue/meridians.js";
import { UNNAMED } from "../catalogue/names.js";
import { figureOf } from "../figures.js";
import { writtenForm } from "../methods/conversion.js";
import { EPSG_PARAMETERS, isFlag, quantityOf } from "../methods/parameters.js";
import { DEGREE, METRE } from "../units.js";
import { WGS84_CRS } from "../wgs84.js";
import {
  datumRecordOf,
  element,
  inverseFlattening,
  onDatumsMeridian,
  quote,
  titleOf,
  verticalRecordOf,
} from "./wkt-parts.js";

const DIRECTIONS: Record<string, [name: string, direction: string]> = {
  e: ["easting (E)", "east"],
  n: ["northing (N)", "north"],
  w: ["westing (W)", "west"],
  s: ["southing (S)", "south"],
};

/** The CRS as WKT2 (ISO 19162:2019), on one line. A method that has no name there is written as "PROJ name". */
export function toWkt2(crs: Crs): string {
  const { vertical, frame, epoch } = crs;
  let text = horizontal(onDatumsMeridian(crs));
  if (frame?.toWgs84 || frame?.grids) text = bound(text, frame);
  if (vertical && vertical.type !== "ellipsoidal") {
    text = element("COMPOUNDCRS", quote(titleOf(crs)), text, heights(vertical), idElement(matchingCrs(crs)?.id));
  }
  return epoch === undefined ? text : element("COORDINATEMETADATA", text, element("EPOCH", epoch));
}

function idElement(id: string | number | undefined): string | undefined {
  const [, authority, code] = /^(EPSG|ESRI):(\d+)$/.exec(typeof id === "number" ? `EPSG:${id}` : (id ?? "")) ?? [];
  return authority && element("ID", quote(authority), code);
}

function lengthElement({ name, size }: Unit): string {
  return element("LENGTHUNIT", quote(name), Math.abs(size));
}

function angleElement({ name, size }: Unit): string {
  return element("ANGLEUNIT", quote(name), size * RADIANS_PER_DEGREE);
}

function horizontal(crs: Crs): string {
  const { projection, vertical, area, unit, primeMeridian = 0 } = crs;
  const height = vertical?.type === "ellipsoidal" ? vertical : undefined;
  const record = height && projection ? undefined : matchingRecord(crs, height ? "3D" : "2D");
  const datum = datumRecordOf(crs, record);
  const figure = figureOf(crs);
  const ellipsoid = [quote(figure.name ?? UNNAMED), figure.a, inverseFlattening(figure), lengthElement(METRE)];
  const geodetic = [
    element(
      "DATUM",
      quote(datum?.name ?? crs.frame?.name ?? UNNAMED),
      element("ELLIPSOID", ...ellipsoid),
      !projection?.ellipsoid && idElement(datum?.code),
    ),
    element("PRIMEM", quote(meridianName(primeMeridian) ?? UNNAMED), primeMeridian, angleElement(DEGREE)),
  ];
  // A registered code stands for its own axis order too, and EPSG's geographic CRSs have latitude first.
  const plane = projection
    ? [...(record?.directions === "ne" ? "ne" : (crs.axes ?? "en"))].map((letter) => DIRECTIONS[letter])
    : [
        ["latitude", "north"],
        ["longitude", "east"],
      ];
  const axes = [
    ...plane.map(([name, direction]) =>
      element("AXIS", quote(name), direction, projection ? lengthElement(unit) : angleElement(unit)),
    ),
    ...(height ? [element("AXIS", quote("ellipsoidal height (h)"), "up", lengthElement(height.unit))] : []),
  ];
  const usage =
    area && element("USAGE", element("SCOPE", quote(UNNAMED)), element("BBOX", area[1], area[0], area[3], area[2]));
  const name = quote(record?.name ?? titleOf(crs));
  const tail = [
    element("CS", projection ? "Cartesian" : "ellipsoidal", axes.length),
    ...axes,
    usage,
    idElement(record?.code),
  ];
  if (!projection) return element("GEOGCRS", name, ...geodetic, ...tail);
  const base = element("BASEGEOGCRS", quote(crs.frame?.name ?? UNNAMED), ...geodetic);
  return element("PROJCRS", name, base, element("CONVERSION", quote(UNNAMED), ...conversion(crs, projection)), ...tail);
}

function parameter(name: string, role: string, value: number, code?: number): string {
  const units = {
    angle: angleElement(DEGREE),
    length: lengthElement(METRE),
    scale: element("SCALEUNIT", quote("unity"), 1),
  };
  return element("PARAMETER", quote(name), value, units[quantityOf(role)], idElement(code));
}

function conversion(crs: Crs, { method, parameters }: ProjectionSpec): string[] {
  const written =
    writtenForm(crs, "epsg") ?? writtenForm({ ...crs, axes: undefined }, "epsg") ?? writtenForm(crs, "esri");
  if (!written) {
    const entries = Object.entries(parameters);
    const flags = entries.filter(([key, value]) => isFlag(key) && value === 1).map(([key]) => key);
    const others = entries.filter(([key]) => !flags.includes(key)).map(([key, value]) => parameter(key, key, value));
    return [element("METHOD", quote(["PROJ", method, ...flags].join(" "))), ...others];
  }
  const { form, values } = written;
  const coded = [
    ...form.slots.map(([slot, code]) => [code, values[slot]]),
    ...(form.fixed ?? []).flatMap(([, value, code]) => (code ? [[code, value]] : [])),
  ].sort(([a], [b]) => a - b);
  return [
    element("METHOD", quote(form.epsg?.[1] ?? form.esri?.replaceAll("_", " ") ?? method), idElement(form.epsg?.[0])),
    ...coded.map(([code, value]) => parameter(...EPSG_PARAMETERS[code], value, code)),
  ];
}

function heights(vertical: Vertical): string {
  const record = verticalRecordOf(vertical);
  const height = vertical.type === "normal" && !record ? "normal height (H)" : "gravity-related height (H)";
  const axis = vertical.unit.size < 0 ? [quote("depth (D)"), "down"] : [quote(height), "up"];
  return element(
    "VERTCRS",
    quote(vertical.name),
    element("VDATUM", quote(vertical.datum ?? vertical.name)),
    element("CS", "vertical", 1),
    element("AXIS", ...axis, lengthElement(vertical.unit)),
    idElement(record?.code),
  );
}

function bound(source: string, { toWgs84 = [], grids }: Frame): string {
  const names = [..."XYZXYZ"].map((axis, i) => `${axis}-axis ${i < 3 ? "translation" : "rotation"}`);
  const shift = grids
    ? [
        element("METHOD", quote("NTv2"), idElement(9615)),
        element(
          "PARAMETERFILE",
          quote("Latitude and longitude difference file"),
          quote(grids.join(",")),
          idElement(8656),
        ),
      ]
    : [
        element("METHOD", quote("Position Vector transformation (geog2D domain)"), idElement(9606)),
        ...names.map((name, i) => element("PARAMETER", quote(name), toWgs84[i], idElement(8605 + i))),
        element("PARAMETER", quote("Scale difference"), 1 + toWgs84[6] / 1e6, idElement(8611)),
      ];
  return element(
    "BOUNDCRS",
    element("SOURCECRS", source),
    element("TARGETCRS", horizontal(WGS84_CRS)),
    element("ABRIDGEDTRANSFORMATION", quote("Shift to WGS 84"), ...shift),
  );
}
