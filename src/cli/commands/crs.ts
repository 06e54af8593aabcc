import { type Command, InvalidArgumentError } from "commander";
import type { CrsAtPlace, CrsInfo } from "../../jobs/crs/find-crs.js";
import { printable, table } from "../text.js";

const EXAMPLES = `
Examples:
  groundgrid crs EPSG:25830 --at -3.7,40.4
  groundgrid crs colorado central feet
  groundgrid crs --at 24.94,60.17
  groundgrid crs parcels.prj --json`;

interface CrsFlags {
  at?: [number, number];
  limit: number;
  json?: boolean;
}

export function defineCrs(program: Command): void {
  program
    .command("crs")
    .description("find a CRS by words or by place, or show one")
    .argument("[query...]", "words of a name or an area; or a CRS, as --from takes it")
    .option("--at <lon,lat>", "only those that are meant for this place, with each grid's distortion there", place)
    .option("--limit <n>", "the most to list", Number, 20)
    .option("--json", "print them as a JSON array")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

function place(text: string): [number, number] {
  const [lon, lat, more] = text.trim().split(/\s*,\s*|\s+/);
  if (!lon || !lat || more !== undefined || Number.isNaN(Number(lon) + Number(lat))) {
    throw new InvalidArgumentError("Give a longitude and a latitude in degrees, such as -3.7,40.4.");
  }
  return [Number(lon), Number(lat)];
}

async function run(words: string[], { at, limit, json }: CrsFlags): Promise<void> {
  const [{ findCrs }, { writeWhole }] = await Promise.all([
    import("../../jobs/crs/find-crs.js"),
    import("../../io/files/output.js"),
  ]);
  // One more than is shown tells whether there are more.
  const all = findCrs(words.join(" "), { at, limit: limit >= 1 ? limit + 1 : limit });
  const found = all.slice(0, limit);
  if (json) await writeWhole("-", `${JSON.stringify(found, null, 2)}\n`);
  else await writeWhole("-", all.length === 1 ? details(found[0], at) : list(found));
  if (all.length > found.length) console.error("There are more. Add a word, or raise --limit.");
  if (all.length === 0) {
    console.error(`No CRS in the catalogue fits. Try fewer words${at ? "" : ", or a place with --at LON,LAT"}.`);
    process.exitCode = 1;
  }
}

const signed = (ppm: number): string => `${ppm >= 0.05 ? "+" : ""}${Math.abs(ppm) < 0.05 ? "0.0" : ppm.toFixed(1)} ppm`;

function distortion({ scale, distortionPpm, areaDistortionPpm }: CrsAtPlace): string {
  return `${signed(distortionPpm)} in length, ${signed(areaDistortionPpm)} in area (scale ${scale.toFixed(9)})`;
}

function details(info: CrsInfo, at: CrsFlags["at"]): string {
  const { area, at: there } = info;
  const beyond = at && info.method && !there ? "beyond the reach of this grid" : undefined;
  const outside = info.inArea === false ? "outside the area of use" : undefined;
  return table([
    ["name", info.name + (info.deprecated ? " (deprecated)" : "")],
    ["code", info.id],
    ["kind", info.kind],
    ["area", info.areaName],
    ["extent", area ? `${area[0]}, ${area[1]} to ${area[2]}, ${area[3]}` : undefined],
    ["frame", info.unsupported ? undefined : (info.frame ?? "none stated")],
    ["ellipsoid", info.ellipsoid],
    ["unit", info.unit],
    ["heights", info.vertical],
    ["proj", info.proj],
    [
      "at",
      at &&
        [at.join(", "), there && `x ${there.x.toFixed(3)}, y ${there.y.toFixed(3)}`, beyond ?? outside]
          .filter(Boolean)
          .join("; "),
    ],
    ["distortion", there && distortion(there)],
    ["convergence", there && `${there.convergence.toFixed(6)}°`],
    ["unsupported", info.unsupported],
    ...(info.doubts ?? []).map((doubt) => ["warning", doubt] as const),
  ]);
}

function list(found: CrsInfo[]): string {
  const rows = found.map(({ id = "", name, deprecated, unsupported, frame = "", unit = "", at, areaName = "" }) => [
    id,
    name + (deprecated ? " (deprecated)" : "") + (unsupported ? " (not supported)" : ""),
    frame,
    unit,
    at ? signed(at.distortionPpm) : "",
    areaName.length > 60 ? `${areaName.slice(0, 59)}…` : areaName,
  ]);
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row: string[]): string =>
    row.flatMap((cell, column) => (widths[column] > 0 ? cell.padEnd(widths[column]) : [])).join("  ");
  return rows.map((row) => `${printable(line(row).trimEnd())}\n`).join("");
}
