// Runs the examples of the manual, in a folder where "groundgrid" is installed.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "./run.js";

export const blocks = (page, language) =>
  [...readFileSync(join(ROOT, page), "utf8").matchAll(new RegExp(`^\`\`\`(?:${language})\\n(.*?)^\`\`\``, "gms"))].map(
    ([, code]) => code,
  );

export function shell(command, cwd, expected = 0) {
  const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: "utf8" });
  expect(status, `${command}\n${stderr}`).toBe(expected);
  return stdout + stderr;
}

/** Each script must print what the comments after its `console.log`s say. */
export function runScripts(page, folderOf) {
  const examples = blocks(page, "js|ts");
  expect(examples).not.toEqual([]);
  for (const code of examples) {
    const folder = folderOf();
    writeFileSync(join(folder, "example.mjs"), code);
    const lines = shell("node example.mjs", folder).split("\n");
    expect(lines).toEqual(expect.arrayContaining(code.match(/(?<=^console\.log.*; \/\/ ).*/gm) ?? []));
  }
}

/** The commands of a page, in order. Together they must print the lines that the page quotes. */
export function runCommands(page, folder, groundgrid) {
  const commands = blocks(page, "sh").flatMap(
    (code) => code.replaceAll("\\\n", "").match(/(?<=^npx groundgrid ).*/gm) ?? [],
  );
  expect(commands).not.toEqual([]);
  const printed = commands.map((command) =>
    shell(`${groundgrid} ${command}`, folder, /# exits 1/.test(command) ? 1 : 0),
  );
  const quoted = readFileSync(join(ROOT, page), "utf8").match(/(?<=\n\n```\n)[^`]+(?=\n```)/g) ?? [];
  expect(printed.join("").split("\n")).toEqual(expect.arrayContaining(quoted.flatMap((text) => text.split("\n"))));
}
