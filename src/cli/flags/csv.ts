import { type Command, Option } from "commander";

const GROUP = "CSV input:";

const list = (text: string): string[] => text.split(",").map((name) => name.trim());

/** Adds the flags that settle what any CSV leaves open. Their parsed names are those of `CsvOptions`. */
export function addCsvFlags(command: Command): Command {
  const decimal = new Option("--decimal <mark>", "the decimal mark, where the numbers do not show it");
  const angles = new Option("--angles <unit>", "what an angle with no symbols is; packed reads 45.3015 as 45°30'15\"");
  return command
    .addOption(decimal.choices(["point", "comma"]).helpGroup(GROUP))
    .addOption(angles.choices(["degrees", "gon", "dms", "packed"]).helpGroup(GROUP));
}

export function addColumnsFlag(command: Command): Command {
  const columns = new Option("--columns <names>", "the columns of a file with no header, such as id,y,x,z,code");
  return command.addOption(columns.argParser(list).helpGroup(GROUP));
}

/** All the flags of a CSV that is read as a layer. */
export function addCsvLayerFlags(command: Command): Command {
  const xy = new Option("--xy <names>", "the columns of x, y and perhaps z, such as Rechts,Hoch");
  return addColumnsFlag(addCsvFlags(command)).addOption(xy.argParser(list).helpGroup(GROUP));
}
