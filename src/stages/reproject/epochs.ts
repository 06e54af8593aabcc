import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { frameName } from "../../crs/operations/request.js";
import { isEarthFixed, plateShift, type Shift } from "../../crs/operations/shifts.js";

export interface EpochOptions {
  /** The decimal year at which the coordinates hold, such as 2024.5. */
  epoch?: number;
  /** Move the points to this year, by the rotation of `plate`. */
  toEpoch?: number;
  /** A plate of the ITRF2014 model, such as "EURA". */
  plate?: string;
}

export interface Epochs {
  source?: number;
  target?: number;
  /** The year at which the change of frame is made. */
  ofOperation?: number;
  /** The plate's motion, which comes `first` or else after the change of frame. */
  motion?: { name: string; accuracy: number; shift: Shift; first: boolean };
}

/** In metres a year: the model fits its stations to 0.3 mm, and a rigid plate is rarely better than this between them. */
const PLATE_ACCURACY = 0.001;

/** Settles the epochs of both ends. Points move in whichever end's frame is fixed to the whole Earth. */
export function planEpochs(options: EpochOptions, layer: Layer, target: Crs, warn: Warn): Epochs {
  const { plate } = options;
  const carried = layer.epoch ?? layer.crs.epoch;
  const from = checkedYear("--epoch", options.epoch) ?? carried;
  const to = checkedYear("--to-epoch", options.toEpoch) ?? target.epoch;
  if (carried !== undefined && from !== carried) {
    warn("EPOCH_REPLACED", `The layer says that it holds at epoch ${carried}. --epoch ${from} was taken instead.`);
  }
  if (to === undefined && plate !== undefined) {
    throw new GroundgridError("BAD_OPTION", "--plate moves points from --epoch to --to-epoch. Give both years.");
  }
  if (to === undefined || to === from) return { source: from, target: from, ofOperation: from };

  const first = isEarthFixed(layer.crs);
  if (!first && !isEarthFixed(target)) {
    const reason = `Coordinates on ${frameName(target)} ride with their plate, so they do not change with the year.`;
    throw new GroundgridError("BAD_OPTION", `${reason} Leave out --to-epoch, or convert to an ITRF.`);
  }
  // On a frame that rides with the plate, the same coordinates hold in any year.
  if (!first && plate === undefined && from === undefined) return { target: to, ofOperation: to };
  if (from === undefined) {
    const reason = `To move points to epoch ${to}, pass --epoch with the year at which they now hold.`;
    throw new GroundgridError("EPOCH_NEEDED", reason);
  }
  if (plate === undefined) {
    const reason = `To move points from epoch ${from} to ${to}, name their plate, such as --plate EURA.`;
    throw new GroundgridError("BAD_OPTION", reason);
  }
  const { code, shift } = plateShift(plate, to - from, first ? layer.crs : target);
  const name = `Rotation of the plate ${code} from ${from} to ${to}`;
  const motion = { name, accuracy: PLATE_ACCURACY * Math.abs(to - from), shift, first };
  return { source: from, target: to, ofOperation: first ? to : from, motion };
}

function checkedYear(flag: string, year: number | undefined): number | undefined {
  if (year === undefined || (typeof year === "number" && year >= 1900 && year <= 2200)) return year;
  throw new GroundgridError("BAD_OPTION", `${flag} takes a decimal year, such as 2024.5, not ${year}.`);
}
