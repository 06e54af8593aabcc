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
import type { Row, Table } from "../../io/csv/table.js";
import type { ReducedLine } from "../../reductions/distance/chain.js";
import type { Weather } from "../../reductions/distance/meteo.js";

const ENDS = ["x1", "y1", "h1", "x2", "y2", "h2"];

/** Each added column but the direction: its value, and its decimals. */
const RESULTS = {
  slope: [(line) => line.reading, 4],
  d_gnd: [(line) => line.horizontal, 4],
  d_met: [(line) => line.slope, 4],
  d_chord: [(line) => line.chord, 4],
  d_ell: [(line) => line.geodesic.length, 4],
  d_chs: [(line) => line.chsDistance, 4],
  d_grid: [(line) => line.gridDistance, 4],
  k_line: [(line) => line.ellipsoidToGridScale, 10],
  combined: [(line) => line.groundToGridFactor, 10],
  convergence: [(line) => line.convergence, 8],
  arc_chord: [(line) => line.arcToChord, 4],
} satisfies Record<string, [(line: ReducedLine) => number, number]>;

type Added = keyof typeof RESULTS | "bearing" | "azimuth" | "error";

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
    matches: (header) => names.every((name) => header.has(name)),
    description: `the columns ${names.join(", ")}`,
  };
}

/** The weather in a table's rows. */
export class WeatherColumns {
  private readonly temperature: Column<number>;
  private readonly pressure: Column<number>;
  private readonly humidity: Column<number>;

  constructor(columns: Columns) {
    this.temperature = columns.number(["temp_c"], "°C");
    this.pressure = columns.number(["pressure_hpa"], "hPa");
    this.humidity = columns.number(["humidity"], "per cent");
  }

  /** Undefined for a row that gives none. One that gives a part is refused: the air at sea level is no guess for a mountain. */
  of(row: Row): Weather | undefined {
    if ([this.temperature, this.pressure, this.humidity].every((column) => column.cell(row) === "")) return undefined;
    const [temperature, pressure] = [this.temperature.optional(row), this.pressure.optional(row)];
    if (temperature !== undefined && pressure !== undefined)
      return { temperature, pressure, humidity: this.humidity.optional(row) };
    const reason =
      "The weather needs both temp_c and pressure_hpa. Give both, or none if the instrument has corrected for it.";
    throw new GroundgridError("BAD_OBSERVATION", reason, {
      field: temperature === undefined ? "temp_c" : "pressure_hpa",
    });
  }
}

/** A table of lines: what its rows say, and how they are written out again. */
export class LineTable {
  /** The measured `slope`, or for a stake-out the `d_grid` to set out. */
  readonly length: Column<number>;
  /** The observed `azimuth`, or for a stake-out the `bearing` to set out. */
  readonly direction: Column<number>;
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
    crs: Crs,
    private readonly options: { stakeOut?: boolean; angles?: AngleUnit; onError?: string },
    warn: Warn,
  ) {
    const { stakeOut, angles } = options;
    const [length, direction] = stakeOut ? ["d_grid", "bearing"] : ["slope", "azimuth"];
    const columns = new Columns(table, [...ENDS, length, "hi", "ht", "temp_c", "pressure_hpa"], angles);
    this.columns = columns;
    this.ends = ENDS.map((name) =>
      name[0] === "h" ? columns.number([name], "metres") : columns.coordinate([name], name[0] === "x" ? 0 : 1, crs),
    );
    this.length = columns.number([length], "metres");
    this.direction = columns.angle([direction]);
    this.angleUnit = columns.angleUnit([direction]);
    this.hi = columns.number(["hi"], "metres");
    this.ht = columns.number(["ht"], "metres");
    this.weather = new WeatherColumns(columns);

    const results: Added[] = stakeOut ? ["slope", "azimuth", "d_gnd", ...STEPS, "bearing"] : [...STEPS, "bearing"];
    if (options.onError === "skip") results.push("error");
    this.names = [...table.header.names];
    const unit = table.header.unit(this.direction.position);
    this.added = results.map((name) => {
      const found = table.header.find(name);
      const label = unit && (name === "bearing" || name === "azimuth") ? `${name} (${unit})` : name;
      const given = name === length || name === direction;
      if (found >= 0 && !given) this.names[found] = label;
      return { name, position: found < 0 ? this.names.push(label) - 1 : found, given };
    });
    const replaced = this.added.filter(({ position, given }) => !given && position < table.layout.width);
    warnOfReplacedFields(
      replaced.map(({ name }) => name),
      warn,
    );
    const unused = table.header.names.filter((name) => /^(temp(erature|_?f)?|press(ure)?)\s*([([].*)?$/i.test(name));
    if (unused.length > 0)
      warn("WEATHER_UNUSED", `${unused.join(" and ")} went unused: the weather is read from temp_c and pressure_hpa.`);
  }

  endsOf(row: Row): Position[] {
    const values = this.ends.map((column) => column.required(row));
    return [values.slice(0, 3), values.slice(3)];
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
    if (name !== "bearing" && name !== "azimuth") return writeNumber(RESULTS[name][0](result), RESULTS[name][1], mark);
    // Rough positions give no bearing worth writing.
    if (!this.options.stakeOut && this.direction.cell(row) === "") return "";
    return writeAzimuth(
      name === "bearing" ? result.bearing : result.geodesic.azimuth,
      this.angleUnit ?? "degrees",
      mark,
    );
  }
}
