import { NumberText } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { addedValue } from "../../io/fields/added-value.js";
import { stringifyValue } from "../../io/json/stringify.js";
import { fieldValue, spellingAmong } from "./field-search.js";
import { numberIn, type Scalar } from "./sql/values.js";

/** Reads a field of the input, or an added one as it will be written. Nested values are their JSON text. */
export function scalarField(
  wanted: string,
  { fields = [], added = [] }: Layer,
): (batch: Batch, feature: number) => Scalar | boolean {
  const name =
    spellingAmong(
      wanted,
      [...added, ...fields].map((field) => field.name),
    ) ?? wanted;
  const column = added.find((field) => field.name === name);
  if (column) return (batch, feature) => addedValue(column, batch.columns.get(name)?.[feature]);
  return (batch, feature) => {
    const plain = batch.attributes.get(feature, name);
    if (typeof plain === "string" || typeof plain === "boolean" || plain === null) return plain;
    if (typeof plain === "number" && Math.abs(plain) <= Number.MAX_SAFE_INTEGER) return plain;
    const value = fieldValue(batch, feature, name) ?? null;
    if (value instanceof NumberText) return numberIn(value.text) ?? null;
    return typeof value === "object" && value !== null ? stringifyValue(value) : value;
  };
}
