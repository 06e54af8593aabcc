// The units of a field book's distances and heights. The two feet are 2 ppm apart, so neither is ever guessed.

import type { Crs, Unit } from "../../core/crs.js";
import { badOption, GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import type { Column, Columns } from "../../io/csv/columns.js";
import { findColumn } from "../../io/csv/spellings.js";
import type { Table } from "../../io/csv/table.js";
import { lengthNamed } from "../../io/csv/units.js";
import { HEIGHT_UNITS } from "../../stages/heights/options.js";

export type LengthUnit = keyof typeof HEIGHT_UNITS;

export interface UnitOptions {
  /** Of the distances, in and out. Default: the one that their columns name, or else metres. */
  lengthUnit?: LengthUnit;
  /** Of the heights, `hi` and `ht` too. Default: the one that their columns name, or else that of the distances. */
  heightUnit?: LengthUnit;
}

type Quantity = "length" | "height";
/** A table, and the spellings of each of its columns of distances and of heights. */
type Listing = { table: Table } & Record<Quantity, readonly (readonly string[])[]>;

/** By the names that `lengthNamed` gives. */
const KNOWN: Partial<Record<string, LengthUnit | "foot">> = {
  metres: "m",
  "US survey feet": "us-ft",
  "international feet": "ft",
  feet: "foot",
};

/** The unit in a column's name, as a message calls it, and which of ours it is, if any. */
function readUnit(spelling: string): { name: string; named?: LengthUnit | "foot" } {
  const length = lengthNamed([spelling]);
  return length ? { name: length.name, named: KNOWN[length.name] } : { name: spelling };
}

export class Units {
  readonly length: LengthUnit;
  readonly height: LengthUnit;
  /** What a plain "ft" means here, if anything says. */
  private readonly foot: LengthUnit | undefined;

  /** `grids` are the CRSs of the run, the positions' first. */
  constructor(
    private readonly options: UnitOptions,
    grids: readonly Crs[],
    listings: readonly Listing[],
    private readonly warn: Warn,
  ) {
    const { lengthUnit, heightUnit } = options;
    for (const [flag, unit] of [
      ["--length-unit", lengthUnit],
      ["--height-unit", heightUnit],
    ]) {
      if (unit !== undefined && !Object.hasOwn(HEIGHT_UNITS, unit))
        throw badOption(`${flag} takes m, ft or us-ft, not "${unit}".`);
    }
    const [{ name, vertical }] = grids;
    const own = [...grids.map(({ projection, unit }) => projection && unit), vertical?.unit].filter(
      (unit) => unit !== undefined,
    );
    const [ownFoot, ...otherFeet] = own.map(unitOf).filter(isFoot);
    this.foot =
      [lengthUnit, heightUnit].find(isFoot) ?? (otherFeet.every((foot) => foot === ownFoot) ? ownFoot : undefined);

    const named = (quantity: Quantity): LengthUnit | undefined =>
      listings
        .flatMap((each) => each[quantity].map((names) => this.namedIn(each.table, names, quantity)))
        .find(Boolean);
    const [length, height] = [lengthUnit ?? named("length"), heightUnit ?? named("height")];
    this.length = length ?? (isFoot(height) && !heightUnit ? height : "m");
    this.height =
      height ??
      (isFoot(this.length) && vertical && vertical.type !== "ellipsoidal" ? unitOf(vertical.unit) : undefined) ??
      this.length;

    const foreign = own.find(({ size }) => size !== 1);
    if (foreign && !length && !isFoot(this.length)) {
      const what = height ? "distances" : "distances and heights";
      warn(
        "METRES_ASSUMED",
        `${name} counts in the ${foreign.name}, but ${what} are metres. If not, pass --length-unit.`,
      );
    }
    if (ownFoot && isFoot(this.length) && this.length !== ownFoot)
      warn(
        "FEET_DIFFER",
        `The grid counts in the ${HEIGHT_UNITS[ownFoot].name}, and the distances in the ${HEIGHT_UNITS[this.length].name}. They are 2 ppm apart.`,
      );
  }

  /** In metres. */
  size(quantity: Quantity): number {
    return HEIGHT_UNITS[this[quantity]].size;
  }

  /** The same for one column, which may name a unit of its own. */
  sizeIn(table: Table, spellings: readonly string[], quantity: Quantity): number {
    return HEIGHT_UNITS[this.namedIn(table, spellings, quantity) ?? this[quantity]].size;
  }

  /** A column whose values come in metres. */
  column(columns: Columns, spellings: readonly string[], quantity: Quantity): Column<number> {
    const { table } = columns;
    const named = this.namedIn(table, spellings, quantity);
    const column = columns.number(spellings, undefined, this.sizeIn(table, spellings, quantity));
    const isTold = this.options.lengthUnit ?? (quantity === "height" && this.options.heightUnit);
    if (column.present && !named && !isTold && (isFoot(this.length) || isFoot(this.height))) {
      const found = `${table.label}: "${table.header.names[column.position]}" names no unit`;
      this.warn(
        "UNIT_ASSUMED",
        `${found}, and is read in the ${HEIGHT_UNITS[this[quantity]].name}. If that is wrong, pass --${quantity}-unit.`,
      );
    }
    return column;
  }

  /** Refuses coordinates whose column names a unit that is not their CRS's. */
  checkCoordinate({ header, label }: Table, spellings: readonly string[], crs: Crs): void {
    const { position, unit } = findColumn(header, spellings);
    const { name, named } = readUnit(unit);
    const own = crs.projection && unitOf(crs.unit);
    if (!named || named === own || (named === "foot" && isFoot(own))) return;
    const reason = `The column is in ${name}, but ${crs.name} counts in the ${crs.unit.name}. Name the CRS that the coordinates are in.`;
    throw new GroundgridError("CRS_CONFLICT", reason, { file: label, field: header.names[position] });
  }

  private namedIn({ header, label }: Table, spellings: readonly string[], quantity: Quantity): LengthUnit | undefined {
    const { position, unit } = findColumn(header, spellings);
    if (!unit) return undefined;
    const refuse = (reason: string): never => {
      throw new GroundgridError("BAD_CSV", reason, { file: label, field: header.names[position] });
    };
    const flag = `--${quantity}-unit`;
    const given = this.options[`${quantity}Unit`];
    const { name, named } = readUnit(unit);
    if (!named)
      return refuse(
        "The column's name gives a unit other than metres or feet. Convert its values, or correct the name.",
      );
    const found = named !== "foot" ? named : isFoot(given) ? given : this.foot;
    if (given && found !== given)
      return refuse(`The column is in ${name}, but ${flag} says ${given}. Correct one of them.`);
    return (
      found ??
      refuse(
        `The column is in feet, and the CRS does not say which. Pass ${flag} ft for international feet, or us-ft for US survey feet.`,
      )
    );
  }
}

function isFoot(unit: LengthUnit | undefined): unit is "ft" | "us-ft" {
  return unit === "ft" || unit === "us-ft";
}

function unitOf({ size }: Unit): LengthUnit | undefined {
  return (Object.keys(HEIGHT_UNITS) as LengthUnit[]).find((name) => HEIGHT_UNITS[name].size === size);
}
