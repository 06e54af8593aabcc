import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_LIMITS, LIMIT_FLAGS, type Limits } from "../../core/limits.js";
import type { CsvOptions } from "../../io/csv/table.js";
import { alternatives, containersThat } from "../../io/formats.js";
import { addCsvLayerFlags } from "./csv.js";

/** A flag's value as a finite number. */
export function number(text: string): number {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()) || !Number.isFinite(Number(text))) {
    throw new InvalidArgumentError("Give a number, with a point for decimals.");
  }
  return Number(text);
}

export function positive(text: string): number {
  if (number(text) <= 0) throw new InvalidArgumentError("Give a number above 0.");
  return Number(text);
}

export function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}

/** A size such as `500000`, `64k`, `300M` or `2G`. */
export function byteSize(text: string): number {
  const [, digits, unit] = /^(.*?)\s*([kmg]?)i?b?$/i.exec(text) as RegExpExecArray;
  return Math.ceil(positive(digits) * 1024 ** (unit ? "kmg".indexOf(unit.toLowerCase()) + 1 : 0));
}

/** The flags of {@link addInputFlags}, as commander hands them over. */
export interface InputFlags extends CsvOptions {
  from?: string;
  swapXy?: boolean;
  encoding?: string;
  layer?: string;
  inputFormat?: string;
  arcTolerance?: number;
  geometry?: string;
  maxFeatureBytes?: number;
  maxJsonDepth?: number;
  maxExpansion?: number;
  maxGridBytes?: number;
}

/** The flags of every command that reads a layer. */
export function addInputFlags(command: Command): Command {
  const limit = (name: keyof Limits, value: string, help: string, parse: (text: string) => number): Option =>
    new Option(`${LIMIT_FLAGS[name]} <${value}>`, help).argParser(parse).helpGroup("Limits:");
  const megabytes = (name: keyof Limits): string => `${DEFAULT_LIMITS[name] / 2 ** 20}M`;
  return addCsvLayerFlags(command)
    .option("--from <crs>", "the input's CRS, where it declares none or a wrong one; none if it has no CRS")
    .option("--swap-xy", "the input holds latitude or northing first")
    .option("--encoding <name>", "the code page of the input's text, such as 1252 or euc-kr")
    .option("--layer <name>", "the layer to read from a file that holds several, or else the name of the one written")
    .option("--input-format <format>", `${alternatives(containersThat(() => true))}, where the name does not say`)
    .option("--geometry <name>", "the geometry to read, where a feature has several")
    .option("--arc-tolerance <metres>", "how far the edges that stand for an arc may lie from it (0.001)", positive)
    .addOption(limit("featureBytes", "size", `the largest feature (${megabytes("featureBytes")})`, byteSize))
    .addOption(limit("jsonDepth", "n", `the deepest JSON or XML nesting (${DEFAULT_LIMITS.jsonDepth})`, count))
    .addOption(
      limit("expansion", "n", `how many times a zip or gzip may expand (${DEFAULT_LIMITS.expansion})`, positive),
    )
    .addOption(limit("gridBytes", "size", `the largest grid, geoid or DEM tile (${megabytes("gridBytes")})`, byteSize));
}

/** The parsed flags with their limits gathered, as the library takes them. */
export function withLimits<T extends InputFlags>(flags: T): T & { limits: Partial<Limits> } {
  const { maxFeatureBytes, maxJsonDepth, maxExpansion, maxGridBytes } = flags;
  const limits = {
    featureBytes: maxFeatureBytes,
    jsonDepth: maxJsonDepth,
    expansion: maxExpansion,
    gridBytes: maxGridBytes,
  };
  return { ...flags, limits };
}
