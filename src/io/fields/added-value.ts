import type { Field } from "../../core/layer.js";
import { roundTo } from "../text/decimal.js";

/** A value of an added column as it is written, and as a property holds it. */
export function addedValue({ type, decimals }: Field, value: number = Number.NaN): number | boolean | null {
  return !Number.isFinite(value) ? null : type === "boolean" ? value === 1 : roundTo(value, decimals);
}
