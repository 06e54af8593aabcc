import type { Crs, Ellipsoid } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { WGS84 } from "../../geodesy/ellipsoid.js";
import type { GeocentricShift } from "../../geodesy/frame-shift.js";
import { composeAffine, helmertAffine, invertAffine, reversedHelmertAffine } from "../../geodesy/helmert.js";
import type { Request } from "./request.js";
import type { Route } from "./routes.js";
import { isNull, operationTable, PLAIN_WGS84 } from "./table.js";

/** One pass over longitudes and latitudes, with its epoch already applied. Plain data. */
export type Shift =
  | ({ kind: "geocentric" } & GeocentricShift)
  | { kind: "offset"; lon: number; lat: number }
  | { kind: "grid"; file: string; inverse: boolean };

const IDENTITY = "1,0,0,0,0,1,0,0,0,0,1,0";

const PLATE_NAMES: Readonly<Record<string, string>> = {
  ANTARCTIC: "ANTA",
  ARABIAN: "ARAB",
  AUSTRALIAN: "AUST",
  EURASIAN: "EURA",
  INDIAN: "INDI",
  NAZCA: "NAZC",
  NORTHAMERICAN: "NOAM",
  NUBIAN: "NUBI",
  PACIFIC: "PCFC",
  SOUTHAMERICAN: "SOAM",
  SOMALIAN: "SOMA",
};

/** What a route does to coordinates. {@link merged} shortens it. */
export function shiftsOf({ legs }: Route, { source, target, epoch, grid }: Request): Shift[] {
  const steps = legs.flatMap(({ operation, reversed }) => {
    const frames = [operation.from, ...operation.steps.map((step) => step.reaches ?? operation.to)];
    const forward = operation.steps.map((step, index) => ({
      step,
      inverse: reversed !== (step.reversed ?? false),
      end: frames[reversed ? index : index + 1],
    }));
    return reversed ? forward.reverse() : forward;
  });
  let reached = source.ellipsoid ?? WGS84;
  return steps.flatMap(({ step, inverse, end }, index): Shift[] => {
    const from = reached;
    const { a, f } = (index === steps.length - 1 ? target.ellipsoid : operationTable().frames[end]) ?? WGS84;
    reached = { a, f };
    const { helmert, offset } = step;
    if (offset && isNull(step)) return [];
    if (helmert) {
      const matrix = inverse ? reversedHelmertAffine(helmert, epoch) : helmertAffine(helmert, epoch);
      return [{ kind: "geocentric", from, to: reached, matrix }];
    }
    if (offset)
      return [{ kind: "offset", lon: inverse ? -offset[0] : offset[0], lat: inverse ? -offset[1] : offset[1] }];
    if (!grid) throw new Error("A route with a grid was chosen where no grid was given.");
    return [{ kind: "grid", file: grid.file, inverse }];
  });
}

/** Within 0.2 mm on both axes, as GRS 80 and WGS 84 are. */
export function nearlyEqual(first: Ellipsoid, second: Ellipsoid): boolean {
  return Math.abs(first.a - second.a) < 2e-4 && Math.abs(first.f - second.f) * first.a < 2e-4;
}

/** Whether coordinates in a CRS drift with the plates. */
export function isEarthFixed({ frame }: Crs): boolean {
  return frame?.id === PLAIN_WGS84 || operationTable().frames[frame?.id ?? ""]?.dynamic === true;
}

/** A plate's rotation over some years, by the ITRF2014 plate motion model (Altamimi et al. 2017). */
export function plateShift(plate: string, years: number, { ellipsoid = WGS84 }: Crs): { code: string; shift: Shift } {
  const { plates } = operationTable();
  const given = plate.toUpperCase().replace(/[^A-Z]/g, "");
  const named = Object.keys(PLATE_NAMES).find((name) => given.length >= 5 && name.startsWith(given));
  const code = named ? PLATE_NAMES[named] : given;
  if (!Object.hasOwn(plates, code)) {
    const known = Object.keys(plates).join(", ");
    throw new GroundgridError("BAD_OPTION", `--plate ${plate} is not a plate that is known. Give one of ${known}.`);
  }
  const rotation = plates[code].map((rate) => rate * years);
  const matrix = helmertAffine({ translation: [0, 0, 0], rotation, convention: "position_vector" });
  return { code, shift: { kind: "geocentric", from: ellipsoid, to: ellipsoid, matrix } };
}

/** The same shifts, with each run of geocentric ones made into one, and left out if it does nothing. */
export function merged(shifts: readonly Shift[]): Shift[] {
  const result: Shift[] = [];
  for (const shift of shifts) {
    const last = result.at(-1);
    if (last?.kind !== "geocentric" || shift.kind !== "geocentric") result.push(shift);
    else result[result.length - 1] = { ...last, to: shift.to, matrix: composeAffine(last.matrix, shift.matrix) };
  }
  return result.filter(
    (shift) => shift.kind !== "geocentric" || !nearlyEqual(shift.from, shift.to) || `${shift.matrix}` !== IDENTITY,
  );
}

/** The shifts that undo these exactly. */
export function undone(shifts: readonly Shift[]): Shift[] {
  return shifts.toReversed().map((shift) => {
    if (shift.kind === "grid") return { ...shift, inverse: !shift.inverse };
    if (shift.kind === "offset") return { ...shift, lon: -shift.lon, lat: -shift.lat };
    return { ...shift, from: shift.to, to: shift.from, matrix: invertAffine(shift.matrix) };
  });
}
