import type { FieldType } from "../../../core/layer.js";
import type { Column } from "../../fields/schema.js";
import { pointOf, skipNumber } from "../../json/scan.js";
import { isCalendarDate, plainNumber } from "../../text/values.js";
import { textOf } from "../xml/text.js";

/** A double holds every whole number of this many digits. A longer one is an identifier. */
const MOST_DIGITS = 15;

/** A value's characters as UTF-8, without the blanks around them. Most stay where they lie. */
export class Characters {
  bytes: Buffer = Buffer.alloc(0);
  start = 0;
  end = 0;
  /** Whether they can stand between JSON's quotes as they are. */
  isPlain = true;

  /** `isUtf8` says that the source is known to be sound. */
  read(source: Buffer, from: number, to: number, isUtf8: boolean): void {
    let start = from;
    let end = to;
    while (start < end && source[start] <= 0x20) start++;
    while (end > start && source[end - 1] <= 0x20) end--;
    let at = start;
    for (; at < end; at++) {
      const byte = source[at];
      if (byte > 0x7f ? !isUtf8 : byte < 0x20 || byte === 0x22 || byte === 0x26 || byte === 0x3c || byte === 0x5c)
        break;
    }
    this.isPlain = at === end;
    this.bytes = this.isPlain ? source : Buffer.from(textOf(source.subarray(start, end)).trim());
    this.start = this.isPlain ? start : 0;
    this.end = this.isPlain ? end : this.bytes.length;
  }

  toString(): string {
    return this.bytes.toString("utf8", this.start, this.end);
  }
}

/** What all the values of one field have in common. */
export class ValueScan {
  type: FieldType | undefined;
  /** Some feature has it more than once. */
  isList = false;
  lastFeature = -1;
  private bytes = 1;
  private whole = 0;
  private decimals = 0;

  add(value: Characters): void {
    if (value.start === value.end) return;
    this.bytes = Math.max(this.bytes, value.end - value.start);
    if (this.type === "text") return;
    const type = this.addNumber(value) ? "number" : typeOfText(value.toString());
    this.type = type === (this.type ?? type) ? type : "text";
  }

  column(name: string): Column {
    const { type = "text", whole, decimals } = this;
    if (this.isList) return { name, type: "text", width: this.bytes, decimals: 0, coerced: true };
    if (type === "number") return { name, type, width: whole + (decimals > 0 ? decimals + 1 : 0), decimals };
    return { name, type, width: type === "text" ? this.bytes : type === "date" ? 8 : 1, decimals: 0 };
  }

  /** Only what JSON would call a number is one, so `001` and `+34` are text. So is `12E4`, as a reference may be. */
  private addNumber(value: Characters): boolean {
    const { bytes, start, end } = value;
    if (skipNumber(bytes, start) !== end) return false;
    let point = pointOf(bytes, start, end) - start;
    let length = end - start;
    if (point < 0) {
      const text = plainNumber(value.toString());
      if (!/\.|e[+-]/i.test(value.toString()) || !Number.isFinite(Number(text))) return false;
      point = /e/i.test(text) ? text.length : text.indexOf(".");
      length = Math.max(text.length, point + 2);
    } else if (point === length && length > MOST_DIGITS) return false;
    this.whole = Math.max(this.whole, point);
    this.decimals = Math.max(this.decimals, length - point - 1);
    return true;
  }
}

function typeOfText(text: string): FieldType {
  if (text === "true" || text === "false") return "boolean";
  return isCalendarDate(text) ? "date" : "text";
}
