// The columns that `reduce` reads and adds.

import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import type { Position } from "../../geodesy/geodesic-line.js";
import { type AngleUnit, writeAzimuth } from "../../io/csv/angles.js";
import { writeRow } from "../../io/csv/cells.js";
import { type Column, Columns } from "../../io/csv/columns.js";
import { warnOfReplacedFields } from "../../io/csv/header.js";
import type { Expected } from "../../io/csv/layout.js";
import { writeNumber } from "../../io/csv/numbers.js";
import { hasColumn } from "../../io/csv/spellings.js";
import type { Row, Table } from "../../io/csv/table.js";
import type { ReducedLine } from "../../reductions/distance/chain.js";
import { HI, HT, WeatherColumns, warnOfUnusedColumns, ZENITH } from "./field-book.js";
import { type UnitOptions, Units } from "./units.js";

const ENDS = ["x1", "y1", "h1", "x2", "y2", "h2"];

/** Each added column but the angles: its value, its decimals, and what it measures if that has a unit. */
const RESULTS = {
  slope: [(line) => line.reading, 4, "length"],
  d_gnd: [(line) => line.horizontal, 4, "length"],
  d_met: [(line) => line.slope, 4, "length"],
  d_chord: [(line) => line.chord, 4, "length"],
  d_ell: [(line) => line.geodesic.length, 4, "length"],
  d_chs: [(line) => line.chsDistance, 4, "length"],
  d_grid: [(line) => line.gridDistance, 4, "length"],
  k_line: [(line) => line.ellipsoidToGridScale, 10],
  combined: [(line) => line.groundToGridFactor, 10],
  convergence: [(line) => line.convergence, 8],
  arc_chord: [(line) => line.arcToChord, 4],
  dh: [(line) => line.rise, 4, "height"],
} satisfies Record<string, Result>;

type Result = [value: (line: ReducedLine) => number, decimals: number, quantity?: "length" | "height"];
type Added = keyof typeof RESULTS | "bearing" | "azimuth" | "zenith" | "h2" | "error";

const STEPS = [
  "d_met",
  "d_chord",
  "d_ell",
  "d_chs",
  "d_grid",
  "k_line",
  "combined",
  "convergence",
  "arc_chord",
] as const;

export function expectedColumns(stakeOut: boolean): Expected {
  const names = stakeOut ? ENDS : [...ENDS, "slope"];
  return {
    matches: (header) => names.every((name) => hasColumn(header, name, ...(name === "h2" && !stakeOut ? ZENITH : []))),
    description: `the columns ${names.join(", ")}${stakeOut ? "" : " (zenith may stand for h2)"}`,
  };
}

/** A table of lines: what its rows say, and how they are written out again. */
export class LineTable {
  /** The measured `slope`, or for a stake-out the `d_grid` to set out. */
  readonly length: Column<number>;
  /** The observed `azimuth`, or for a stake-out the `bearing` to set out. */
  readonly direction: Column<number>;
  readonly zenith: Column<number>;
  readonly units: Units;
  readonly hi: Column<number>;
  readonly ht: Column<number>;
  readonly weather: WeatherColumns;
  /** Undefined where neither the user nor the header says. */
  readonly angleUnit: AngleUnit | undefined;
  private readonly columns: Columns;
  private readonly ends: Column<number>[];
  private readonly names: string[];
  /** `given` columns are inputs too, and a value in them stays as it was written. */
  private readonly added: { name: Added; position: number; given: boolean }[];

  constructor(
    private readonly table: Table,
    /** The CRS of the positions, and the grid if that is known. */
    grids: readonly Crs[],
    private readonly options: UnitOptions & {
      stakeOut?: boolean;
      angles?: AngleUnit;
      onError?: string;
      refraction?: number;
    },
    warn: Warn,
  ) {
    const { stakeOut, angles } = options;
    const [crs] = grids;
    const [length, direction] = stakeOut ? ["d_grid", "bearing"] : ["slope", "azimuth"];
    const columns = new Columns(table, [...ENDS, length, ...HI, ...HT, "temp_c", "pressure_hpa"], angles);
    const listing = { table, length: stakeOut ? [[length], ["slope"]] : [[length]], height: [["h1"], ["h2"], HI, HT] };
    const units = new Units(options, grids, [listing], warn);
    this.columns = columns;
    this.units = units;
    this.ends = ENDS.map((name) => {
      if (name[0] === "h") return units.column(columns, [name], "height");
      units.checkCoordinate(table, [name], crs);
      return columns.coordinate([name], name[0] === "x" ? 0 : 1, crs);
    });
    this.length = units.column(columns, [length], "length");
    this.direction = columns.angle([direction]);
    this.angleUnit = columns.angleUnit([direction]);
    this.zenith = columns.angle(ZENITH);
    this.hi = units.column(columns, HI, "height");
    this.ht = units.column(columns, HT, "height");
    this.weather = new WeatherColumns(columns);

    const results: Added[] = stakeOut ? ["slope", "azimuth", "d_gnd", ...STEPS, "bearing"] : [...STEPS, "bearing"];
    if (stakeOut && (this.zenith.present || options.refraction !== undefined)) results.splice(1, 0, "zenith");
    if (!stakeOut && this.zenith.present) results.push("d_gnd", "dh", "h2");
    if (options.onError === "skip") results.push("error");
    this.names = [...table.header.names];
    const { unit } = columns.find([direction]);
    this.added = results.map((name) => {
      const found = columns.find(name === "zenith" ? ZENITH : [name]).position;
      const label = unit && (name === "bearing" || name === "azimuth") ? `${name} (${unit})` : name;
      const given = name === length || name === direction || name === "h2" || name === "zenith";
      if (found >= 0 && !given) this.names[found] = label;
      return { name, position: found < 0 ? this.names.push(label) - 1 : found, given };
    });
    const replaced = this.added.filter(({ position, given }) => !given && position < table.layout.width);
    warnOfReplacedFields(
      replaced.map(({ name }) => name),
      warn,
    );
    warnOfUnusedColumns(
      columns,
      warn,
      replaced.map(({ position }) => table.header.names[position]),
    );
  }

  /** In metres. Where a zenith angle is to give the far height and the row has none, the near one stands in. */
  endsOf(row: Row): Position[] {
    const values = this.ends.map((column, i) =>
      (i === 5 && this.lacksFarHeight(row) ? this.ends[2] : column).required(row),
    );
    return [values.slice(0, 3), values.slice(3)];
  }

  /** The second mark's height less the first's, where the row gives both. */
  givenRise(row: Row): number | undefined {
    return this.lacksFarHeight(row) ? undefined : this.ends[5].required(row) - this.ends[2].required(row);
  }

  private lacksFarHeight(row: Row): boolean {
    return !this.options.stakeOut && this.zenith.cell(row) !== "" && this.ends[5].cell(row) === "";
  }

  header(): string {
    return writeRow(this.names, this.table.layout.delimiter);
  }

  /** The row with its results, or with the reason why it has none. */
  write(row: Row, result: ReducedLine | GroundgridError): string {
    const cells = this.names.map((_, i) => row.cells[i] ?? "");
    for (const { name, position, given } of this.added) {
      if (!given || cells[position].trim() === "") cells[position] = this.cell(name, row, result);
    }
    return writeRow(cells, this.table.layout.delimiter);
  }

  private cell(name: Added, row: Row, result: ReducedLine | GroundgridError): string {
    if (result instanceof GroundgridError)
      return name === "error" ? `${result.field ? `${result.field}: ` : ""}${result.reason}` : "";
    if (name === "error") return "";
    const { mark } = this.columns.style;
    if (name === "zenith")
      return writeAzimuth(result.zenith, this.columns.angleUnit(ZENITH) ?? this.angleUnit ?? "degrees", mark);
    if (name === "h2")
      return writeNumber(
        (this.ends[2].required(row) + result.rise) / this.units.sizeIn(this.table, ["h2"], "height"),
        4,
        mark,
      );
    if (name === "dh" && this.zenith.cell(row) === "") return "";
    if (name !== "bearing" && name !== "azimuth") {
      const [value, decimals, quantity]: Result = RESULTS[name];
      return writeNumber(value(result) / (quantity ? this.units.size(quantity) : 1), decimals, mark);
    }
    // Rough positions give no bearing worth writing.
    if (!this.options.stakeOut && this.direction.cell(row) === "") return "";
    return writeAzimuth(
      name === "bearing" ? result.bearing : result.geodesic.azimuth,
      this.angleUnit ?? "degrees",
      mark,
    );
  }
}
