// PROJJSON is WKT2 in another notation, so it is made from the tree of our own WKT2, and one writer decides both.

import type { Crs } from "../../core/crs.js";
import { RADIANS_PER_ARCSECOND } from "../../core/units.js";
import { childOf, childrenOf, nameOf, parseWktTree, type WktNode } from "../read/wkt-tree.js";
import { toWkt2 } from "./wkt2.js";

type Json = Record<string, unknown>;

const UNIT_TYPES: Record<string, string> = {
  LENGTHUNIT: "LinearUnit",
  ANGLEUNIT: "AngularUnit",
  SCALEUNIT: "ScaleUnit",
};
const DEGREE_AXES = [
  { name: "Geodetic latitude", abbreviation: "Lat", direction: "north", unit: "degree" },
  { name: "Geodetic longitude", abbreviation: "Lon", direction: "east", unit: "degree" },
];

/** The CRS as PROJJSON 0.5, without its epoch. */
export function toProjJson(crs: Crs): Json {
  const [tree] = parseWktTree(toWkt2({ ...crs, epoch: undefined }));
  return { $schema: "https://proj.org/schemas/v0.5/projjson.schema.json", ...crsOf(tree) };
}

function crsOf(node: WktNode): Json {
  const child = (keyword: string): WktNode => childOf(node, keyword) as WktNode;
  switch (node.keyword) {
    case "COMPOUNDCRS":
      return named(node, {
        type: "CompoundCRS",
        components: node.children.filter(({ keyword }) => keyword !== "ID").map(crsOf),
      });
    case "BOUNDCRS":
      return {
        type: "BoundCRS",
        source_crs: crsOf(child("SOURCECRS").children[0]),
        target_crs: crsOf(child("TARGETCRS").children[0]),
        transformation: shift(child("ABRIDGEDTRANSFORMATION")),
      };
    case "PROJCRS":
      return named(node, {
        type: "ProjectedCRS",
        base_crs: crsOf(child("BASEGEOGCRS")),
        conversion: operation(child("CONVERSION")),
        ...system(node),
      });
    case "VERTCRS":
      return named(node, {
        type: "VerticalCRS",
        datum: named(child("VDATUM"), { type: "VerticalReferenceFrame" }),
        ...system(node),
      });
    default:
      return named(node, { type: "GeographicCRS", datum: datum(child("DATUM"), child("PRIMEM")), ...system(node) });
  }
}

function named(node: WktNode, members: Json = {}): Json {
  const [authority, code] = childOf(node, "ID")?.values ?? [];
  return { name: nameOf(node), ...members, id: authority && { authority, code } };
}

function datum(node: WktNode, meridian: WktNode): Json {
  const figure = childOf(node, "ELLIPSOID") as WktNode;
  const [, a, inverse] = figure.values;
  return named(node, {
    type: "GeodeticReferenceFrame",
    ellipsoid: named(figure, inverse === 0 ? { radius: a } : { semi_major_axis: a, inverse_flattening: inverse }),
    prime_meridian: meridian.values[1] === 0 ? undefined : named(meridian, { longitude: meridian.values[1] }),
  });
}

function system(node: WktNode): Json {
  const axes = childrenOf(node, "AXIS").map((axis) => {
    const [, name, abbreviation = ""] = /^(.*?)(?: \((\w+)\))?$/.exec(nameOf(axis)) as RegExpExecArray;
    return { name, abbreviation, direction: axis.values[1], unit: unitOf(axis) };
  });
  const [south_latitude, west_longitude, north_latitude, east_longitude] =
    childOf(childOf(node, "USAGE"), "BBOX")?.values ?? [];
  return {
    coordinate_system: {
      subtype: childOf(node, "CS")?.values[0] ?? "ellipsoidal",
      axis: axes.length > 0 ? axes : DEGREE_AXES,
    },
    bbox: south_latitude === undefined ? undefined : { south_latitude, west_longitude, north_latitude, east_longitude },
  };
}

function operation(node: WktNode): Json {
  const parameters = childrenOf(node, "PARAMETER", "PARAMETERFILE").map((each) =>
    named(each, { value: each.values[1], unit: unitOf(each) }),
  );
  return named(node, { method: named(childOf(node, "METHOD") as WktNode), parameters });
}

/** WKT leaves the units of a stated shift understood, and gives its scale as a ratio. */
function shift(node: WktNode): Json {
  const seconds = { type: "AngularUnit", name: "arc-second", conversion_factor: RADIANS_PER_ARCSECOND };
  const ppm = { type: "ScaleUnit", name: "parts per million", conversion_factor: 1e-6 };
  const parameters = childrenOf(node, "PARAMETER").map((each, i) => {
    const value = each.values[1] as number;
    return named(
      each,
      i < 6 ? { value, unit: i < 3 ? "metre" : seconds } : { value: Number(((value - 1) * 1e6).toFixed(9)), unit: ppm },
    );
  });
  return { ...operation(node), ...(parameters.length > 0 && { parameters }) };
}

function unitOf(node: WktNode): unknown {
  const unit = childOf(node, ...Object.keys(UNIT_TYPES));
  if (!unit || ["metre", "degree", "unity"].includes(nameOf(unit))) return unit?.values[0];
  return { type: UNIT_TYPES[unit.keyword], name: nameOf(unit), conversion_factor: unit.values[1] };
}
