import { excerpt } from "../catalogue/names.js";
import { decimal } from "./proj-terms.js";
import { badSyntax } from "./refusals.js";

/** `KEYWORD[value, …, CHILD[…], …]`. A bare word, such as an axis direction, is a value like a quoted text. */
export interface WktNode {
  keyword: string;
  values: (string | number)[];
  children: WktNode[];
}

const MAX_DEPTH = 16;

/** Reads WKT of any version as a tree. ESRI writes a compound CRS as two nodes side by side, so there may be several. */
export function parseWktTree(text: string): WktNode[] {
  const word = /\s*([^\s,"[\]()]+)/y;
  let at = 0;

  function fail(expected: string): never {
    const rest = text.slice(at).trim();
    const found = rest ? `has "${excerpt(rest)}" at character ${at + 1}` : "is cut short";
    throw badSyntax(`The WKT ${found}, where ${expected} should be.`);
  }

  function take(marks: string): boolean {
    while (/\s/.test(text.charAt(at))) at++;
    if (at >= text.length || !marks.includes(text[at])) return false;
    at++;
    return true;
  }

  function quoted(): string {
    const start = at;
    // A quotation mark inside a text is doubled.
    for (at = text.indexOf('"', at); at >= 0 && text[at + 1] === '"'; ) at = text.indexOf('"', at + 2);
    if (at >= 0) return text.slice(start, at++).replaceAll('""', '"');
    at = text.length;
    return fail("a closing quotation mark");
  }

  function item(parent: WktNode, depth: number): void {
    if (take('"')) {
      parent.values.push(quoted());
      return;
    }
    word.lastIndex = at;
    const token = word.exec(text)?.[1] ?? fail("a value");
    at = word.lastIndex;
    if (!take("[(")) {
      parent.values.push(Number.isNaN(decimal(token)) ? token : decimal(token));
      return;
    }
    if (depth > MAX_DEPTH) throw badSyntax("The WKT is nested more deeply than any CRS is.");
    const node: WktNode = { keyword: token.toUpperCase(), values: [], children: [] };
    do item(node, depth + 1);
    while (take(","));
    if (!take("])")) fail("a comma or a closing bracket");
    parent.children.push(node);
  }

  const top: WktNode = { keyword: "", values: [], children: [] };
  do item(top, 0);
  while (take(",") || /^[a-z]/i.test(text.charAt(at)));
  if (at < text.length || top.values.length > 0) fail("its end");
  return top.children;
}

export function childrenOf(node: WktNode | undefined, ...keywords: string[]): WktNode[] {
  return node?.children.filter(({ keyword }) => keywords.includes(keyword)) ?? [];
}

export function childOf(node: WktNode | undefined, ...keywords: string[]): WktNode | undefined {
  return childrenOf(node, ...keywords)[0];
}

export function requiredChild(node: WktNode, ...keywords: string[]): WktNode {
  const child = childOf(node, ...keywords);
  if (!child) throw badSyntax(`${node.keyword}["${nameOf(node)}"] has no ${keywords[0]}.`);
  return child;
}

export function nameOf(node: WktNode | undefined): string {
  return String(node?.values[0] ?? "");
}

export function numberOf(node: WktNode, index: number): number {
  const value = node.values[index];
  if (typeof value === "number") return value;
  throw badSyntax(
    `${node.keyword}["${nameOf(node)}"] has ${value === undefined ? "nothing" : `"${value}"`} where a number should be.`,
  );
}

/** A node's registered code, such as "EPSG:4326". */
export function idOf(node: WktNode | undefined): string | undefined {
  const ids = childrenOf(node, "ID", "AUTHORITY").map(({ values }) => `${values[0]}:${values[1]}`.toUpperCase());
  return ids.find((id) => /^(EPSG|ESRI):\d+$/.test(id));
}
