import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { COMMAND } from "./run.js";

/** A small square in central Spain, placed and named by its number. */
export function square(number, west = -4.5) {
  const [x, y, side] = [west + (number % 300) / 1000, 40.5 + Math.floor(number / 300) / 1000, 0.0005];
  const ring = [0, 1, 3, 2, 0].map((corner) => [x + side * (corner & 1), y + side * (corner >> 1)]);
  return { type: "Feature", properties: { number }, geometry: { type: "Polygon", coordinates: [ring] } };
}

export const squares = (count, first = 0) => Array.from({ length: count }, (_, at) => square(first + at));

/** One that every conversion rejects. */
export const offTheEarth = (number) => ({ ...square(number), geometry: { type: "Point", coordinates: [0, 200] } });

/** Writes files by name under a folder. A list is features, as lines or as a collection according to the name. */
export function writeTree(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const lines = () => content.map((feature) => `${JSON.stringify(feature)}\n`).join("");
    const collection = () => JSON.stringify({ type: "FeatureCollection", features: content });
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), Array.isArray(content) ? (/ndjson$/.test(name) ? lines : collection)() : content);
  }
  return folder;
}

/** The bytes of each file under a folder, by name, without a batch's state. */
export function readTree(folder) {
  const names = readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith(".groundgrid") && statSync(join(folder, name)).isFile())
    .sort();
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function until(isSo) {
  while (!(await isSo())) await new Promise((resolve) => setTimeout(resolve, 2));
}

/** Starts a program, which is killed when the test ends. `output` grows as it prints, and `ended` gives its exit code. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const running = { child, output: "", ended: once(child, "close").then(([code]) => code) };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (running.output += text));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await running.ended;
  });
  return running;
}

export const startCommand = (args, options) => start(process.execPath, [COMMAND, ...args], options);
