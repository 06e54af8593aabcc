// The columns that `reduce` and `adjust` share.
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import type { Column, Columns } from "../../io/csv/columns.js";
import type { Row } from "../../io/csv/table.js";
import type { Weather } from "../../reductions/distance/meteo.js";

export const HI = ["hi", "ih", "instrument_height", "height_of_instrument", "inst_height", "inst_ht"];
export const HT = ["ht", "th", "target_height", "height_of_target", "prism_height", "reflector_height", "rod_height"];
export const ZENITH = ["zenith", "zenith_angle", "zenith_distance", "zen", "za"];

/** Names that may mean a column, and may mean something else. */
const DOUBTFUL = {
  hi: ["instrument", "inst", "hinst"],
  ht: ["hr", "rh", "prism", "rod", "pole", "reflector", "htarget"],
  zenith: ["vertical", "vert", "va", "v", "vz", "zd", "elevation_angle"],
  azimuth: ["az", "azi", "bearing"],
  direction: ["hz", "ha", "dir", "horizontal_angle"],
  slope: ["sdist", "slant"],
  humidity: ["rh", "hum"],
};
const WEATHER = /^(temp(erature)?|press(ure)?)([\s_]+[a-z°]+|f)?\s*([([].*)?$/i;

/** No column that looks like one of ours is passed over in silence. `ours` are those that the run itself writes. */
export function warnOfUnusedColumns(columns: Columns, warn: Warn, ours: readonly string[] = []): void {
  const { header } = columns.table;
  const read = ["temp_c", "pressure_hpa"].map((name) => header.find(name));
  const weather = header.names.filter((name, position) => WEATHER.test(name) && !read.includes(position));
  if (weather.length > 0)
    warn("WEATHER_UNUSED", `${weather.join(" and ")} went unused: the weather is read from temp_c and pressure_hpa.`);
  columns.warnOfUnused(warn, DOUBTFUL, [...weather, ...ours]);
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
