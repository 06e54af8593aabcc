import { badOption } from "../core/errors.js";
import { flagOf } from "../core/wording.js";
import { alternatives, containerOf, FORMATS, type FormatName, formatsThat } from "./formats.js";

/** Refuses an option that some format reads or writes with, but none of these. `subject` is the file or files. */
export function checkFormatOptions(
  kind: "readOptions" | "writeOptions",
  formats: readonly FormatName[],
  options: object,
  subject: string,
): void {
  const titles = (names: readonly FormatName[]): string =>
    alternatives([...new Set(names.map((name) => FORMATS[name].title))]);
  for (const [option, value] of Object.entries(options)) {
    const takers = formatsThat((traits) => traits[kind]?.includes(option));
    if (value === undefined || value === false || takers.length === 0) continue;
    if (formats.some((name) => takers.includes(name))) continue;
    const [use, done] = kind === "readOptions" ? ["input", "read"] : ["output", "written"];
    const found = formats.length === 0 ? `there is no ${use}` : `${subject} is ${done} as ${titles(formats)}`;
    throw badOption(`${flagOf(option)} is for ${titles(takers)} ${use}, and ${found}. Leave it out.`);
  }
}

/** The same for many inputs, of which some will do. What a zip holds is not known yet. */
export function checkOptionsOfInputs(paths: readonly string[], options: { inputFormat?: string }): void {
  const read = paths.map((path) => containerOf(path, options.inputFormat, "--input-format"));
  if (!read.includes("zip")) checkFormatOptions("readOptions", read as FormatName[], options, "every input");
}
