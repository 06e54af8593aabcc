import { type Command, InvalidArgumentError, Option } from "commander";
import { AREA_UNITS, parseAreaUnit } from "../../reductions/area/units.js";
import { HEIGHT_TYPES, HEIGHT_UNITS, type HeightSource } from "../../stages/heights/options.js";
import { number } from "./common.js";

function heightSource(text: string): HeightSource {
  const [, kind, name] = /^(field|dem):(.+)$/is.exec(text) ?? [];
  if (kind) return kind.toLowerCase() === "field" ? { field: name } : { dem: name };
  if (text.toLowerCase() === "z") return "z";
  try {
    return number(text);
  } catch {
    throw new InvalidArgumentError("Give metres (850), field:NAME, z or dem:FILE.tif.");
  }
}

/** The flags of `HeightOptions`, under the same names. */
export function addHeightFlags(command: Command): Command {
  return addGroup(command, "Heights:", [
    new Option(
      "--height <source>",
      "the land's height: METRES, field:NAME, z, or dem:FILE or a glob of tiles",
    ).argParser(heightSource),
    new Option(
      "--height-type <type>",
      "by default what the CRS says, or else orthometric for a DEM and ellipsoidal for the rest",
    ).choices(HEIGHT_TYPES),
    new Option("--height-unit <unit>", "by default what the CRS or the DEM says, or else metres").choices(
      Object.keys(HEIGHT_UNITS),
    ),
    new Option("--geoid <file>", "a GTX or GeoTIFF geoid or quasigeoid, in place of the built-in EGM96"),
  ]);
}

/** The flags of `AreaOptions`, under the same names. */
export function addAuditFlags(command: Command): Command {
  const units = Object.keys(AREA_UNITS).join(", ");
  return addGroup(command, "Areas and their audit:", [
    new Option("--area-unit <unit>", `the unit of the added areas: ${units} (m2)`).argParser(parseAreaUnit),
    new Option("--sigma <metres>", "the standard deviation of a coordinate; adds area_sd").argParser(number),
    new Option("--registered <field>", "the field with the registered area; adds area_diff and area_ok"),
    new Option("--registered-unit <unit>", "the register's unit (m2)").argParser(parseAreaUnit),
    new Option("--registered-surface <surface>", "by default ground with --height, or else ellipsoid").choices([
      "ground",
      "ellipsoid",
      "grid",
    ]),
    new Option(
      "--tolerance <sum>",
      "for area_ok, such as 5 (m2), 2%, 0.5+3sd, es, cz:4, jp:ko2 or kr:1200 (3sd with --sigma, or else 1%)",
    ),
  ]);
}

function addGroup(command: Command, heading: string, options: Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(heading));
  return command;
}
