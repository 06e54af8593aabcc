import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { apart, project } from "../projections/support.js";
import { lacks, oracle, REAL_DATA } from "../support/oracles.js";

const FOLDER = join(REAL_DATA, "proj-gigs");
const UNITS = { m: 1, ft: 0.3048, "us-ft": 1200 / 3937 };
const NOT_PARAMETERS = /^(proj|a|b|rf|ellps|datum|towgs84|units|pm|axis|no_defs?|type|inv)$/;

/** The ellipsoid that a PROJ string names, by PROJ's own table. */
function ellipsoidOf(terms) {
  const name = terms.ellps ?? { WGS84: "WGS84", NAD83: "GRS80" }[terms.datum];
  const row = oracle("proj", ["-le"])
    .split("\n")
    .find((line) => line.trim().startsWith(`${name} `));
  const { a, b, rf } = row ? termsOf(row) : terms;
  return { a: +a, f: rf ? 1 / rf : 1 - b / a };
}

const termsOf = (text) =>
  Object.fromEntries(
    text
      .trim()
      .split(/\s+/)
      .map((term) => term.replace("+", "").split("=")),
  );

/** The grid of a pipeline, without our CRS parser: its projection, and its own units and axes. */
function gridOf(pipeline) {
  const steps = pipeline.split(/\+?step /).slice(1);
  const definitions = steps.map((step) => {
    const code = /epsg:(\d+)/.exec(step)?.[1];
    return code ? oracle("projinfo", ["-q", "-o", "PROJ", `EPSG:${code}`]) : step;
  });
  const index = definitions.findIndex((text) => !/longlat|unitconvert/.test(text));
  const terms = termsOf(utmAsTransverseMercator(definitions[index]));
  const parameters = Object.entries(terms)
    .filter(([key]) => !NOT_PARAMETERS.test(key))
    .map(([key, value = 1]) => `${key === "k" ? "k_0" : key}=${value}`);
  return {
    projection: project([terms.proj.replace("etmerc", "tmerc"), ...parameters].join(" "), ellipsoidOf(terms)),
    inverse: /\binv\b/.test(steps[index]),
    metres: UNITS[terms.units] * (terms.axis === "wsu" ? -1 : 1),
    degrees: pipeline.includes("grad") ? 0.9 : 1,
  };
}

function utmAsTransverseMercator(text) {
  return text.replace(
    /\+proj=utm \+zone=(\d+)( \+south)?/,
    (_, zone, south) => `+proj=tmerc +lon_0=${6 * zone - 183} +k=0.9996 +x_0=500000 +y_0=${south ? 1e7 : 0}`,
  );
}

/** How far a vector is missed, in metres. */
function missOf({ projection, inverse, metres, degrees }, accepted, verb, expected) {
  const position = ([lon, lat]) => [lon * degrees, lat * degrees];
  const grid = ([x, y]) => [x * metres, y * metres];
  if (verb === "roundtrip") {
    const pair = Float64Array.from(position(accepted));
    for (let trip = 0; trip < expected[0]; trip++) {
      projection.forwardMany(pair, pair, 1);
      projection.inverseMany(pair, pair, 1);
    }
    return apart({ lon: pair[0], lat: pair[1] }, ...position(accepted));
  }
  if (inverse) return apart(projection.inverse(...grid(accepted)), ...position(expected));
  const { x, y } = projection.forward(...position(accepted));
  return Math.hypot(x - grid(expected)[0], y - grid(expected)[1]);
}

describe.skipIf(lacks("shared", "proj", "projinfo"))("the GIGS projection vectors", () => {
  const files = lacks("shared") ? [] : readdirSync(FOLDER).filter((name) => name.startsWith("51"));

  test.each(files)("%s passes at its own tolerances", (name) => {
    const text = readFileSync(join(FOLDER, name), "utf8").replace(/\\[^\n]*\n/g, " ");
    let grid = null;
    let tolerance = 0;
    let accepted = [];
    let checked = 0;
    for (const line of text.split("\n")) {
      const [verb, ...words] = line.replace(/#.*/, "").trim().split(/\s+/);
      const numbers = words.map(Number);
      if (verb === "operation") grid = gridOf(words.join(" "));
      else if (verb === "tolerance") tolerance = numbers[0] * (words[1] === "mm" ? 0.001 : 1);
      else if (verb === "accept") accepted = numbers;
      else if (verb === "expect" || verb === "roundtrip") {
        expect(missOf(grid, accepted, verb, numbers), `${accepted} ${line}`).toBeLessThan(tolerance);
        checked++;
      }
    }
    expect(checked).toBe(text.match(/^accept/gm).length);
  });
});
