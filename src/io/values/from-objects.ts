import type { Field } from "../../core/layer.js";
import type { JsonAttributes } from "../json/attributes.js";
import { type Digits, digitsOf, isAmong, ObjectText, type Spelling } from "../json/object-text.js";
import { QUOTE } from "../json/scan.js";
import { writeNumber } from "../json/write-number.js";
import { isShort } from "../text/decimal.js";
import { FALSE, NULL, NUMBER, TRUE, ValueList } from "./list.js";
import { ValueRows } from "./rows.js";

/** Does what an {@link ObjectText} does, but gives {@link ValueRows} for a batch whose features are all alike. */
export class ObjectRows {
  private readonly text = new ObjectText();
  private readonly list = new ValueList();
  private readonly number = new Float64Array(1);
  private capacity = 0;
  private isAlike = true;
  /** Of the batch's first feature. */
  private names: string[] = [];
  private measures: readonly Field[] | undefined;
  private isMeasure: boolean[] = [];

  begin(capacity: number): void {
    this.capacity = capacity;
    this.isAlike = true;
    this.list.begin();
  }

  add(
    feature: number,
    properties: object | null,
    members: object | undefined,
    spelling: Spelling | undefined,
    measures: readonly Field[] | undefined,
  ): void {
    if (this.isAlike && properties && !members && !spelling?.properties) {
      if (feature === 0) this.model(properties, measures);
      if (measures === this.measures && this.addRow(properties, spelling?.digits)) return;
    }
    this.asText(feature).add(feature, properties, members, spelling, measures);
  }

  skip(feature: number): void {
    this.asText(feature).skip(feature);
  }

  end(): ValueRows | JsonAttributes {
    return this.isAlike ? this.rows() : this.text.end();
  }

  private model(properties: object, measures: readonly Field[] | undefined): void {
    this.names = Object.keys(properties);
    this.measures = measures;
    this.isMeasure = this.names.map((name) => isAmong(name, measures));
  }

  /** Returns false where the feature is unlike the first. What it has added by then is never read. */
  private addRow(properties: object, digits: Digits | undefined): boolean {
    const { list, names } = this;
    let column = 0;
    list.reserve(names.length);
    for (const name in properties) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: it is this spelling that V8 knows.
      if (column === names.length || name !== names[column] || !Object.prototype.hasOwnProperty.call(properties, name))
        return false;
      const value: unknown = properties[name as keyof object];
      if (typeof value === "number") {
        const text = digits && digitsOf(digits, name, value);
        if (text !== undefined) this.addText(text, value);
        else if (isShort(value) && !(this.isMeasure[column] && Number.isInteger(value))) list.add(NUMBER, value);
        else if (Math.abs(value) < 1e15) this.addSpelled(value, this.isMeasure[column]);
        else return false;
      } else if (typeof value === "string") this.addText(value, Number.NaN);
      else if (value === null || typeof value === "boolean")
        list.add(value === null ? NULL : value ? TRUE : FALSE, Number.NaN);
      else return false;
      column++;
    }
    return column === names.length;
  }

  private addText(text: string, number: number): void {
    this.list.out.jsonString(text);
    this.list.addText(number);
  }

  private addSpelled(value: number, isReal: boolean): void {
    const { list, number } = this;
    number[0] = value;
    list.out.byte(QUOTE);
    writeNumber(list.out, number, 0, isReal);
    list.out.byte(QUOTE);
    list.addText(value);
  }

  private rows(): ValueRows {
    return new ValueRows(
      this.names.map((name) => ({ name })),
      this.list.end(),
    );
  }

  /** The text that takes the rest of the batch, which starts with the `count` features so far. */
  private asText(count: number): ObjectText {
    if (this.isAlike) {
      this.isAlike = false;
      this.text.begin(this.capacity);
      const rows = this.rows();
      for (let feature = 0; feature < count; feature++) this.text.addCells(feature, rows);
    }
    return this.text;
  }
}
