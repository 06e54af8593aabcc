import { NumberText, type Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Field } from "../../core/layer.js";
import { AttributeText } from "../json/attribute-text.js";
import { ENTRY } from "../json/attributes.js";
import { COMMA, LETTER_F, LETTER_N, LETTER_T, pointOf, QUOTE } from "../json/scan.js";
import { stringifyValue, valueText } from "../json/stringify.js";
import { isCalendarDate, plainNumber } from "../text/values.js";

/** A column as the user fixes it. A `width` that is left out is found from the values. A number with a width has 0 `decimals` by default. */
export type FieldSpec = Pick<Field, "name" | "type"> & Partial<Pick<Field, "width" | "decimals">>;

/** A copy of a batch's attributes whose values are made to fit their columns. A changed one is written anew, at the end. */
export class FittedText extends AttributeText {
  constructor(private readonly cutText: boolean) {
    super();
  }

  /** Throws if the value cannot fit. `entry` is -1 where the feature has none. */
  fit(batch: Batch, feature: number, entry: number, spec: FieldSpec): void {
    const { attributes, out } = this;
    const { length } = out;
    if (entry < 0 || this.fitsAsItIs(entry, spec)) return;
    if (!this.pad(entry, spec)) {
      const value = attributes.valueAt(entry) as Exclude<Value, null>;
      out.text(stringifyValue(this.fitted(batch, feature, spec, value)));
    }
    attributes.entries[entry + ENTRY.valueStart] = length;
    attributes.entries[entry + ENTRY.valueEnd] = out.length;
    out.byte(COMMA);
    attributes.bytes = out.bytes;
    attributes.view = out.view;
  }

  private fitsAsItIs(entry: number, { type, width = Number.POSITIVE_INFINITY }: FieldSpec): boolean {
    const { bytes, entries } = this.attributes;
    const start = entries[entry + ENTRY.valueStart];
    const first = bytes[start];
    // An escape takes more bytes than what it stands for.
    if (first === QUOTE) return type === "text" && entries[entry + ENTRY.valueEnd] - start - 2 <= width;
    return first === LETTER_N || (type === "boolean" && (first === LETTER_T || first === LETTER_F));
  }

  /** {@link fitted} for a plain number that needs no rounding, without making a string. Declines all else. */
  private pad(entry: number, { type, width = Number.POSITIVE_INFINITY, decimals }: FieldSpec): boolean {
    const { out } = this;
    const { entries } = this.attributes;
    const start = entries[entry + ENTRY.valueStart];
    const end = entries[entry + ENTRY.valueEnd];
    const point = type === "number" && out.bytes[start] !== QUOTE ? pointOf(out.bytes, start, end) : -1;
    const size = decimals === undefined ? end - start : point - start + (decimals > 0 ? decimals + 1 : 0);
    if (point < 0 || size > width || size < end - start) return false;
    out.reserve(size);
    const { bytes } = out;
    let to = out.length;
    out.length += size;
    for (let from = start; from < end; from++) bytes[to++] = bytes[from];
    if (point === end && to < out.length) bytes[to++] = 0x2e;
    while (to < out.length) bytes[to++] = 0x30;
    return true;
  }

  private fitted(batch: Batch, feature: number, spec: FieldSpec, value: Exclude<Value, null>): Value {
    const { name, type, width = Number.POSITIVE_INFINITY, decimals } = spec;
    let text = valueText(value);
    const isOfType = {
      text: true,
      number: value instanceof NumberText,
      boolean: typeof value === "boolean",
      date: typeof value === "string" && isCalendarDate(value),
    }[type];
    if (!isOfType)
      throw unfit(name, `The value ${JSON.stringify(text.slice(0, 40))} is no ${type}. Change it, or the field's type`);
    if (type === "boolean" || type === "date") return value;
    if (type === "number" && decimals !== undefined) {
      const exact = plainNumber(text);
      const [whole, fraction = ""] = exact.split(".");
      const isExact = !/e/i.test(exact) && !/[1-9]/.test(fraction.slice(decimals));
      const kept = decimals > 0 ? `${whole}.${fraction.slice(0, decimals).padEnd(decimals, "0")}` : whole;
      text = isExact ? kept : Number(text).toFixed(decimals);
      if (!isExact)
        batch.warn(
          feature,
          "VALUE_ROUNDED",
          `Values of the field ${name} are rounded to the ${decimals} decimals that "fields" gives it.`,
        );
    }
    const size = Buffer.byteLength(text);
    if (size <= width) return type === "text" ? text : new NumberText(text);
    if (type === "number" || !this.cutText)
      throw unfit(name, `The value takes ${size} bytes, and "fields" gives it ${width}. Widen the field`);
    batch.warn(feature, "TEXT_CUT", `Text of the field ${name} is cut to ${width} bytes, as --cut-text allows.`);
    return Buffer.from(text).toString("utf8", 0, Buffer.alloc(width).write(text));
  }
}

export function unfit(field: string, reason: string): GroundgridError {
  return new GroundgridError("VALUE_NOT_STORABLE", `${reason}.`, { field });
}
