// Typed columns of a table of observations.
import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { type AngleUnit, angleUnitOf, readAngle, readDegrees } from "./angles.js";
import { type NumberStyle, readNumber } from "./numbers.js";
import type { Row, Table } from "./table.js";

/** The units that a number's column may name in brackets. Any other would be misread, and is refused. */
const UNITS = {
  metres: /^(?:m|met(?:re|er)s?)$/,
  "°C": /^(?:[°º]?c|degc|celsius)$/,
  hPa: /^(?:hpa|mb|mbar)$/,
  "metres or arc-seconds": /^(?:m|["″]|arcsec|sec)$/,
  "per cent": /^(?:%|%rh|rh|percent)$/,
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

  /** `numeric` names the columns from which the decimal mark is learned. */
  constructor(
    private readonly table: Table,
    numeric: readonly string[],
    private readonly angles?: AngleUnit,
  ) {
    this.style = table.numberStyle(numeric.map((name) => table.header.find(name)));
  }

  text<T = string>(spellings: readonly string[], parse = (cell: string): T => cell as T): Column<T> {
    return new Column(this.table, this.table.header.find(...spellings), spellings[0], parse);
  }

  number(spellings: readonly string[], unit?: keyof typeof UNITS): Column<number> {
    const column = this.text(spellings, (cell) =>
      readNumber(unit === "per cent" ? cell.replace(/%$/, "") : cell, this.style),
    );
    const named = this.table.header.unit(column.position);
    if (unit && named && !UNITS[unit].test(named)) throw this.wrongUnit(column.position, unit);
    return column;
  }

  /** In degrees, whatever the cells are in. */
  angle(spellings: readonly string[]): Column<number> {
    const unit = this.angleUnit(spellings) ?? "degrees";
    return this.text(spellings, (cell) => readAngle(cell, unit));
  }

  /** An x (axis 0) or a y. `--angles` is for the observations, and leaves longitude and latitude alone. */
  coordinate(spellings: readonly string[], axis: 0 | 1, crs: Crs): Column<number> {
    if (crs.projection || crs.unit.size !== 1) return this.number(spellings);
    const unit = angleUnitOf(this.table.header, this.table.header.find(...spellings)) ?? "degrees";
    return this.text(spellings, (cell) => readDegrees(cell, axis === 0 ? "EW" : "NS", unit));
  }

  /** The unit of a column's bare numbers, where the option or the column's name gives it. */
  angleUnit(spellings: readonly string[]): AngleUnit | undefined {
    const { header } = this.table;
    const position = header.find(...spellings);
    const named = angleUnitOf(header, position);
    if (!this.angles && !named && header.unit(position)) throw this.wrongUnit(position, "degrees, gon or dms");
    return this.angles ?? named;
  }

  private wrongUnit(position: number, wanted: string): GroundgridError {
    const { label, header } = this.table;
    const reason = `The column's name gives a unit other than ${wanted}. Convert its values, or correct the name.`;
    return new GroundgridError("BAD_CSV", reason, { file: label, field: header.names[position] });
  }
}
