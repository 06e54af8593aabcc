import { GroundgridError } from "../../core/errors.js";
import { type AttributeRules, compareAttributes } from "./attributes.js";
import { Findings } from "./findings.js";
import { comparePaths, type GeometryRules } from "./geometry.js";
import { closed, type Item, type Path, sizeOf } from "./item.js";
import type { Journey } from "./journey.js";
import { type Claim, claimOf, type MeasureCheck } from "./measures.js";
import { compareNesting } from "./nesting.js";

export interface Rules extends GeometryRules, AttributeRules {
  journey: Journey;
  measures: MeasureCheck;
  /** How far writing may have moved a vertex, in metres. */
  rounding: number;
}

export interface Compared {
  found: Findings;
  /** Where the run added measures: they are checked later, many at a time. */
  measured?: { claim: Claim; paths: readonly Path[] };
}

/** All the other checks on a feature of the input and its counterpart. */
export async function compareItems(input: Item, output: Item, rules: Rules): Promise<Compared> {
  const found = new Findings(input.number);
  if (output.fault !== undefined) {
    found.fail("geometry", `The output's feature ${output.number} cannot be read: ${output.fault}`);
    return { found };
  }
  const added = compareAttributes(input, output, rules, found);
  const originals = await compareGeometry(input, output, rules, found);
  if (!originals || added.size === 0) return { found };

  // A run measures before it rounds, so the input's own vertices give the closer check, unless the run added more.
  const isWhole = originals.every((path, i) => sizeOf(path) === sizeOf(output.paths[i]));
  const exact = isWhole && (await rules.journey.forth(originals));
  if (!Array.isArray(exact))
    return { found, measured: { claim: claimOf(added, output.properties, rules.rounding), paths: output.paths } };
  const paths = exact.map(({ role, xy }, i) => ({ role: output.paths[i].role ?? role, xy }));
  return { found, measured: { claim: claimOf(added, output.properties, 0), paths } };
}

/** Whether the two are one feature, whatever was added to it. */
export async function isSameItem(input: Item, output: Item, rules: Rules): Promise<boolean> {
  if (input.fault !== undefined || output.fault !== undefined || input.paths.length !== output.paths.length)
    return false;
  const found = new Findings();
  compareAttributes(input, output, rules, found);
  if (found.failed === 0) await compareGeometry(input, output, rules, found);
  return found.failed === 0;
}

async function compareGeometry(input: Item, output: Item, rules: Rules, found: Findings): Promise<Path[] | undefined> {
  // Sorting the rings of a polygon can show it to be several.
  const isSplit = input.type === "Polygon" && output.type === "MultiPolygon";
  if (input.type && output.type && input.type !== output.type && !isSplit) {
    found.fail("geometry", `The geometry is ${input.type} in the input, and ${output.type} in the output.`);
    return undefined;
  }
  const back = await rules.journey.back(output.paths);
  if (back instanceof GroundgridError) {
    found.fail("position", `The output cannot be taken back to the input's CRS. ${back.reason}`);
    return undefined;
  }
  const originals = comparePaths(input.paths.map(closed), output.paths, back, rules, found);
  if (originals) compareNesting(originals, output.paths, !rules.ruler.system.projection, found);
  return originals;
}
