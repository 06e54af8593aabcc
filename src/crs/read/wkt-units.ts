import type { Unit } from "../../core/crs.js";
import { lengthUnit, radianUnit } from "../units.js";
import { badSyntax } from "./refusals.js";
import { childOf, nameOf, numberOf, type WktNode } from "./wkt-tree.js";

/** The size of a node's own unit, in metres, radians or unity. */
export function unitSizeOf(node: WktNode | undefined): number | undefined {
  const unit = unitNodeOf(node);
  if (!unit) return undefined;
  const size = numberOf(unit, 1);
  if (size <= 0) throw badSyntax(`The unit "${nameOf(unit)}" has the size ${size}, which must be above 0.`);
  return size;
}

function unitNodeOf(node: WktNode | undefined): WktNode | undefined {
  return childOf(node, "UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT");
}

export function lengthUnitOf(node: WktNode | undefined): Unit | undefined {
  const size = unitSizeOf(node);
  return size === undefined ? undefined : lengthUnit(size, nameOf(unitNodeOf(node)));
}

export function angleUnitOf(node: WktNode | undefined): Unit | undefined {
  const size = unitSizeOf(node);
  return size === undefined ? undefined : radianUnit(size, nameOf(unitNodeOf(node)));
}
