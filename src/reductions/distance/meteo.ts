import { GroundgridError } from "../../core/errors.js";

/** The air along a line. */
export interface Weather {
  /** Degrees Celsius. */
  temperature: number;
  /** Hectopascals at the instrument, not reduced to sea level. */
  pressure: number;
  /** Relative humidity, in per cent. Default: 60. */
  humidity?: number;
}

/** What a distance meter assumes. */
export interface Instrument {
  /** The carrier's wavelength, in micrometres. Default: 0.658. */
  wavelength?: number;
  /** The refractive index at which it reads true. Default: that of 12 °C, 1013.25 hPa and 60% at its wavelength. */
  referenceIndex?: number;
}

const REFERENCE_AIR = { temperature: 12, pressure: 1013.25, humidity: 60 };
const RED_LASER = 0.658;

/**
 * The group refractive index of moist air for visible and near-infrared light, by the closed formula of IAG (1999)
 * resolution 3, which is meant for work to 1 ppm. The vapour pressure is Buck's (1981), over water.
 */
export function groupRefractiveIndex(weather: Weather, wavelength: number = RED_LASER): number {
  const { temperature: t, pressure: p, humidity = REFERENCE_AIR.humidity } = weather;
  checkRange("BAD_OPTION", "wavelength", wavelength, 0.3, 1.7, " µm");
  checkRange("BAD_OBSERVATION", "temperature", t, -90, 60, " °C");
  checkRange("BAD_OBSERVATION", "pressure", p, 300, 1400, " hPa");
  checkRange("BAD_OBSERVATION", "humidity", humidity, 0, 100, "%");
  const e = (humidity / 100) * (1.0007 + 3.46e-6 * p) * 6.1121 * Math.exp((17.502 * t) / (240.97 + t));
  const T = t + 273.15;
  const Ng = 287.6155 + 4.8866 / wavelength ** 2 + 0.068 / wavelength ** 4;
  return 1 + 1e-6 * (((273.15 / 1013.25) * Ng * p) / T - (11.27 * e) / T);
}

/** The instrument with its defaults filled in and its values checked. */
export function completeInstrument({ wavelength = RED_LASER, referenceIndex }: Instrument = {}): Required<Instrument> {
  const usual = groupRefractiveIndex(REFERENCE_AIR, wavelength);
  checkRange("BAD_OPTION", "reference index", referenceIndex ?? usual, 1, 1.001, "");
  return { wavelength, referenceIndex: referenceIndex ?? usual };
}

/** The first velocity correction: from the distance that the instrument shows to the true one. */
export function readingToSlope(reading: number, weather: Weather, instrument?: Instrument): number {
  const { wavelength, referenceIndex } = completeInstrument(instrument);
  return (reading * referenceIndex) / groupRefractiveIndex(weather, wavelength);
}

/** What the instrument will show for a true slope distance. */
export function slopeToReading(slope: number, weather: Weather, instrument?: Instrument): number {
  return slope / readingToSlope(1, weather, instrument);
}

function checkRange(
  code: "BAD_OPTION" | "BAD_OBSERVATION",
  name: string,
  value: number,
  min: number,
  max: number,
  unit: string,
): void {
  if (value >= min && value <= max) return;
  throw new GroundgridError(code, `The ${name} is ${value}, outside ${min} to ${max}${unit}. Check its unit.`);
}
