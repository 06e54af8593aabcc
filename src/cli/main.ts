#!/usr/bin/env node
// A large conversion starts its first worker before anything else is loaded, so that both threads load at once.
import { statSync } from "node:fs";
import { availableParallelism } from "node:os";

const [command, input, ...rest] = process.argv.slice(2);
if (command === "convert" && availableParallelism() > 1 && !rest.some((word) => /^--(threads|limit)/.test(word))) {
  const { BYTES_PER_THREAD, startSpare } = await import("../engine/threads/start.js");
  if (sizeOf(input) >= BYTES_PER_THREAD) startSpare();
}
await import("./program.js");

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0; // The command will say what is wrong with it.
  }
}
