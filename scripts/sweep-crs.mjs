// Compares every current registered projected CRS with PROJ, at five points of its area of use, forward and back.
// Needs a build, projinfo, python3 and GDAL's library. Exits 1 if any CRS gives a wrong position.
// Usage: node scripts/sweep-crs.mjs [--forms code,esri,wkt1,wkt2,projjson,proj] [--written] [--authority ESRI]
//                                   [--every N] [--only CODE,CODE] [--json]
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { coordinateSystem, isStandard } from "../dist/cli/internals.js";
import { GroundgridError, parseCrs, sameCrs, toEsriWkt, toProjString, toWkt2 } from "../dist/index.js";

const TOLERANCE = 0.001;
const METRES_PER_DEGREE = 111_320;
/** GDAL 3.6 swaps this grid's axes when given ESRI text as such, its own too. It reads the same `.prj` rightly. */
const SWAPPED_AS_ESRI_TEXT = "EPSG:5482";
const WRITERS = { "written .prj": toEsriWkt, "written WKT2": toWkt2, "written PROJ": toProjString };

const { values: options } = parseArgs({
  options: {
    forms: { type: "string", default: "code,esri" },
    written: { type: "boolean", default: false },
    authority: { type: "string", default: "EPSG" },
    every: { type: "string", default: "1" },
    only: { type: "string" },
    json: { type: "boolean", default: false },
  },
});

const run = (program, args, input) => execFileSync(program, args, { input, encoding: "utf8", maxBuffer: 2 ** 30 });
const oracle = fileURLToPath(new URL("gdal-oracle.py", import.meta.url));
const askGdal = (questions) => JSON.parse(run("python3", [oracle], JSON.stringify(questions)));

/** The largest distance from PROJ's answers, in metres: on the grid going forward, and on the ground coming back. */
function misfit(crs, { points, xy }) {
  const system = coordinateSystem(crs);
  const distances = points.flatMap(([lon, lat], i) => {
    if (!xy?.[i]) return [];
    const [x, y] = system.pointFromGeodetic(lon, lat);
    const [backLon, backLat] = system.pointToGeodetic(...xy[i]);
    const east = (((backLon - lon + 540) % 360) - 180) * Math.cos((lat * Math.PI) / 180);
    return [
      Math.hypot(x - xy[i][0], y - xy[i][1]) * system.metresPerUnit,
      Math.hypot(east, backLat - lat) * METRES_PER_DEGREE,
    ];
  });
  return distances.length > 0 ? Math.max(...distances) : Infinity;
}

/** Runs `work`, or gives the reason for which it is refused. */
function attempt(work) {
  try {
    return work();
  } catch (caught) {
    if (!(caught instanceof GroundgridError)) throw caught;
    return { refusal: caught.reason };
  }
}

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
    if (!text || (!refusal && !answered)) result.unchecked.push(code);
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
        answer.datum !== datum &&
        `GDAL reads the datum ${answer.datum}, not ${datum}`,
    ];
    return { fault: faults.find(Boolean), metres: misfit(registered, answer), identified: back.id === code };
  };
  return tally(
    form,
    cases.map((each, i) => ({ ...each, answered: true, ...attempt(() => judge(each, read[i])) })),
  );
}

const listed = () => run("projinfo", ["--list-crs", "projected", "--authority", options.authority]).match(/^\S+/gm);
const codes = [...new Set(options.only?.split(",") ?? listed())].filter((_, i) => i % Number(options.every) === 0);
const forms = options.forms.split(",");
const answers = askGdal(codes.map((crs) => ({ crs, forms: forms.filter((form) => form !== "code") }))).map(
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
  if (unlike?.length > 0) console.log(`  judged by PROJ's reading of the text, not of the code: ${unlike.join(" ")}`);
  for (const line of refused) console.log(`  refused ${line}`);
  for (const line of wrong) console.log(`  WRONG ${line}`);
}
process.exitCode = results.some(({ wrong }) => wrong.length > 0) ? 1 : 0;
