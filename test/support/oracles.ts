import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT } from "./run.js";

export const SHARED = join(ROOT, "../shared");
export const REAL_DATA = join(SHARED, "real-data");

/** What is needed and is no program. */
const PLACES = { shared: SHARED, shapely: "/usr/lib/python3/dist-packages/shapely" };

/** The full path of a program on PATH, if it is there. */
export function which(program) {
  return process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

/** For `describe.skipIf`: whether any of these programs, or "shared" or "shapely", is absent. In CI that is a failure. */
export function lacks(...needs) {
  const absent = needs.filter((need) => (need in PLACES ? !existsSync(PLACES[need]) : !which(need)));
  if (absent.length > 0 && process.env.CI) throw new Error(`These tests need ${absent.join(", ")}.`);
  return absent.length > 0;
}

/** Runs an outside program, and returns its standard output. */
export function oracle(program, args, input = "") {
  return execFileSync(program, args, { input, encoding: "utf8", maxBuffer: 2 ** 30, stdio: "pipe" });
}
