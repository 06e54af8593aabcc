import type { Command } from "commander";
import type { LayerInfo } from "../../jobs/info/info.js";
import { addInputFlags, type InputFlags, withLimits } from "../flags/common.js";
import { interruption } from "../interrupt.js";
import { crsLine, grouped, table, warningLines } from "../text.js";

const EXAMPLES = `
Examples:
  groundgrid info parcels.shp
  groundgrid info cadastre.zip --layer parcels --json`;

export function defineInfo(program: Command): void {
  const command = program
    .command("info")
    .description("show a layer's format, CRS, extent, fields, encoding and counts")
    .argument("<in>", "a layer, or - for standard input")
    .option("--json", "print it as JSON");
  addInputFlags(command).addHelpText("after", EXAMPLES).action(run);
}

async function run(input: string, flags: InputFlags & { json?: boolean }): Promise<void> {
  const [{ layerInfo }, { writeWhole }] = await Promise.all([
    import("../../jobs/info/info.js"),
    import("../../io/files/output.js"),
  ]);
  const info = await layerInfo(input, { ...withLimits(flags), signal: interruption() });
  await writeWhole("-", flags.json ? `${JSON.stringify(info, null, 2)}\n` : infoText(info));
  if (!flags.json) process.stderr.write(warningLines(info.warnings));
}

function infoText(info: LayerInfo): string {
  const { extent } = info;
  const kinds = Object.entries(info.geometries).map(([kind, count]) => `${grouped(count)} ${kind}`);
  const fields = info.fields.map(
    ({ name, type, width, decimals }) => `${name}: ${type} (${width}${decimals ? `.${decimals}` : ""})`,
  );
  return table([
    ["file", info.file],
    ["format", info.format],
    ["crs", info.crs ? crsLine(info.crs) : "unknown"],
    ["extent", extent ? `${extent[0]}, ${extent[1]} to ${extent[2]}, ${extent[3]}` : "none"],
    ["encoding", info.encoding],
    [
      "features",
      grouped(info.features) + (info.unreadable > 0 ? `, of which ${grouped(info.unreadable)} cannot be read` : ""),
    ],
    ["geometry", kinds.join(", ") || "none"],
    ["vertices", `${grouped(info.vertices)}${info.hasZ ? ", with Z" : ""}${info.hasM ? ", with M" : ""}`],
    ...(fields.length > 0 ? fields : ["none"]).map((field, i) => [i === 0 ? "fields" : "", field] as const),
  ]);
}
