import type { Extent } from "../../core/crs.js";
import { badOption } from "../../core/errors.js";
import { ADDED_NAME, type Field, type Layer } from "../../core/layer.js";
import type { Limits } from "../../core/limits.js";
import { kindOf } from "../../core/options.js";
import type { Warn } from "../../core/warnings.js";
import type { StageSpec } from "../../stages/chain.js";
import { spellingAmong } from "../../stages/select/field-search.js";
import { type Pick, parsePicks } from "../../stages/select/picks.js";
import { isInteger } from "../../stages/select/sql/compile.js";
import { type Expression, fieldsOf, parseCondition, partsOf, termsOf } from "../../stages/select/sql/parse.js";
import type { Choice } from "./choice.js";

/** The stages of a {@link Choice}. Plain data. */
export interface Selection {
  /** Those that need only the input. They hold the guard, and go before all others. */
  before: StageSpec[];
  /** The condition on added fields, and the choice of fields. */
  after: StageSpec[];
  picks?: Pick[];
}

export interface Setting {
  /** Whether the run measures anything, and so adds fields. */
  addsFields?: boolean;
  /** The field that an overlay adds, beside `share`. */
  zoneField?: string;
  /** The input's columns, where their types can be known. It may cost a pass. */
  columns(): Promise<readonly Field[]>;
  epoch?: number;
  limits?: Partial<Limits>;
  signal?: AbortSignal;
  warn: Warn;
}

/** Refuses what is wrong whatever the layer. */
export function parseChoice({ where, bbox, intersects, select }: Choice): { condition?: Expression; picks?: Pick[] } {
  if (where !== undefined && typeof where !== "string") throw badOption(`where takes SQL text, not ${kindOf(where)}.`);
  if (intersects !== undefined && (typeof intersects !== "string" || intersects === "-"))
    throw badOption("--intersects takes the path of a layer of polygons.");
  if (bbox !== undefined && !(Array.isArray(bbox) && bbox.length === 4 && bbox.every(Number.isFinite)))
    throw badOption("--bbox takes four numbers: XMIN,YMIN,XMAX,YMAX.");
  return {
    condition: where === undefined ? undefined : parseCondition(where),
    picks: select === undefined ? undefined : parsePicks(select),
  };
}

export async function planSelection(layer: Layer, choice: Choice, setting: Setting): Promise<Selection> {
  const { condition, picks } = parseChoice(choice);
  const { addsFields, zoneField } = setting;
  if (zoneField !== undefined && !picks?.some(({ from }) => from === zoneField))
    picks?.push({ name: zoneField, from: zoneField });
  const integers = condition && dividesFields(condition) ? (await setting.columns()).filter(isWhole) : [];
  const where = (terms: Expression[]): StageSpec[] => {
    const all: Expression = { op: "AND", args: terms };
    const wanted = { flag: "--where", names: fieldsOf(all) };
    return terms.length === 0
      ? []
      : [{ name: "where", condition: all, wanted, integers: integers.map(({ name }) => name) }];
  };
  const ofOverlay = zoneField === undefined ? [] : [zoneField, "share"];
  const isAdded = (name: string): boolean =>
    (addsFields && ADDED_NAME.test(name.toLowerCase())) || spellingAmong(name, ofOverlay) !== undefined;
  const isLate = (term: Expression): boolean => fieldsOf(term).some(isAdded);
  const terms = condition ? termsOf(condition) : [];
  const before: StageSpec[] = [...where(terms.filter((term) => !isLate(term))), { name: "guard" }];
  const selection: Selection = { before, after: where(terms.filter(isLate)), picks };

  if (choice.bbox) before.push({ name: "box", boxes: boxesOf(choice.bbox, layer) });
  if (choice.intersects !== undefined) {
    const mask = await (await import("./mask.js")).readMask(choice.intersects, layer, setting);
    before.push({ name: "intersects", mask });
  }
  if (picks)
    selection.after.push({ name: "fields", picks, wanted: { flag: "--select", names: picks.map(({ from }) => from) } });
  return selection;
}

/** Whether the answer turns on which fields are integers. */
function dividesFields(condition: Expression): boolean {
  return partsOf(condition).some((part) => part.op === "/" && isInteger(part, () => true) && fieldsOf(part).length > 0);
}

function isWhole({ type, decimals, storage }: Field): boolean {
  return type === "number" && decimals === 0 && !storage?.startsWith("float");
}

/** In degrees, a box from an eastern longitude to a western one spans the antimeridian, as in RFC 7946. */
function boxesOf([west, south, east, north]: Readonly<Extent>, { crs }: Layer): Extent[] {
  if (south <= north && west <= east) return [[west, south, east, north]];
  const turn = 360 / crs.unit.size;
  if (south > north || crs.projection || west < 0 || east > 0)
    throw badOption("--bbox takes XMIN,YMIN,XMAX,YMAX, and here a minimum is more than its maximum.");
  return [
    [west, south, east + turn, north],
    [west - turn, south, east, north],
  ];
}
