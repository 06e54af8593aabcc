import type { Summary } from "../core/summary.js";
import { crsLine, grouped, table, warningLines } from "./text.js";

const SHOWN_PARTS = 8;

/** The few lines that end a run. */
export function summaryText(summary: Summary, output: string | undefined): string {
  const { features, operation, audit, approximation, zones } = summary;
  const done = output === undefined ? "measured" : `written to ${output === "-" ? "standard output" : output}`;
  const filtered = features.filtered > 0 ? `, ${grouped(features.filtered)} filtered out` : "";
  const counts = `${grouped(features.read)} read, ${grouped(features.written)} ${zones ? "parts " : ""}${done}, ${grouped(features.rejected)} rejected${filtered}`;
  const unit = summary.areaUnit.replace(/2$/, "²");
  const totals = Object.entries(summary.totals).map(([name, sum]) => {
    const isArea = name.startsWith("area");
    return [name, `${grouped(sum, isArea && !/^(m|ft|us-ft)²$/.test(unit) ? 6 : 2)} ${isArea ? unit : "m"}`] as const;
  });
  const rows = table([
    ["features", `${counts}, in ${summary.seconds.toFixed(2)} s`],
    ["merged", summary.inputs && summary.inputs.length > 1 ? `${grouped(summary.inputs.length)} files` : undefined],
    ["split", summary.split && splitText(summary.split)],
    ["source", crsLine(summary.source)],
    ["target", crsLine(summary.target)],
    ["operation", operationText(operation)],
    ["Z", operation.vertical && operationText(operation.vertical)],
    [
      "stand-in",
      approximation && `other software is given a standard grid that fits within ${misfitText(approximation.misfit)}`,
    ],
    ["zones", zones && `${grouped(zones.count)} by ${zones.by}, in ${crsLine(zones.source)}`],
    ["their shift", zones && zones.operation.accuracy !== 0 ? operationText(zones.operation) : undefined],
    ["heights", summary.heights],
    ...totals,
    [
      "groups",
      summary.groups?.by.length
        ? `${grouped(summary.groups.rows.length)} by ${summary.groups.by.join(", ")}`
        : undefined,
    ],
    [
      "audit",
      audit && `${grouped(audit.within)} within tolerance, ${grouped(audit.outside)} outside (${audit.description})`,
    ],
  ]);
  return rows + warningLines(summary.warnings);
}

function operationText({ name, code, accuracy }: Summary["operation"]): string {
  const stated = accuracy === null ? ", accuracy not stated" : accuracy > 0 ? `, accurate to ${accuracy} m` : "";
  return `${name}${code ? ` (${code})` : ""}${stated}`;
}

function splitText(split: NonNullable<Summary["split"]>): string {
  const some = split.slice(0, SHOWN_PARTS).map(({ file, features }) => `${file} (${grouped(features)})`);
  const more =
    split.length > SHOWN_PARTS ? ` and ${grouped(split.length - SHOWN_PARTS)} more, which --summary lists` : "";
  return (some.join(", ") || "nothing") + more;
}

function misfitText(metres: number): string {
  return metres < 1 ? `${(Math.ceil(metres * 1e4) / 10 || 0.1).toFixed(1)} mm` : `${grouped(metres, 2)} m`;
}
