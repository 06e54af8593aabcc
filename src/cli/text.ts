import { withoutSecrets } from "../core/secrets.js";
import type { CrsSummary } from "../core/summary.js";
import type { Warning } from "../core/warnings.js";

/** A number with commas between its thousands. Intl would take longer to load than a small run takes. */
export function grouped(value: number, decimals = 0): string {
  return value.toFixed(decimals).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

/** Labels and values in two columns. A row with no value is left out. */
export function table(rows: readonly (readonly [label: string, value: string | undefined])[]): string {
  const shown = rows.filter(([, value]) => value !== undefined);
  const width = Math.max(...shown.map(([label]) => label.length));
  return shown.map(([label, value]) => `${label.padEnd(width)}  ${printable(value as string)}\n`).join("");
}

export function crsLine({ name, id, frame, epoch }: CrsSummary): string {
  const on = frame && !id && !name.includes(frame) ? `, on ${frame}` : "";
  return `${name}${id ? ` (${id})` : ""}${on}${epoch === undefined ? "" : `, at ${epoch}`}`;
}

export function warningLines(warnings: readonly Warning[]): string {
  const line = ({ message, count, features }: Warning): string => {
    const sample = `${features.join(", ")}${count > features.length ? ", …" : ""}`;
    const where =
      features.length === 0 ? "" : count === 1 ? ` (feature ${sample})` : ` (${grouped(count)} features: ${sample})`;
    return `warning: ${printable(message)}${where}\n`;
  };
  return warnings.map(line).join("");
}

/** A complaint about the command line. The value of a misspelt flag may be a password, in any form. */
export function withoutFlagValues(text: string): string {
  return text.replace(/(unknown option '[^=']*)=.*'/, "$1'");
}

/** A file's text must not steer the terminal, and no password may reach it. */
export function printable(text: string): string {
  return withoutSecrets(text).replace(/[^\P{Cc}\n]/gu, "\ufffd");
}
