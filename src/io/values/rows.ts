import { type Attributes, type Members, NumberText, type Value } from "../../core/attributes.js";
import { viewOf } from "../files/buffers.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { JsonCells } from "../json/attribute-text.js";
import { stringAt } from "../json/scan.js";
import { writeNumber } from "../json/write-number.js";
import { shortText } from "../text/values.js";
import { NULL, NUMBER, TRUE, type Values } from "./list.js";

const spelling = new ByteWriter();

/**
 * The attributes of features that all have the same properties, none of them nested, and no other members. Between a table
 * and Features most batches are such, and in this form their numbers are read and spelled once, and their keys never.
 */
export class ValueRows implements Attributes, JsonCells {
  readonly view: DataView;
  private readonly columns: Map<string, number>;

  /** A feature's values follow those of the one before, in the order of the fields. */
  constructor(
    readonly fields: readonly { name: string }[],
    readonly values: Values,
  ) {
    this.view = viewOf(values.bytes);
    this.columns = new Map(fields.map(({ name }, i) => [name, i]));
  }

  /** Which of the values is this field's, or -1 if there is no such field. */
  columnOf(name: string): number {
    return this.columns.get(name) ?? -1;
  }

  /** Whether no field has the name of one of these. */
  lacks(fields: readonly { name: string }[]): boolean {
    return !fields.some(({ name }) => this.columns.has(name));
  }

  get(feature: number, name: string): unknown {
    const column = this.columnOf(name);
    if (column < 0) return undefined;
    const cell = feature * this.fields.length + column;
    const number = this.values.numbers[cell];
    return Number.isNaN(number) ? this.valueAt(cell) : number;
  }

  properties(feature: number): Members {
    return new Map(this.fields.map(({ name }, i) => [name, this.valueAt(feature * this.fields.length + i)]));
  }

  members(): undefined {
    return undefined;
  }

  /** Where the JSON of a value that has a text starts in the bytes, and where it ends. Digits go without their quotes. */
  startOf(cell: number): number {
    const { starts, places, numbers } = this.values;
    return starts[places[cell]] + (Number.isNaN(numbers[cell]) ? 0 : 1);
  }

  endOf(cell: number): number {
    const { starts, places, numbers } = this.values;
    return starts[places[cell] + 1] - (Number.isNaN(numbers[cell]) ? 1 : 2);
  }

  valueAt(cell: number): Value {
    const { bytes, places, numbers } = this.values;
    const place = places[cell];
    if (place < NUMBER) return place === NULL ? null : place === TRUE;
    if (Number.isNaN(numbers[cell])) return stringAt(bytes, this.startOf(cell), this.endOf(cell));
    spelling.length = 0;
    this.spell(spelling, cell);
    return new NumberText(shortText(spelling.bytes, 0, spelling.length));
  }

  writeJson(out: ByteWriter, feature: number, field: number): void {
    this.spell(out, feature * this.fields.length + field);
  }

  private spell(out: ByteWriter, cell: number): void {
    const { places, numbers } = this.values;
    const place = places[cell];
    if (place >= 0) out.copy(this.view, this.startOf(cell), this.endOf(cell));
    else if (place === NUMBER) writeNumber(out, numbers, cell, false);
    else out.text(place === NULL ? "null" : place === TRUE ? "true" : "false");
  }
}
