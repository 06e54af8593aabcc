import { Command } from "commander";
import { expect, it } from "vitest";
import { addAuditFlags, addHeightFlags } from "../../../src/cli/flags/measure.js";

function parse(...words) {
  const command = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  return addAuditFlags(addHeightFlags(command)).parse(words, { from: "user" }).opts();
}

it.each([
  ["850.5", 850.5],
  ["-28", -28],
  ["Z", "z"],
  ["field:alt:m", { field: "alt:m" }],
  ["dem:C:\\maps\\mdt.tif", { dem: "C:\\maps\\mdt.tif" }],
])("reads --height %s", (text, height) => {
  expect(parse("--height", text)).toEqual({ height });
});

it("reads the audit's flags under the library's names", () => {
  const flags = parse("--registered", "A12", "--registered-unit", "acres", "--area-unit", "m²", "--sigma", "0.05");
  expect(flags).toEqual({ registered: "A12", registeredUnit: "acre", areaUnit: "m2", sigma: 0.05 });
});

it.each(["", "height", "field:", "850m"])('refuses --height "%s"', (text) => {
  expect(() => parse("--height", text)).toThrow("field:NAME");
});
