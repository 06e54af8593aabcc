import { NumberText } from "../../core/attributes.js";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import type { Summary } from "../../core/summary.js";
import { sameCrs } from "../../crs/compare.js";
import { isNoCrs, NO_CRS } from "../../crs/none.js";
import { parseStoredCrs } from "../../crs/read/parse.js";
import { summarizeCrs } from "../../crs/write/summary.js";
import { isStandard } from "../../crs/write/text.js";
import { statOrNothing } from "../../io/files/output.js";
import { traitsOfName } from "../../io/formats.js";
import { openOptions } from "../../io/open-layer.js";
import { align } from "./align.js";
import { type Compared, compareItems, isSameItem, type Rules } from "./comparer.js";
import { Findings } from "./findings.js";
import type { Item } from "./item.js";
import { readJson } from "./read-json.js";
import { settleRules } from "./rules.js";
import { loadSummary, optionsOf } from "./run.js";
import { type Chosen, chosenBy, requireOneToOne } from "./selection.js";
import { settleFindings } from "./settle.js";
import { Side } from "./side.js";
import type { Verification, VerifyOptions } from "./types.js";

type Counts = Verification["features"];

/**
 * Audits a finished conversion. It reads both layers with other code than `convert()`, takes the output back to the
 * input's CRS, and recomputes its areas. Differences do not reject the promise: they make `ok` false.
 */
export async function verify(input: string, output: string, given: VerifyOptions = {}): Promise<Verification> {
  const summary = loadSummary(given.summary);
  requireOneToOne(summary);
  const stated = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const options: VerifyOptions = { ...(summary && optionsOf(summary)), ...stated };
  const sides: Side[] = [];
  try {
    sides.push(await Side.open(input, { ...options, layerMayName: traitsOfName(String(output))?.hasLayers }));
    const from = options.to ?? (isNoCrs(sides[0].reader.layer.crs) ? NO_CRS : undefined);
    sides.push(
      await Side.open(
        output,
        { from, likelyLayer: sides[0].reader.layer.table?.name, limits: options.limits, signal: options.signal },
        true,
      ),
    );
    const [before, after] = sides;
    const found = new Findings();
    const chosen = await chosenBy(summary, before.reader, options);
    if (chosen?.hasFilters)
      found.unchecked.add("The filters themselves: they were applied again by the code that convert uses.");
    const rules = await settleRules(before, after, options, summary, found, chosen?.schema);
    const features = await compareLayers(before, after, rules, options, summary, found, chosen);
    if (summary) compareSummary(summary, features, after, found);
    describeLimits(before, after, rules, found);

    const { position, height, area, length, attributes } = found.measures;
    return {
      version: 1,
      ok: found.failed === 0,
      source: summarizeCrs(before.reader.layer),
      target: summarizeCrs(after.reader.layer),
      operation: rules.journey.plan.operation,
      features,
      position: { ...position, tolerance: rules.tolerance },
      height,
      area,
      length,
      attributes: { compared: attributes.compared, different: found.counts.get("attributes") ?? 0 },
      failed: found.failed,
      failures: found.failures,
      notes: [...found.notes],
      unchecked: [...found.unchecked],
    };
  } finally {
    await Promise.all(sides.map((side) => side.close()));
  }
}

async function compareLayers(
  input: Side,
  output: Side,
  rules: Rules,
  options: VerifyOptions,
  summary: Summary | undefined,
  found: Findings,
  chosen: Chosen | undefined,
): Promise<Counts> {
  const counts: Counts = { input: 0, output: 0, compared: 0, rejected: 0, filtered: 0, missing: 0, extra: 0 };
  // With no rejects file, a summary still says how many may be absent.
  const excused = options.rejects === undefined ? (summary?.features.rejected ?? 0) : 0;
  const steps = align(
    unrejected(chosen?.items(input.items(), counts) ?? input.items(), options, counts),
    output.items(),
    (a, b) => compareItems(a, b, rules),
    (a, b) => isSameItem(a, b, rules),
  );
  async function* compared(): AsyncGenerator<Compared> {
    for await (const step of steps) {
      throwIfAborted(options.signal);
      if (step.input && step.output) {
        counts.compared++;
        yield step.compared;
      } else if (step.output) {
        counts.extra++;
        const extra = new Findings();
        extra.fail("features", `The output's feature ${step.output.number} is not in the input.`);
        yield { found: extra };
      } else if (counts.rejected < excused) {
        counts.rejected++;
        found.unchecked.add(
          "Whether the absent features are the ones that the run rejected: --rejects would show that.",
        );
      } else {
        counts.missing++;
        const { number, fault } = step.input;
        const loss = new Findings(number);
        loss.fail("features", `It is not in the output${fault === undefined ? "." : `, and cannot be read: ${fault}`}`);
        yield { found: loss };
      }
    }
  }
  const bytes = input.reader.files.reduce((sum, file) => sum + (statOrNothing(file)?.size ?? 0), 1);
  await settleFindings(compared(), rules.measures, found, { bytes, signal: options.signal });
  counts.input = counts.compared + counts.rejected + counts.filtered + counts.missing;
  counts.output = counts.compared + counts.extra;
  return counts;
}

/** The input less the features that the rejects file lists, which it does in order. */
async function* unrejected(input: AsyncIterable<Item>, options: VerifyOptions, counts: Counts): AsyncGenerator<Item> {
  const numbers = rejectedNumbers(options);
  try {
    let next = await numbers.next();
    for await (const item of input) {
      if (item.number !== next.value) yield item;
      else {
        counts.rejected++;
        next = await numbers.next();
      }
    }
    if (next.done) return;
    const reason = `${options.rejects} lists feature ${next.value} out of order, or past the end of the input. Pass the rejects file of this run.`;
    throw new GroundgridError("BAD_OPTION", reason, { file: options.rejects });
  } finally {
    await numbers.return(undefined);
  }
}

async function* rejectedNumbers({ rejects, limits, signal }: VerifyOptions): AsyncGenerator<number, undefined> {
  if (rejects === undefined) return;
  const lines = traitsOfName(rejects)?.isSequence ?? false;
  for await (const { properties } of readJson(rejects, lines, openOptions({ limits, signal }, rejects))) {
    const number = properties.get("reject_feature");
    if (number instanceof NumberText) yield Number(number.text);
    else {
      const reason = `${rejects} has a feature with no reject_feature. Pass the file that convert wrote with --rejects.`;
      throw new GroundgridError("BAD_OPTION", reason, { file: rejects });
    }
  }
}

function compareSummary({ features, target }: Summary, counts: Counts, output: Side, found: Findings): void {
  if (features.read !== counts.input || features.written !== counts.output) {
    const told = `The run read ${features.read} features and wrote ${features.written}`;
    found.fail("summary", `${told}, but the input has ${counts.input} and the output ${counts.output}.`);
  }
  const { crs } = output.reader.layer;
  if (!sameCrs(parseStoredCrs(target.definition), crs)) {
    found.fail("summary", `The run wrote ${target.name}, but the output declares ${crs.name}.`);
  }
}

function describeLimits(input: Side, output: Side, { journey, measures }: Rules, found: Findings): void {
  const { notes, unchecked, counts } = found;
  if (found.measures.area.compared > 0 && measures.unit !== "m2") notes.add(`The areas are in ${measures.unit}.`);
  if (journey.plan.shifts.length > 0 && (counts.has("position") || counts.has("height"))) {
    notes.add("If the run changed frame in another way, pass its frame and height flags, or its --summary.");
  }
  if (counts.has("features"))
    notes.add("If the run skipped features, pass its --rejects file, and if it filtered them, its --summary.");
  if (measures.passedOver.size > 0) {
    unchecked.add(`Fields that the two layers alone do not determine: ${[...measures.passedOver].join(", ")}.`);
  }
  if (journey.moves) unchecked.add("The projection's formulas: the way back is groundgrid's own inverse.");
  if (!isStandard(output.reader.layer.crs)) unchecked.add("The standard grid that other software is told of.");
  if (output.reader.traits.witness === "sqlite") unchecked.add("The output's spatial index.");
  for (const { witness, title } of [input.reader.traits, output.reader.traits]) {
    if (!witness) unchecked.add(`How the ${title} is parsed: it was read by the same code that convert uses.`);
  }
}
