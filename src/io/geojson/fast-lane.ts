import { type Batch, KIND_NAMES, Kind, Role } from "../../core/batch.js";
import { tidyRings } from "../../geometry/rings.js";
import type { JsonAttributes } from "../json/attributes.js";
import { Literal } from "../json/literal.js";
import { readNumber } from "../json/read-number.js";
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  matches,
  OPEN_BRACE,
  OPEN_BRACKET,
  skipColon,
  skipSpace,
  skipString,
  skipValue,
} from "../json/scan.js";
import { skipPairs } from "./skip-pairs.js";

const quoted = (word: string): Buffer => Buffer.from(`"${word}"`);
const TYPE = quoted("type");
const FEATURE = quoted("Feature");
const PROPERTIES = quoted("properties");
const GEOMETRY = quoted("geometry");
const COORDINATES = quoted("coordinates");
const BBOX = quoted("bbox");
const CRS = quoted("crs");
const NULL = Buffer.from("null");
const TYPE_NAMES = KIND_NAMES.map(quoted);

/** How most files spell the start of a feature, and of each kind of geometry. */
const USUAL_START = new Literal('{"type":"Feature","properties":');
const USUAL_GEOMETRY = new Literal(',"geometry":{"type":');
const USUAL_KINDS = KIND_NAMES.map((name) => new Literal(`"${name}","coordinates":`));

/** How many brackets open the coordinates of each kind. */
const BRACKETS = [0, 1, 2, 2, 3, 3, 4];
/** How deep a feature nests down to the positions of a MultiPolygon. */
const GEOMETRY_DEPTH = 6;
const DECLINED = -1;

/**
 * Reads ordinary features straight from their bytes. It checks all that it passes over, and declines whatever is
 * malformed or unusual, so the general reader alone decides what is an error. Private methods return the position after
 * what they read, or a negative number to decline.
 */
export class FastLane {
  /** The text of a `crs` member that is known to name the layer's CRS. */
  knownCrs: Buffer | undefined;
  private kind: Kind = Kind.Null;
  private isSkimmed = false;
  private isUsual = true;
  private readonly extra = new Float64Array(1);

  constructor(
    private readonly attributes: JsonAttributes,
    private readonly degrees: boolean,
    private readonly depth: number,
  ) {}

  /** Adds the feature between `start` and `end` to the batch, or returns false having added nothing. */
  read(batch: Batch, start: number, end: number): boolean {
    this.isSkimmed = false;
    this.isUsual ||= batch.count === 0;
    if (this.depth < GEOMETRY_DEPTH) return false;
    if (
      !this.stands(batch, this.usualFeature(batch, start) === end) &&
      !this.stands(batch, this.feature(batch, start) === end)
    )
      return false;
    const first = batch.firstPath[batch.count];
    if (this.kind === Kind.Polygon && !this.isSkimmed && tidyRings(batch, first, this.degrees) > 1)
      this.kind = Kind.MultiPolygon;
    batch.endFeature(this.kind);
    return true;
  }

  /** Takes back what an attempt has added, unless it has succeeded. */
  private stands(batch: Batch, hasSucceeded: boolean): boolean {
    if (hasSucceeded) return true;
    const { attributes } = this;
    batch.abandonFeature();
    attributes.entryEnd = attributes.firstEntry[batch.count];
    attributes.hasProperties[batch.count] = 0;
    this.isSkimmed = false;
    return false;
  }

  /** {@link feature} for the usual members in their usual order, with no blanks. */
  private usualFeature(batch: Batch, start: number): number {
    const { bytes, view } = this.attributes;
    if (!this.isUsual || !USUAL_START.isAt(view, start)) return DECLINED;
    // Until it has succeeded, so that a file with other members after these is not read twice throughout.
    this.isUsual = false;
    let at = this.properties(batch, start + USUAL_START.length);
    if (at < 0 || !USUAL_GEOMETRY.isAt(view, at)) return DECLINED;
    at += USUAL_GEOMETRY.length;
    let kind = Kind.MultiPolygon as number;
    while (kind > Kind.Null && !USUAL_KINDS[kind].isAt(view, at)) kind--;
    if (kind === Kind.Null) return DECLINED;
    this.kind = kind as Kind;
    at = this.coordinates(batch, at + USUAL_KINDS[kind].length);
    this.isUsual = at > 0 && bytes[at] === CLOSE_BRACE && bytes[at + 1] === CLOSE_BRACE;
    return this.isUsual ? at + 2 : DECLINED;
  }

  private feature(batch: Batch, start: number): number {
    const { attributes } = this;
    const { bytes } = attributes;
    if (bytes[start] !== OPEN_BRACE) return DECLINED;
    let typed = false;
    let located = false;
    let described = false;
    for (let at = start; ; ) {
      const key = skipSpace(bytes, at + 1);
      const keyEnd = skipString(bytes, key);
      const value = skipColon(bytes, keyEnd);
      if (value < 0) return DECLINED;
      if (matches(bytes, key, TYPE)) {
        typed = true;
        at = matches(bytes, value, FEATURE) ? value + FEATURE.length : DECLINED;
      } else if (matches(bytes, key, PROPERTIES)) {
        at = described ? DECLINED : this.properties(batch, value);
        described = true;
      } else if (matches(bytes, key, GEOMETRY)) {
        at = located ? DECLINED : this.geometry(batch, value);
        located = true;
      } else if (matches(bytes, key, CRS)) at = this.crs(value);
      else {
        at = skipValue(bytes, value, this.depth - 1);
        for (let i = key; i < keyEnd; i++) if (bytes[i] === BACKSLASH) return DECLINED;
        if (!matches(bytes, key, BBOX)) attributes.addEntry(key, keyEnd, value, at, 1);
      }
      if (at < 0) return DECLINED;
      at = skipSpace(bytes, at);
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_BRACE && typed && located ? at + 1 : DECLINED;
    }
  }

  private crs(start: number): number {
    const known = this.knownCrs;
    return known && matches(this.attributes.bytes, start, known) ? start + known.length : DECLINED;
  }

  private properties(batch: Batch, start: number): number {
    const { attributes } = this;
    const { bytes } = attributes;
    if (bytes[start] !== OPEN_BRACE) return matches(bytes, start, NULL) ? start + NULL.length : DECLINED;
    attributes.hasProperties[batch.count] = 1;
    let at = skipSpace(bytes, start + 1);
    if (bytes[at] === CLOSE_BRACE) return at + 1;
    for (;;) {
      const keyEnd = skipString(bytes, at);
      const value = skipColon(bytes, keyEnd);
      const valueEnd = value < 0 ? value : skipValue(bytes, value, this.depth - 2);
      if (valueEnd < 0) return DECLINED;
      attributes.addEntry(at, keyEnd, value, valueEnd, 0);
      at = skipSpace(bytes, valueEnd);
      if (bytes[at] !== COMMA) return bytes[at] === CLOSE_BRACE ? at + 1 : DECLINED;
      at = skipSpace(bytes, at + 1);
    }
  }

  private geometry(batch: Batch, start: number): number {
    const { bytes } = this.attributes;
    this.kind = Kind.Null;
    if (bytes[start] !== OPEN_BRACE) return matches(bytes, start, NULL) ? start + NULL.length : DECLINED;
    let coordinates = DECLINED;
    let read = false;
    let at = start;
    do {
      const key = skipSpace(bytes, at + 1);
      const value = skipColon(bytes, skipString(bytes, key));
      if (value < 0) return DECLINED;
      if (matches(bytes, key, TYPE) && this.kind === Kind.Null) {
        let kind = Kind.MultiPolygon as number;
        while (kind > Kind.Null && !matches(bytes, value, TYPE_NAMES[kind])) kind--;
        this.kind = kind as Kind;
        at = kind > Kind.Null ? value + TYPE_NAMES[kind].length : DECLINED;
      } else if (matches(bytes, key, COORDINATES) && coordinates < 0) {
        coordinates = value;
        read = this.kind !== Kind.Null;
        at = read ? this.coordinates(batch, value) : skipValue(bytes, value, this.depth - 2);
      } else if (matches(bytes, key, BBOX)) at = skipValue(bytes, value, this.depth - 2);
      else at = matches(bytes, key, CRS) ? this.crs(value) : DECLINED;
      if (at < 0) return DECLINED;
      at = skipSpace(bytes, at);
    } while (bytes[at] === COMMA);
    if (bytes[at] !== CLOSE_BRACE || this.kind === Kind.Null || coordinates < 0) return DECLINED;
    return read || this.coordinates(batch, coordinates) > 0 ? at + 1 : DECLINED;
  }

  private coordinates(batch: Batch, start: number): number {
    const { kind } = this;
    const after = batch.isSkimmed && kind !== Kind.Point ? this.skim(batch, start) : DECLINED;
    if (after > 0) return after;
    if (kind >= Kind.MultiLineString) return this.paths(batch, start, BRACKETS[kind]);
    const end = kind === Kind.Point ? this.position(batch, start) : this.positions(batch, start);
    batch.endPath(kind === Kind.LineString ? Role.Line : Role.Points);
    return end;
  }

  /** Reads only the first position, where all are pairs. A Polygon of several rings is declined: it may be several. */
  private skim(batch: Batch, start: number): number {
    const { bytes, view } = this.attributes;
    const end = skipPairs(bytes, view, start, BRACKETS[this.kind], this.kind === Kind.Polygon);
    if (end < 0) return DECLINED;
    let first = start;
    for (let depth = 1; depth < BRACKETS[this.kind]; depth++) first = skipSpace(bytes, first + 1);
    if (this.position(batch, first) < 0) return DECLINED;
    batch.endPath(Role.Points);
    this.isSkimmed = true;
    return end;
  }

  /** A list of lines or of rings, or at four brackets a list of those. */
  private paths(batch: Batch, start: number, brackets: number): number {
    const { bytes } = this.attributes;
    if (bytes[start] !== OPEN_BRACKET) return DECLINED;
    const isLine = this.kind === Kind.MultiLineString;
    let at = start;
    do {
      const item = skipSpace(bytes, at + 1);
      const first = batch.pathCount;
      const isFirst = at === start;
      at = brackets === 4 ? this.paths(batch, item, 3) : this.positions(batch, item);
      if (at < 0) return DECLINED;
      if (brackets === 4) tidyRings(batch, first, this.degrees);
      else batch.endPath(isLine ? Role.Line : isFirst ? Role.Shell : Role.Hole);
      at = skipSpace(bytes, at);
    } while (bytes[at] === COMMA);
    return bytes[at] === CLOSE_BRACKET ? at + 1 : DECLINED;
  }

  private positions(batch: Batch, start: number): number {
    const { bytes, view } = this.attributes;
    if (bytes[start] !== OPEN_BRACKET) return DECLINED;
    let at = start;
    do {
      const position = at + 1;
      // First as `[x,y]` with no blanks, which is how most files spell it.
      batch.reserve(1);
      const index = 2 * batch.vertexCount;
      const isPlain = bytes[position] === OPEN_BRACKET && batch.z === null && batch.m === null;
      at = isPlain ? readNumber(bytes, view, position + 1, batch.xy, index) : DECLINED;
      at = at > 0 && bytes[at] === COMMA ? readNumber(bytes, view, at + 1, batch.xy, index + 1) : DECLINED;
      if (at > 0 && bytes[at++] === CLOSE_BRACKET) batch.vertexCount++;
      else at = this.position(batch, skipSpace(bytes, position));
      if (at < 0) return DECLINED;
      at = skipSpace(bytes, at);
    } while (bytes[at] === COMMA);
    return bytes[at] === CLOSE_BRACKET ? at + 1 : DECLINED;
  }

  private position(batch: Batch, start: number): number {
    const { bytes, view } = this.attributes;
    if (bytes[start] !== OPEN_BRACKET) return DECLINED;
    batch.reserve(1);
    const vertex = batch.vertexCount;
    if (batch.z) batch.z[vertex] = Number.NaN;
    if (batch.m) batch.m[vertex] = Number.NaN;
    let at = start;
    let count = 0;
    do {
      const flat = count < 2;
      at = readNumber(
        bytes,
        view,
        skipSpace(bytes, at + 1),
        flat ? batch.xy : this.extra,
        flat ? 2 * vertex + count : 0,
      );
      if (at < 0 || count === 4) return DECLINED;
      if (!flat) (count === 2 ? batch.needZ() : batch.needM())[vertex] = this.extra[0];
      count++;
      at = skipSpace(bytes, at);
    } while (bytes[at] === COMMA);
    batch.vertexCount++;
    return count >= 2 && bytes[at] === CLOSE_BRACKET ? at + 1 : DECLINED;
  }
}
