import { type Limits, limitError } from "../../../core/limits.js";
import { viewOf } from "../../files/buffers.js";
import { badGml, excerpt } from "../faults.js";
import { type Name, Names } from "./names.js";
import { textOf } from "./text.js";

/** In place of a position, where the bytes end too soon. */
export const NEEDS_MORE = -1;

export const LESS = 0x3c;
export const SLASH = 0x2f;
export const BANG = 0x21;
export const QUESTION = 0x3f;
const GREATER = 0x3e;
const EQUALS = 0x3d;

/** 1 for each byte that a name may hold. */
const IN_NAME = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[\w:.\x80-\xff-]/.test(String.fromCharCode(byte))),
);
const LONGEST_NAME = 1024;
/** What an element or an attribute takes in memory here. */
const NODE_BYTES = 64;
/** Past this many bytes, a call into the runtime finds the next tag sooner. */
const SHORT_TEXT = 24;

/**
 * The elements of one feature as flat arrays of positions in its bytes, which are UTF-8. Elements are numbered as they
 * open, so the children of `e` are `e + 1`, `after[e + 1]`, and so on up to `after[e]`. No string is made until one is
 * asked for: XML libraries make one for every tag and text, and take several times as long.
 */
export class Tree {
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = viewOf(this.bytes);
  count = 0;
  readonly names: Name[] = [];
  readonly parent: number[] = [];
  readonly after: number[] = [];
  /** Where an element starts and ends, with its tags, and where its content does. */
  readonly outerStart: number[] = [];
  readonly outerEnd: number[] = [];
  readonly start: number[] = [];
  readonly end: number[] = [];
  /** Whether it has text of its own that is not blank. */
  readonly hasText: boolean[] = [];
  /** An element's attributes run from `firstAttribute[e]` to `firstAttribute[e + 1]`. */
  readonly firstAttribute: number[] = [0];
  readonly attributeNames: Name[] = [];
  readonly valueStart: number[] = [];
  readonly valueEnd: number[] = [];
  /** Where the last fault was found. */
  faultAt = 0;

  private readonly known = new Names();
  private readonly remembered = new Map<string, [bytes: Buffer, text: string]>();
  private nameEnd = 0;

  constructor(private readonly limits: Limits) {}

  use(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.count = 0;
  }

  /** Adds the element that starts at `start`, with all that it holds, and returns the position after it. */
  parse(start: number): number {
    const { bytes, view, hasText } = this;
    const { length } = bytes;
    let open = -1;
    let depth = 0;
    let at = start;
    do {
      while (at < length && bytes[at] <= 0x20) at++;
      if (at < length && bytes[at] !== LESS) {
        if (open < 0) throw this.broken(at);
        hasText[open] = true;
        const near = Math.min(length, at + SHORT_TEXT);
        while (at < near && bytes[at] !== LESS) at++;
        if (at === near) at = bytes.indexOf(LESS, at);
      }
      if (at < 0 || at + 1 >= length) return NEEDS_MORE;

      const mark = bytes[at + 1];
      if (mark === SLASH) {
        if (open < 0) throw this.broken(at);
        const name = this.names[open];
        this.end[open] = at;
        if (at + name.length + 2 >= length) return NEEDS_MORE;
        at =
          name.isAt(view, at + 2) && bytes[at + name.length + 2] === GREATER
            ? at + name.length + 3
            : this.close(at, name);
        this.outerEnd[open] = at;
        this.after[open] = this.count;
        open = this.parent[open];
        depth--;
      } else if (mark === BANG || mark === QUESTION) {
        if (open >= 0 && bytes[at + 2] === 0x5b) hasText[open] = true;
        at = this.skipOther(at);
      } else {
        at = this.open(at, open);
        if (at >= 0 && !this.isEmptyTag(this.count - 1)) {
          open = this.count - 1;
          this.checkDepth(++depth, at);
        }
      }
    } while (open >= 0 && at >= 0);
    return at;
  }

  /** Adds an element from its start tag alone, as if it held nothing, and returns the position after that tag. */
  open(start: number, parent: number): number {
    const { bytes } = this;
    const { length } = bytes;
    const element = this.count;
    const name = this.nameAt(start + 1, this.names[element]);
    if (!name) return NEEDS_MORE;
    let attribute = this.firstAttribute[element];
    let at = this.nameEnd;
    for (;;) {
      while (at < length && bytes[at] <= 0x20) at++;
      if (at >= length) return NEEDS_MORE;
      if (bytes[at] === GREATER || bytes[at] === SLASH) break;
      at = this.readAttribute(at, attribute++);
      if (at < 0) return at;
      this.checkCount(attribute, at);
    }
    const isEmpty = bytes[at] === SLASH;
    if (isEmpty && ++at >= length) return NEEDS_MORE;
    if (bytes[at++] !== GREATER) throw this.broken(at - 2);
    this.checkCount(element, at);
    this.names[element] = name;
    this.parent[element] = parent;
    this.outerStart[element] = start;
    this.start[element] = this.end[element] = at;
    this.outerEnd[element] = isEmpty ? at : NEEDS_MORE;
    this.hasText[element] = false;
    this.after[element] = this.count = element + 1;
    this.firstAttribute[element + 1] = attribute;
    return at;
  }

  /** Whether an element that has just been opened is `<like/>` this. */
  isEmptyTag(element: number): boolean {
    return this.outerEnd[element] >= 0;
  }

  /** Reads the end tag at `start`, which must be this name's. */
  close(start: number, name: Name | undefined): number {
    const found = this.nameAt(start + 2);
    let at = this.nameEnd;
    while (this.bytes[at] <= 0x20) at++;
    if (!found || at >= this.bytes.length) return NEEDS_MORE;
    if (!name || this.bytes[at] !== GREATER) throw this.broken(start);
    if (found.qualified === name.qualified) return at + 1;
    this.faultAt = start;
    throw badGml(`The XML has </${found.qualified}> where <${name.qualified}> should end`);
  }

  /** Passes a comment, a CDATA section, a processing instruction, or a DOCTYPE that declares nothing. */
  skipOther(start: number): number {
    const { bytes } = this;
    const head = bytes.toString("latin1", start, start + 9);
    const [opening, closing] =
      [
        ["<?", "?>"],
        ["<!--", "-->"],
        ["<![CDATA[", "]]>"],
        ["<!DOCTYPE", ">"],
      ].find(([text]) => head.startsWith(text)) ?? [];
    if (opening === undefined || closing === undefined) {
      if (head.length < 9) return NEEDS_MORE;
      throw this.broken(start);
    }
    const end = bytes.indexOf(closing, start + opening.length);
    if (end < 0) return NEEDS_MORE;
    if (closing === ">" && bytes.subarray(start, end).includes("[")) {
      this.faultAt = start;
      throw badGml(
        "The XML has a DOCTYPE with declarations of its own, and no entity is expanded",
        "If you trust the file, expand them with an XML tool first.",
      );
    }
    return end + closing.length;
  }

  /** The number of an element's attribute with this local name, or -1. */
  attribute(element: number, local: string): number {
    for (let at = this.firstAttribute[element]; at < this.firstAttribute[element + 1]; at++) {
      if (this.attributeNames[at].local === local && this.attributeNames[at].prefix !== "xmlns") return at;
    }
    return -1;
  }

  /** The value of an element's attribute. One that is the same as last time costs no new string. */
  value(element: number, local: string): string | undefined {
    const at = this.attribute(element, local);
    if (at < 0) return undefined;
    const start = this.valueStart[at];
    const last = this.remembered.get(local);
    if (last?.[0].length === this.valueEnd[at] - start && this.holdsAt(start, last[0])) return last[1];
    const bytes = Buffer.from(this.bytes.subarray(start, this.valueEnd[at]));
    const text = textOf(bytes).trim();
    this.remembered.set(local, [bytes, text]);
    return text;
  }

  /** The same, or else that of the nearest element around it that has one. */
  inherited(element: number, local: string): string | undefined {
    for (let at = element; at >= 0; at = this.parent[at]) {
      const value = this.value(at, local);
      if (value) return value;
    }
    return undefined;
  }

  /** All the text within an element, trimmed. */
  text(element: number): string {
    return textOf(this.bytes.subarray(this.start[element], this.end[element])).trim();
  }

  hasChildren(element: number): boolean {
    return this.after[element] > element + 1;
  }

  /** The first child with this local name, or -1. */
  child(element: number, local: string): number {
    for (let at = element + 1; at < this.after[element]; at = this.after[at]) {
      if (this.names[at].local === local) return at;
    }
    return -1;
  }

  checkDepth(depth: number, at: number): void {
    if (depth <= this.limits.jsonDepth) return;
    this.faultAt = at;
    throw limitError("jsonDepth", this.limits, `The XML nests at least ${depth} deep`);
  }

  broken(at: number): Error {
    this.faultAt = at;
    return badGml(`The XML is broken at ${excerpt(this.bytes.toString("utf8", at, at + 40))}`);
  }

  private checkCount(count: number, at: number): void {
    if (count < 4096 || count * NODE_BYTES <= this.limits.featureBytes) return;
    this.faultAt = at;
    throw limitError("featureBytes", this.limits, `The feature's ${count} elements take ${count * NODE_BYTES} bytes`);
  }

  private holdsAt(start: number, word: Buffer): boolean {
    const { bytes } = this;
    for (let i = word.length - 1; i >= 0; i--) if (bytes[start + i] !== word[i]) return false;
    return true;
  }

  /** Undefined where the bytes end first. Sets `nameEnd`. The `likely` one had this place in the feature before. */
  private nameAt(start: number, likely?: Name): Name | undefined {
    const { bytes } = this;
    const { length } = bytes;
    if (likely !== undefined) {
      this.nameEnd = start + likely.length;
      if (this.nameEnd < length && IN_NAME[bytes[this.nameEnd]] === 0 && likely.isAt(this.view, start)) return likely;
    }
    let at = start;
    let hash = 0;
    for (; at < length && IN_NAME[bytes[at]] === 1; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    this.nameEnd = at;
    if (at >= length) return undefined;
    if (at === start || at - start > LONGEST_NAME) throw this.broken(start - 1);
    return this.known.find(bytes, this.view, start, at, hash);
  }

  private readAttribute(start: number, attribute: number): number {
    const { bytes } = this;
    const { length } = bytes;
    const name = this.nameAt(start, this.attributeNames[attribute]);
    let at = this.nameEnd;
    while (at < length && bytes[at] <= 0x20) at++;
    if (!name || at >= length) return NEEDS_MORE;
    if (bytes[at++] !== EQUALS) throw this.broken(start);
    while (at < length && bytes[at] <= 0x20) at++;
    if (at >= length) return NEEDS_MORE;
    const quote = bytes[at++];
    if (quote !== 0x22 && quote !== 0x27) throw this.broken(start);
    this.attributeNames[attribute] = name;
    this.valueStart[attribute] = at;
    for (; at < length && bytes[at] !== quote; at++) if (bytes[at] === LESS) throw this.broken(start);
    this.valueEnd[attribute] = at;
    return at < length ? at + 1 : NEEDS_MORE;
  }
}
