import { GroundgridError } from "./errors.js";

/** Bounds on what an input may claim, set above real use so that a damaged file is refused before it fills memory. */
export interface Limits {
  /** The bytes of one feature: its JSON text, its CSV row or its `.shp` record. */
  featureBytes: number;
  /** How deep JSON arrays and objects, or XML elements, may nest. */
  jsonDepth: number;
  /** How many times its packed size a zip or gzip may expand to, once past 64 MB. */
  expansion: number;
  /** The bytes of a shift grid or geoid model, or of one tile of a DEM. */
  gridBytes: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  featureBytes: 256 * 2 ** 20,
  jsonDepth: 200,
  expansion: 500,
  gridBytes: 2 ** 30,
};

/** Values are walked by recursion, and this many levels are sure to fit the stack. */
export const DEEPEST_JSON = 1000;

/** The command's flag for each limit. */
export const LIMIT_FLAGS: Readonly<Record<keyof Limits, string>> = {
  featureBytes: "--max-feature-bytes",
  jsonDepth: "--max-json-depth",
  expansion: "--max-expansion",
  gridBytes: "--max-grid-bytes",
};

export function withDefaultLimits(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits) as (keyof Limits)[]) {
    const value = given[name] ?? limits[name];
    if (!(value > 0))
      throw new GroundgridError("BAD_OPTION", `${LIMIT_FLAGS[name]} takes a positive number, not ${value}.`);
    limits[name] = value;
  }
  if (limits.jsonDepth > DEEPEST_JSON) {
    throw new GroundgridError("BAD_OPTION", `${LIMIT_FLAGS.jsonDepth} may be at most ${DEEPEST_JSON}.`);
  }
  return limits;
}

/** `found` is a sentence without its full stop, such as "The record claims 900 bytes". */
export function limitError(name: keyof Limits, limits: Limits, found: string, file?: string): GroundgridError {
  const wayOut = `If the file is sound, raise ${LIMIT_FLAGS[name]}.`;
  return new GroundgridError("LIMIT_EXCEEDED", `${found}, past the limit of ${limits[name]}. ${wayOut}`, { file });
}
