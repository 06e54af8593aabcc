import { type GroundgridError, userError } from "../../core/errors.js";
import { pick } from "../../core/pick.js";
import { describeAccuracy } from "../../crs/operations/ranking.js";
import { fileError, systemCode } from "../../io/files/system-errors.js";
import { decodeText } from "../../io/text/decode.js";
import { POINT_TABLE, type PointOptions, PointTransformer } from "../../stages/reproject/point.js";
import { notAPoint, positionOf } from "./point-text.js";

export interface PointFlags extends PointOptions {
  json?: boolean;
  quiet?: boolean;
}

interface Line {
  row: number;
  text: string;
}

/** How many lines are read ahead where the choice of operation or zone depends on the points. */
const LOOKAHEAD = 20_000;
const LONGEST_LINE = 2 ** 16;

/** Transforms standard input to standard output, and stops at the first bad line. */
export async function transformLines(flags: PointFlags): Promise<void> {
  const say = (message: string): void => {
    if (!flags.quiet) process.stderr.write(`${message}\n`);
  };
  const transformer = new PointTransformer({
    ...pick(flags as PointOptions, Object.keys(POINT_TABLE) as (keyof PointOptions)[]),
    onWarning: ({ code, message }) => say(`warning: ${message} [${code}]`),
  });
  // A failed write is reported through its callback.
  process.stdout.on("error", () => {});
  let waiting: Line[] = [];
  try {
    for await (const lines of inputLines()) {
      waiting = waiting.concat(lines);
      const undecided = waiting.length === 0 || (waiting.length < LOOKAHEAD && !process.stdin.isTTY);
      if (transformer.operation || !undecided) await answer(waiting.splice(0), transformer, flags);
    }
    if (waiting.length > 0) await answer(waiting, transformer, flags);
  } catch (caught) {
    if (systemCode(caught) === "EPIPE") return;
    throw fileError(caught, "standard output", "written");
  }
  const { operation, target } = transformer;
  if (target && /^utm$/i.test(String(flags.to))) say(`target: ${target.name}`);
  if (operation && (operation.code || operation.accuracy !== 0)) {
    const code = operation.code ? ` (${operation.code})` : "";
    say(`operation: ${operation.name}${code}, which ${describeAccuracy(operation.accuracy)}`);
  }
  const { vertical } = operation ?? {};
  if (vertical) say(`heights: ${vertical.name}${vertical.accuracy ? `, good to about ${vertical.accuracy} m` : ""}`);
  for (const { code, count } of transformer.warnings) if (count > 1) say(`warning: ${count} points raised ${code}.`);
}

async function answer(lines: Line[], transformer: PointTransformer, { json }: PointFlags): Promise<void> {
  const { projection, unit } = transformer.source;
  const inDegrees = !projection && unit.size === 1;
  const read = (text: string): number[] | null => (text.length > LONGEST_LINE ? null : positionOf(text, inDegrees));
  if (!transformer.operation) {
    const positions = lines.slice(0, LOOKAHEAD).map(({ text }) => read(text));
    transformer.chooseFor(positions.filter((position) => position !== null));
  }
  const decimals = transformer.target?.projection ? 4 : 10;
  let output = "";
  let failure: GroundgridError | undefined;
  for (const { row, text } of lines) {
    try {
      const position = read(text);
      if (!position) throw notAPoint(text, inDegrees);
      const point = json ? transformer.transform(position) : transformer.move(position);
      const height = point.z === undefined ? "" : ` ${fixed(point.z, 4)}`;
      output += json
        ? `${JSON.stringify(point)}\n`
        : `${fixed(point.x, decimals)} ${fixed(point.y, decimals)}${height}\n`;
    } catch (caught) {
      failure = userError(caught).at({ row });
      break;
    }
  }
  await new Promise<void>((done, fail) => process.stdout.write(output, (error) => (error ? fail(error) : done())));
  if (failure) throw failure;
}

/** The lines that hold something, as they arrive. */
async function* inputLines(): AsyncGenerator<Line[]> {
  let row = 0;
  let rest = "";
  const numbered = (texts: string[]): Line[] =>
    texts.map((text) => ({ row: ++row, text: text.split("#", 1)[0].trim() })).filter(({ text }) => text !== "");
  for await (const piece of decodeText(process.stdin)) {
    const texts = (rest + piece.toString()).split(/\r\n|\n|\r(?!$)/);
    rest = texts.pop() ?? "";
    yield numbered(texts);
    if (rest.length > LONGEST_LINE) break;
  }
  yield numbered([rest]);
}

function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}
