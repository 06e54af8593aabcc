// Compares every current registered projected CRS with PROJ, at five points of its area of use, forward and back.
// Needs a build, projinfo, python3 and GDAL's library. Exits 1 if any CRS gives a wrong position.
// Usage: node scripts/catalogue/sweep-codes.mjs [--forms code,esri,wkt1,wkt2,projjson,proj] [--written] [--newer]
//          [--authority ESRI] [--every N] [--only CODE,CODE] [--json]
// With --newer it takes the codes that the installed PROJ lacks, and gives PROJ their WKT from the catalogue's sources.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { parseArgs } from "node:util";
import { parseCrs, sameCrs, toEsriWkt, toProjString, toWkt2 } from "../../dist/index.js";
import { isStandard } from "../../dist/lib/internals.js";
import {
  askGdal,
  attempt,
  misfit,
  SPHERICAL_IN_PROJ,
  SWAPPED_AS_ESRI_TEXT,
  spreadOver,
  TOLERANCE,
} from "./against-proj.mjs";
import { MOVED } from "./earlier-editions.mjs";
import { esriList, projFile } from "./sources.mjs";

/** EPSG has renamed these datums since PROJ 9.1, which repeats the name that it is given. */
const RENAMED = {
  Geocentric_datum_of_Korea: "Korean_Geodetic_Datum_2002",
  Latvia_1992: "Latvian_geodetic_coordinate_system_1992",
};
const WRITERS = { "written .prj": toEsriWkt, "written WKT2": toWkt2, "written PROJ": toProjString };

const { values: options } = parseArgs({
  options: {
    forms: { type: "string", default: "code,esri" },
    written: { type: "boolean", default: false },
    newer: { type: "boolean", default: false },
    authority: { type: "string", default: "EPSG" },
    every: { type: "string", default: "1" },
    only: { type: "string" },
    json: { type: "boolean", default: false },
  },
});

function tally(form, cases) {
  const result = {
    form,
    total: cases.length,
    agreed: 0,
    largest: 0,
    identified: 0,
    unchecked: [],
    refused: [],
    wrong: [],
  };
  for (const { code, text, answered, refusal, metres, fault, identified } of cases) {
    if (!text || (!refusal && !answered) || code === SPHERICAL_IN_PROJ) result.unchecked.push(code);
    else if (refusal) result.refused.push(`${code}: ${refusal}`);
    else if (fault || !(metres <= TOLERANCE)) result.wrong.push(`${code}: ${fault ?? `${metres} m`}`);
    else {
      result.agreed++;
      result.largest = Math.max(result.largest, metres);
      if (identified) result.identified++;
    }
  }
  return result;
}

/** Reads PROJ's text of each CRS. Where the text says less than the code, PROJ's reading of the text is the truth. */
function sweepReading(form, answers) {
  const cases = answers.map((answer) => {
    const { code, points, registered } = answer;
    const text = form === "code" ? code : answer.texts[form];
    const judge = () => {
      const crs = parseCrs(text);
      const lostFrame = form !== "proj" && registered.frame && crs.frame?.id !== registered.frame.id;
      const fault = lostFrame ? `the frame is ${JSON.stringify(crs.frame)}, not ${registered.frame.id}` : undefined;
      return { crs, fault, metres: misfit(crs, answer), identified: crs.id === code };
    };
    return { code, points, text, answered: answer.xy?.some(Boolean), ...(text && attempt(judge)) };
  });
  const doubtful = cases.filter(({ metres }) => metres > TOLERANCE);
  askGdal(doubtful.map(({ text, points }) => ({ crs: text, points }))).forEach((answer, i) => {
    doubtful[i].metres = misfit(doubtful[i].crs, answer);
  });
  return { ...tally(form, cases), unlike: doubtful.map(({ code }) => code) };
}

/** GDAL reads our text of each CRS, and so do we. A PROJ string is not expected to keep the datum. */
function sweepWriting(form, answers) {
  const keepsDatum = form !== "written PROJ";
  const cases = answers
    .filter(({ registered }) => !registered.refusal && (form !== "written .prj" || isStandard(registered)))
    .map((answer) => ({ ...answer, text: WRITERS[form](answer.registered) }));
  const read = askGdal(cases.map(({ text, points }) => ({ crs: text, points })));
  const judge = ({ code, registered, text, datum }, answer) => {
    if (form === "written .prj" && code === SWAPPED_AS_ESRI_TEXT) for (const pair of answer.xy) pair.reverse();
    const back = parseCrs(text);
    const faults = [
      keepsDatum && !sameCrs(back, registered) && "we read it back as another CRS",
      keepsDatum &&
        code.startsWith("EPSG") &&
        datum &&
        !MOVED[code] &&
        answer.datum !== datum &&
        answer.datum !== RENAMED[datum] &&
        `GDAL reads the datum ${answer.datum}, not ${datum}`,
    ];
    return { fault: faults.find(Boolean), metres: misfit(registered, answer), identified: back.id === code };
  };
  return tally(
    form,
    cases.map((each, i) => ({ ...each, answered: true, ...attempt(() => judge(each, read[i])) })),
  );
}

/** The catalogue's current grids, with their areas of use. */
const catalogued = new Map(
  readFileSync(new URL("../../data/crs-catalogue.tsv", import.meta.url), "utf8")
    .split("\n")
    .map((line) => line.split("\t"))
    .filter(([code, kind, , , status]) => code.startsWith(options.authority) && kind === "P" && status !== "deprecated")
    .map((line) => [line[0], line[5].split(",").map(Number)]),
);
const listing = ["--list-crs", "projected,allow_deprecated", "--authority", options.authority];
const installed = new Set(execFileSync("projinfo", listing, { encoding: "utf8", maxBuffer: 2 ** 30 }).match(/^\S+/gm));
const chosen =
  options.only?.split(",") ?? [...catalogued.keys()].filter((code) => installed.has(code) !== options.newer);
const codes = chosen.filter((_, i) => i % Number(options.every) === 0);

/** The WKT of each code: from the later PROJ database where it is there, and else from Esri's list. */
function definitions() {
  const listed = new Map(esriList("projcs").map(({ code, wkt }) => [code, wkt]));
  const questions = codes.map((crs) => ({ crs, forms: ["wkt2"] }));
  const written = askGdal(questions, { PROJ_DATA: dirname(projFile("proj.db")) });
  return codes.map((code, i) => ({
    crs: written[i].texts.wkt2 ?? listed.get(code),
    points: spreadOver(catalogued.get(code)),
  }));
}

const forms = options.forms.split(",");
const questions = options.newer ? definitions() : codes.map((crs) => ({ crs }));
const answers = askGdal(questions.map((each) => ({ ...each, forms: forms.filter((form) => form !== "code") }))).map(
  (answer, i) => ({ ...answer, code: codes[i], registered: attempt(() => parseCrs(codes[i])) }),
);
const results = [
  ...forms.map((form) => sweepReading(form, answers)),
  ...(options.written ? Object.keys(WRITERS).map((form) => sweepWriting(form, answers)) : []),
];

if (options.json) console.log(JSON.stringify(results));
for (const { form, total, agreed, largest, identified, unchecked, refused, wrong, unlike } of options.json
  ? []
  : results) {
  console.log(
    `${form}: ${agreed} of ${total} (${((100 * agreed) / total).toFixed(2)}%) within 1 mm, the largest difference`,
    `${(largest * 1000).toFixed(4)} mm; ${identified} given their code; ${refused.length} refused;`,
    `${unchecked.length} for which PROJ has no text or no answer; ${wrong.length} wrong`,
  );
  if (unchecked.length > 0) console.log(`  unchecked: ${unchecked.join(" ")}`);
  if (unlike?.length > 0) console.log(`  judged by PROJ's reading of the text, not of the code: ${unlike.join(" ")}`);
  for (const line of refused) console.log(`  refused ${line}`);
  for (const line of wrong) console.log(`  WRONG ${line}`);
}
process.exitCode = results.some(({ wrong }) => wrong.length > 0) ? 1 : 0;
