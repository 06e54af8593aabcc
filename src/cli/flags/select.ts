import { type Command, InvalidArgumentError } from "commander";
import { count, number } from "./common.js";

function box(text: string): number[] {
  const numbers = text.trim().split(/\s*,\s*|\s+/);
  if (numbers.length !== 4) throw new InvalidArgumentError("Give four numbers: XMIN,YMIN,XMAX,YMAX.");
  return numbers.map(number);
}

/** The flags that choose features and fields, and that merge and split layers. */
export function addSelectFlags(command: Command): Command {
  return command
    .option("--where <sql>", `keep the features that meet a condition, such as "use = 'agrario' AND area_ell > 1000"`)
    .option("--bbox <xmin,ymin,xmax,ymax>", "keep those that meet a box, which is in the input's CRS", box)
    .option("--intersects <file>", "keep those that meet a polygon of that layer")
    .option("--select <fields>", "the input's fields to keep, in order, such as ref,cover=use")
    .option("--limit <n>", "stop after writing this many", (text) => (text === "0" ? 0 : count(text)))
    .option("--source-field <name>", "add a field with the name of each feature's file, as where a glob merges them")
    .option("--split-by <field>", "write one layer for each value: parcels.shp becomes parcels-VALUE.shp");
}
