import { getManyValues, isMany, none } from "stream-chain/core";
import { jsonParser, type Token } from "stream-json/core/parser.js";
import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { DEEPEST_JSON, DEFAULT_LIMITS, type Limits } from "../../core/limits.js";
import { explainFault } from "./faults.js";

const SLICE = 65_536;

/** Reads any JSON text with stream-json, whose tokens keep a number's digits. */
export function parseValue(text: string, limits: Limits): Value {
  const tokenize = jsonParser({ streamValues: false, maxDepth: limits.jsonDepth, maxPackedLength: text.length });
  const root: Value[] = [];
  const open: (Value[] | Members)[] = [root];
  let key = "";

  function add(value: Value): void {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else parent.set(key, value);
  }
  function feed(piece: string | typeof none): void {
    let tokens: ReturnType<typeof tokenize>;
    try {
      tokens = tokenize(piece as string);
    } catch {
      throw explainFault(Buffer.from(text), limits);
    }
    for (const token of isMany(tokens) ? (getManyValues(tokens) as Token[]) : []) {
      if (token.name === "startObject" || token.name === "startArray") {
        const container = token.name === "startArray" ? [] : new Map<string, Value>();
        add(container);
        open.push(container);
      } else if (token.name === "endObject" || token.name === "endArray") open.pop();
      else if (token.name === "keyValue") key = token.value;
      else if (token.name === "numberValue") add(new NumberText(token.value));
      else if ("value" in token) add(token.value);
    }
  }

  for (let at = 0; at < text.length; at += SLICE) feed(text.slice(at, at + SLICE));
  feed(none);
  if (root.length !== 1 || open.length !== 1) throw explainFault(Buffer.from(text), limits);
  return root[0];
}

/** What has been read once already is held to no limit again. */
export function parseOwnText(text: string): Value {
  return parseValue(text, { ...DEFAULT_LIMITS, jsonDepth: DEEPEST_JSON });
}
