import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Footprint } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import { wrapDegrees } from "../../core/units.js";
import { type Warning, Warnings } from "../../core/warnings.js";
import { geodesicBetween, type Position, wrapAzimuth } from "../../geodesy/geodesic-line.js";
import { loadCrs } from "../../io/crs/load.js";
import { csvCrs } from "../../io/csv/sidecar.js";
import { type CsvOptions, openTable, type Row, type Table } from "../../io/csv/table.js";
import { writeWhole } from "../../io/files/output.js";
import { FootprintScan, footprintOf } from "../../io/footprint.js";
import { type ReducedLine, reduceObservation, stakeOut } from "../../reductions/distance/chain.js";
import { completeInstrument, type Instrument } from "../../reductions/distance/meteo.js";
import { checkRefraction, isSecondFace } from "../../reductions/distance/zenith.js";
import { gridFiles } from "../../stages/heights/files.js";
import type { FrameOptions } from "../../stages/reproject/plan.js";
import { AngleUnitWatch } from "./angle-unit.js";
import { expectedColumns, LineTable } from "./columns.js";
import { batchOf, Places, type SurveyHeightOptions } from "./places.js";
import type { LengthUnit, UnitOptions } from "./units.js";

export interface ReduceOptions
  extends FrameOptions,
    SurveyHeightOptions,
    Instrument,
    UnitOptions,
    Omit<CsvOptions, "xy"> {
  /** The CRS of the positions. Default: the one in a file beside the input. */
  from?: string | Crs;
  /** The grid, or "utm". Default: `from`. */
  to?: string | Crs;
  /** The coefficient of refraction, for zenith angles. Default: 0.13. */
  refraction?: number;
  /** Runs from the grid back to the ground. */
  stakeOut?: boolean;
  /** With "skip", a bad row is written with no results, and its reason in a column `error`. */
  onError?: "stop" | "skip";
  encoding?: string;
  overwrite?: boolean;
  signal?: AbortSignal;
}

export interface ReduceSummary {
  /** `corrected` counts the rows that gave the weather. */
  rows: { read: number; reduced: number; rejected: number; corrected: number };
  source: string;
  target: string;
  operation: Summary["operation"];
  /** The kind that the heights were taken to be. */
  heights: string;
  lengthUnit: LengthUnit;
  heightUnit: LengthUnit;
  /** Present where zenith angles were read or written. */
  refraction?: number;
  instrument: Required<Instrument>;
  /** Their `features` are row numbers. */
  warnings: Warning[];
}

/** A far end that lands further than this from its coordinates, plus a share of the length, points to a blunder. */
const ROUGH = { metres: 50, share: 0.02 };
/** The same for a far height, beyond what refraction and the slope of the geoid explain. */
const LEVEL = { metres: 0.1, share: 2e-4 };

/** Streams a CSV of observations from the ground to a grid, or with `stakeOut` back, and adds each step as a column. */
export async function reduceCsv(input: string, output: string, options: ReduceOptions = {}): Promise<ReduceSummary> {
  const instrument = completeInstrument(options);
  const refraction = checkRefraction(options.refraction);
  const warnings = new Warnings();
  const warn = warnings.add;
  const table = await openTable(input, expectedColumns(options.stakeOut ?? false), { ...options, warn });
  let places: Places | undefined;
  try {
    const { crs, epoch, files } = csvCrs(input, { ...options, label: table.label, warn });
    const to = options.to === "utm" ? "utm" : loadCrs(options.to ?? crs);
    if (to !== "utm" && !to.projection)
      throw new GroundgridError("BAD_OPTION", `${to.name} is not a grid. Name one with --to, such as --to utm.`);
    const lines = new LineTable(table, to === "utm" ? [crs] : [crs, to], options, warn);
    places = await Places.create({ crs, epoch }, to, options, () => whereabouts(table, lines), warn);
    const run = new Run(table, lines, places, { ...options, ...instrument }, warnings);
    await writeWhole(output, run.text(), { ...options, inputs: [...files, ...gridFiles(options)] });
    const { plan, heightType } = places;
    const names = { source: plan.source.name, target: plan.target.name };
    return {
      rows: run.rows,
      ...names,
      operation: plan.operation,
      heights: heightType,
      lengthUnit: lines.units.length,
      heightUnit: lines.units.height,
      refraction: lines.zenith.present || options.refraction !== undefined ? refraction : undefined,
      instrument,
      warnings: warnings.list(),
    };
  } catch (caught) {
    const error = userError(caught);
    throw error.row === undefined ? error : error.at({ file: table.label });
  } finally {
    await Promise.all([table.bytes.close(), places?.close()]);
  }
}

class Run {
  readonly rows = { read: 0, reduced: 0, rejected: 0, corrected: 0 };
  private readonly watch = new AngleUnitWatch();

  constructor(
    private readonly table: Table,
    private readonly lines: LineTable,
    private readonly places: Places,
    private readonly options: ReduceOptions,
    private readonly warnings: Warnings,
  ) {}

  async *text(): AsyncGenerator<string> {
    const { lines, warnings } = this;
    yield lines.header();
    for await (const rows of this.table.rows(true)) {
      const given = rows.map((row) => outcome(() => lines.endsOf(row)));
      const placed = await this.places.of(given.map((ends) => (ends instanceof GroundgridError ? [] : ends)));
      warnings.merge(placed.warnings.map((w) => ({ ...w, features: w.features.map((line) => rows[line - 1].number) })));
      yield rows
        .map((row, i) => this.finish(row, given[i] instanceof GroundgridError ? given[i] : placed.ends[i]))
        .join("");
    }
    this.watch.conclude(this.table.label, warnings.add);
    if (this.rows.corrected > 0 && this.rows.corrected < this.rows.reduced)
      warnings.add("WEATHER_MISSING", "Some rows give no weather. Their distances were taken as already corrected.");
  }

  private finish(row: Row, ends: Position[] | GroundgridError): string {
    const result = ends instanceof GroundgridError ? ends : outcome(() => this.solve(row, ends));
    this.rows.read++;
    if (!(result instanceof GroundgridError)) this.rows.reduced++;
    else if (this.options.onError === "skip") this.rows.rejected++;
    else throw new GroundgridError(result.code, result.reason, { row: row.number, field: result.field });
    return this.lines.write(row, result);
  }

  private solve(row: Row, [start, end]: Position[]): ReducedLine {
    const { lines, options } = this;
    const { grid } = this.places;
    const weather = lines.weather.of(row);
    const sighting = {
      start,
      end,
      hi: lines.hi.optional(row),
      ht: lines.ht.optional(row),
      weather,
      instrument: options,
      refraction: options.refraction,
    };
    const zenith = options.stakeOut ? undefined : lines.zenith.optional(row);
    const between = geodesicBetween(grid.ellipsoid, start, end).azimuth;
    let direction = lines.direction.optional(row);
    // The second face turns the horizontal circle too, unless the book has taken that out. The positions tell.
    const isTurned =
      direction !== undefined && isSecondFace(zenith ?? 0) && Math.abs(wrapDegrees(direction - between)) > 90;
    if (isTurned) direction = wrapAzimuth((direction as number) + 180);
    const line = options.stakeOut
      ? stakeOut(grid, { ...sighting, gridDistance: lines.length.optional(row), bearing: direction })
      : reduceObservation(grid, { ...sighting, reading: lines.length.required(row), azimuth: direction, zenith });
    if (line.reading === 0 && !options.stakeOut)
      throw new GroundgridError("BAD_OBSERVATION", "The slope distance is 0, which is no measurement.", {
        field: "slope",
      });
    if (weather) this.rows.corrected++;

    const gap = geodesicBetween(grid.ellipsoid, line.geodesic.end, end).length;
    if (gap > ROUGH.metres + ROUGH.share * line.geodesic.length) {
      const found = `A line ends ${Math.round(gap)} m from x2, y2.`;
      this.warnings.add(
        "FAR_END_OFF",
        `${found} Check the positions, and the units of the distance and the angle.`,
        row.number,
      );
    }
    const misfit = zenith === undefined ? 0 : Math.abs(line.rise - (lines.givenRise(row) ?? line.rise));
    if (misfit > LEVEL.metres + LEVEL.share * line.slope) {
      const found = `A zenith angle puts the far mark ${misfit.toFixed(2)} m from its h2, and was taken before it.`;
      this.warnings.add(
        "HEIGHT_MISFIT",
        `${found} Check hi, ht and the unit of the angle, or leave h2 empty.`,
        row.number,
      );
    }
    if (direction !== undefined && lines.angleUnit === undefined) {
      const turn = options.stakeOut ? line.bearing - line.geodesic.azimuth : isTurned ? 180 : 0;
      this.watch.see(lines.direction.cell(row), between + turn, row.number);
    }
    return line;
  }
}

/** Where the lines start. Rows that cannot be read are left for the main pass to report. */
async function whereabouts(table: Table, lines: LineTable): Promise<Footprint> {
  const scan = new FootprintScan();
  for await (const rows of table.rows(false)) {
    const read = rows.map((row) => outcome(() => lines.endsOf(row)));
    scan.add(footprintOf(batchOf(read.filter((ends) => Array.isArray(ends)))));
  }
  return scan.footprint;
}

function outcome<T>(step: () => T): T | GroundgridError {
  try {
    return step();
  } catch (caught) {
    return userError(caught);
  }
}
