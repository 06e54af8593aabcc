import { GroundgridError, userError } from "../../core/errors.js";
import { wrapDegrees } from "../../core/units.js";
import type { Warn } from "../../core/warnings.js";
import { isBareAngle, readAngle } from "../../io/csv/angles.js";

/** Degrees. Readings closer than this say nothing about the unit. */
const TELLING = 0.01;
/** How many rows must all fit another unit before the run stops. */
const CONVINCING = 3;

/** Bare numbers are read as degrees, and gon or packed degrees look just like them. The coordinates can tell. */
export class AngleUnitWatch {
  private readonly rivals = (["gon", "packed"] as const).map((unit) => ({ unit, fits: 0, misfits: 0, row: 0 }));

  /** `expected` is the direction between the row's coordinates. */
  see(cell: string, expected: number, row: number): void {
    if (!isBareAngle(cell)) return;
    const degrees = readAngle(cell, "degrees");
    const miss = (angle: number): number => Math.abs(wrapDegrees(angle - expected));
    for (const rival of this.rivals) {
      if (rival.misfits > 0) continue;
      try {
        const other = readAngle(cell, rival.unit);
        if (Math.abs(other - degrees) < TELLING) continue;
        if (miss(other) > miss(degrees) / 5) rival.misfits++;
        else if (rival.fits++ === 0) rival.row = row;
      } catch (caught) {
        userError(caught);
        rival.misfits++;
      }
    }
  }

  conclude(file: string, warn: Warn): void {
    const rival = this.rivals.find(({ fits, misfits }) => fits > 0 && misfits === 0);
    if (!rival) return;
    const kind = rival.unit === "gon" ? "gon" : "packed degrees, minutes and seconds";
    const reason = `The angles fit the coordinates far better as ${kind} than as degrees. Pass --angles ${rival.unit}, or --angles degrees.`;
    if (rival.fits >= CONVINCING) throw new GroundgridError("BAD_OBSERVATION", reason, { file, row: rival.row });
    warn("ANGLE_UNIT_IN_DOUBT", reason);
  }
}
