// Typed columns of a table of observations.

import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { type AngleUnit, angleUnitCalled, readAngle, readDegrees } from "./angles.js";
import { type NumberStyle, readNumber } from "./numbers.js";
import { type Found, findColumn, resembles } from "./spellings.js";
import type { Row, Table } from "./table.js";

/** The units that a number's column may name in brackets. Any other would be misread, and is refused. */
const UNITS = {
  "°C": /^(?:[°º]?c|degc|celsius)$/,
  hPa: /^(?:hpa|mb|mbar)$/,
  "arc-seconds": /^(?:["″]|arcsec|sec)$/,
  "per cent": /^(?:%|%rh|rh|pct|percent)$/,
};

/** One column of a table, which may be absent. An error from it names the file, the row and the column. */
export class Column<T> {
  constructor(
    private readonly table: Table,
    readonly position: number,
    private readonly name: string,
    private readonly parse: (cell: string) => T,
  ) {}

  get present(): boolean {
    return this.position >= 0;
  }

  cell(row: Row): string {
    return (this.present && row.cells[this.position]?.trim()) || "";
  }

  /** Undefined for an empty cell. */
  optional(row: Row): T | undefined {
    const cell = this.cell(row);
    try {
      return cell === "" ? undefined : this.parse(cell);
    } catch (caught) {
      throw this.placed(userError(caught), row);
    }
  }

  required(row: Row): T {
    const value = this.optional(row);
    if (value !== undefined) return value;
    throw this.placed(
      new GroundgridError("BAD_CSV", "This row needs a value here. Fill it in, or remove the row."),
      row,
    );
  }

  private placed(error: GroundgridError, row: Row): GroundgridError {
    return error.at({
      file: this.table.label,
      row: row.number,
      field: this.table.header.names[this.position] ?? this.name,
    });
  }
}

/** Makes the columns of one table. Each is named by its spellings, the usual one first. */
export class Columns {
  readonly style: NumberStyle;
  private readonly used = new Set<number>();
  private readonly absent: (readonly string[])[] = [];

  /** `numeric` names the columns from which the decimal mark is learned. */
  constructor(
    readonly table: Table,
    numeric: readonly string[],
    private readonly angles?: AngleUnit,
  ) {
    this.style = table.numberStyle(numeric.map((name) => this.find([name]).position));
  }

  find(spellings: readonly string[]): Found {
    return findColumn(this.table.header, spellings);
  }

  text<T = string>(spellings: readonly string[], parse = (cell: string): T => cell as T): Column<T> {
    const { position } = this.find(spellings);
    if (position < 0) this.absent.push(spellings);
    this.used.add(position);
    return new Column(this.table, position, spellings[0], parse);
  }

  /** `size` multiplies each value. */
  number(spellings: readonly string[], unit?: keyof typeof UNITS, size = 1): Column<number> {
    const { position, unit: named } = this.find(spellings);
    if (unit && named && !UNITS[unit].test(named)) throw this.wrongUnit(position, unit);
    return this.text(
      spellings,
      (cell) => size * readNumber(unit === "per cent" ? cell.replace(/%$/, "") : cell, this.style),
    );
  }

  /** In degrees, whatever the cells are in. */
  angle(spellings: readonly string[]): Column<number> {
    const unit = this.angleUnit(spellings) ?? "degrees";
    return this.text(spellings, (cell) => readAngle(cell, unit));
  }

  /** An x (axis 0) or a y. `--angles` is for the observations, and leaves longitude and latitude alone. */
  coordinate(spellings: readonly string[], axis: 0 | 1, crs: Crs): Column<number> {
    if (crs.projection || crs.unit.size !== 1) return this.number(spellings);
    const unit = angleUnitCalled(this.find(spellings).unit) ?? "degrees";
    return this.text(spellings, (cell) => readDegrees(cell, axis === 0 ? "EW" : "NS", unit));
  }

  /** The unit of a column's bare numbers, where the option or the column's name gives it. */
  angleUnit(spellings: readonly string[]): AngleUnit | undefined {
    const { position, unit } = this.find(spellings);
    const named = angleUnitCalled(unit);
    if (!this.angles && !named && unit) throw this.wrongUnit(position, "degrees, gon or dms");
    return this.angles ?? named;
  }

  /** Call it once all columns are made. `doubtful` holds, by a column's name, others that may or may not mean it. */
  warnOfUnused(warn: Warn, doubtful: Record<string, readonly string[]>, passed: readonly string[] = []): void {
    const { header, label } = this.table;
    for (const [position, name] of header.names.entries()) {
      if (this.used.has(position) || passed.includes(name)) continue;
      const meant = this.absent.find((spellings) =>
        [...spellings, ...(doubtful[spellings[0]] ?? [])].some((spelling) => resembles(name, spelling)),
      );
      if (meant) warn("COLUMN_UNUSED", `${label}: the column "${name}" went unused. If it is ${meant[0]}, name it so.`);
    }
  }

  wrongUnit(position: number, wanted: string): GroundgridError {
    const { label, header } = this.table;
    const reason = `The column's name gives a unit other than ${wanted}. Convert its values, or correct the name.`;
    return new GroundgridError("BAD_CSV", reason, { file: label, field: header.names[position] });
  }
}
