import type { Batch } from "../../../core/batch.js";
import { GroundgridError } from "../../../core/errors.js";
import { grown } from "../../../core/grown.js";
import { readNumber } from "../../json/read-number.js";
import { badGml, excerpt } from "../faults.js";
import type { Tree } from "../xml/tree.js";
import { Tag, tagOf } from "./vocabulary.js";

/** What holds for positions that do not say otherwise. */
export interface Axes {
  isSwapped: boolean;
  /** The CRS, or an envelope around the feature, has three axes. */
  suggestsZ: boolean;
}

const COMMA = 0x2c;
const DOUBLE = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Reads GML's four ways to write positions. */
export class Positions {
  private values = new Float64Array(1024);

  constructor(private readonly tree: Tree) {}

  /** Adds the vertices of a `pos`, `posList`, `coordinates`, `coord` or corner. */
  read(batch: Batch, element: number, axes: Axes): void {
    const tag = tagOf(this.tree.names[element]);
    if (tag === Tag.Coordinates) this.readTuples(batch, element, axes);
    else {
      const count = tag === Tag.Coord ? this.readCoord(element) : this.readList(element);
      if (count > 0) this.add(batch, count, tag === Tag.PosList ? this.dimensionOf(element, count, axes) : count, axes);
    }
  }

  private add(batch: Batch, count: number, dimension: number, { isSwapped }: Axes): void {
    if (dimension !== 2 && dimension !== 3) throw badGml(`A position has ${dimension} coordinates, not 2 or 3`);
    if (count % dimension !== 0)
      throw badGml(`A list has ${count} numbers, which make no positions of ${dimension} each`);
    batch.reserve(count / dimension);
    const { values } = this;
    const { xy } = batch;
    const z = dimension === 3 ? batch.needZ() : batch.z;
    const x = isSwapped ? 1 : 0;
    let vertex = batch.vertexCount;
    for (let at = 0; at < count; at += dimension, vertex++) {
      xy[2 * vertex] = values[at + x];
      xy[2 * vertex + 1] = values[at + 1 - x];
      if (z) z[vertex] = dimension === 3 ? values[at + 2] : Number.NaN;
    }
    batch.vertexCount = vertex;
  }

  /** As it is stated. If it is not: by `count`, by which way a ring closes, and then by the CRS. */
  private dimensionOf(list: number, count: number, { suggestsZ }: Axes): number {
    const { tree, values } = this;
    const stated = statedDimension(tree, list);
    if (stated !== undefined) return Number(stated);
    const positions = Number(tree.value(list, "count"));
    if (count === 2 * positions || count === 3 * positions) return count / positions;
    if (count % 3 !== 0) return 2;
    const closes = (size: number): boolean =>
      count % size === 0 && values[0] === values[count - size] && values[1] === values[count - size + 1];
    return isRing(tree, list) && closes(2) !== closes(3) ? (closes(3) ? 3 : 2) : suggestsZ ? 3 : 2;
  }

  private readList(element: number): number {
    const { bytes, view } = this.tree;
    const end = this.tree.end[element];
    let at = this.tree.start[element];
    for (let count = 0; ; count++) {
      while (bytes[at] <= 0x20 && at < end) at++;
      if (at >= end) return count;
      if (count === this.values.length) this.grow();
      at = readNumber(bytes, view, at, this.values, count);
      if (at < 0 || (at < end && bytes[at] > 0x20)) break;
    }
    const text = this.tree.text(element);
    return text === "" ? 0 : this.readWords(text.split(/\s+/));
  }

  private readCoord(coord: number): number {
    const { tree } = this;
    const [x, y, z] = ["X", "Y", "Z"].map((name) => tree.child(coord, name));
    return this.readWords((z < 0 ? [x, y] : [x, y, z]).map((child) => (child < 0 ? "" : tree.text(child))));
  }

  private readTuples(batch: Batch, element: number, axes: Axes): void {
    const { tree } = this;
    if (hasUsualMarks(tree, element) && this.readPairs(batch, element, axes)) return;
    const [decimal, cs, ts] = marksOf(tree, element);
    const split = (text: string, mark: string): string[] => text.trim().split(mark === "" ? /\s+/ : mark);
    const text =
      cs === ""
        ? tree.text(element)
        : tree
            .text(element)
            .split(cs)
            .map((part) => part.trim())
            .join(cs);
    for (const tuple of text === "" ? [] : split(text, ts)) {
      if (tuple.trim() === "") continue;
      const count = this.readWords(split(tuple, cs).map((word) => word.replace(decimal, ".")));
      this.add(batch, count, count, axes);
    }
  }

  /** Nearly all are `x,y x,y`. False, with nothing added, for any other. */
  private readPairs(batch: Batch, element: number, axes: Axes): boolean {
    const { bytes, view } = this.tree;
    const end = this.tree.end[element];
    let count = 0;
    for (let at = this.tree.start[element]; ; count += 2) {
      while (bytes[at] <= 0x20 && at < end) at++;
      if (at >= end) break;
      if (count === this.values.length) this.grow();
      at = readNumber(bytes, view, at, this.values, count);
      if (at < 0 || bytes[at] !== COMMA) return false;
      at = readNumber(bytes, view, at + 1, this.values, count + 1);
      if (at < 0 || (at < end && bytes[at] > 0x20)) return false;
    }
    this.add(batch, count, 2, axes);
    return true;
  }

  /** XML's numbers are more than JSON's: `+1`, `.5` and `007` too. */
  private readWords(words: readonly string[]): number {
    while (words.length > this.values.length) this.grow();
    words.forEach((word, i) => {
      this.values[i] = Number(word);
      if (DOUBLE.test(word) && Number.isFinite(this.values[i])) return;
      const reason = `A coordinate is ${excerpt(word)}, not a finite number. Mend it at its source.`;
      throw new GroundgridError("BAD_COORDINATE", reason);
    });
    return words.length;
  }

  private grow(): void {
    this.values = grown(this.values, 2 * this.values.length);
  }
}

/** True only where {@link Positions} is sure to find no Z in these elements, given axes that suggest none. */
export function isSurelyFlat(tree: Tree, first: number, end: number): boolean {
  for (let element = first; element < end; element++) {
    const tag = tagOf(tree.names[element]);
    if (tag === Tag.PosList) {
      const stated = statedDimension(tree, element);
      if (stated !== undefined ? stated !== "2" : tree.attribute(element, "count") >= 0) return false;
      if (stated === undefined && isRing(tree, element) && !endsAsItStarts(tree, element)) return false;
    } else if (tag === Tag.Pos) {
      if (skipWords(tree, element, 2) < trimmedEnd(tree, element)) return false;
    } else if (tag === Tag.Coordinates) {
      if (!hasUsualMarks(tree, element) || !holdsPairs(tree, element)) return false;
    } else if (tag === Tag.Coord && tree.child(element, "Z") >= 0) return false;
  }
  return true;
}

/** GML 3.0 called it `dimension`. */
function statedDimension(tree: Tree, list: number): string | undefined {
  return tree.value(list, "dimension") ?? tree.inherited(list, "srsDimension");
}

function isRing(tree: Tree, list: number): boolean {
  return tree.names[tree.parent[list]].local === "LinearRing";
}

/** The decimal mark, and what parts coordinates and tuples. A blank is "". */
function marksOf(tree: Tree, element: number): [decimal: string, cs: string, ts: string] {
  return [tree.value(element, "decimal") || ".", tree.value(element, "cs") ?? ",", tree.value(element, "ts") ?? ""];
}

function hasUsualMarks(tree: Tree, element: number): boolean {
  const [decimal, cs, ts] = marksOf(tree, element);
  return decimal === "." && cs === "," && ts === "";
}

/** Whether there are two numbers to each comma. */
function holdsPairs({ bytes, start, end }: Tree, element: number): boolean {
  let balance = 0;
  for (let at = start[element], isInside = false; at < end[element]; at++) {
    const isDigit = bytes[at] > 0x20 && bytes[at] !== COMMA;
    balance += bytes[at] === COMMA ? -2 : isDigit && !isInside ? 1 : 0;
    isInside = isDigit;
  }
  return balance === 0;
}

/** Whether the last two words are the first two. */
function endsAsItStarts(tree: Tree, list: number): boolean {
  const { bytes } = tree;
  let first = tree.start[list];
  while (bytes[first] <= 0x20) first++;
  const length = skipWords(tree, list, 2) - first;
  const last = trimmedEnd(tree, list) - length;
  for (let i = 0; i < length; i++) if (bytes[first + i] !== bytes[last + i]) return false;
  return bytes[last - 1] <= 0x20;
}

function skipWords({ bytes, start, end }: Tree, element: number, count: number): number {
  let at = start[element];
  for (let word = 0; word < count; word++) {
    while (at < end[element] && bytes[at] <= 0x20) at++;
    while (at < end[element] && bytes[at] > 0x20) at++;
  }
  return at;
}

function trimmedEnd({ bytes, start, end }: Tree, element: number): number {
  let at = end[element];
  while (at > start[element] && bytes[at - 1] <= 0x20) at--;
  return at;
}
