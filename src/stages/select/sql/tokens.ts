import { badOption, type GroundgridError } from "../../../core/errors.js";

export interface Token {
  /** A "word" is a keyword or a bare name, and a "name" is one in double quotes. */
  kind: "word" | "name" | "text" | "number" | "sign" | "end";
  /** Without its quotes. */
  text: string;
  at: number;
}

const TOKEN =
  /\s*(?:(?<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|(?<word>[\p{L}_][\p{L}\p{M}\p{N}_]*)|(?<sign><>|!=|<=|>=|[-+*/%=<>(),])|(?<quote>['"])|(?<end>$)|(?<other>.))/isuy;
const SHOWN_AROUND = 40;

export function tokensOf(sql: string): Token[] {
  const tokens: Token[] = [];
  for (let from = 0; tokens.at(-1)?.kind !== "end"; ) {
    TOKEN.lastIndex = from;
    const groups = Object.entries(TOKEN.exec(sql)?.groups ?? {});
    const [kind, text] = groups.find(([, found]) => found !== undefined) as [string, string];
    from = TOKEN.lastIndex;
    const at = from - text.length;
    if (kind === "other") {
      const wayOut = "&|".includes(text) ? "Write AND or OR." : 'A field name that holds it goes in "double quotes".';
      throw syntaxError(sql, at, `${text} has no meaning here. ${wayOut}`);
    }
    if (kind !== "quote") {
      tokens.push({ kind: kind as Token["kind"], text, at });
      continue;
    }
    let quoted = "";
    for (; sql[from] !== text || sql[from + 1] === text; from++) {
      if (from >= sql.length) throw syntaxError(sql, at, `This ${text} is never closed.`);
      // A quote within is doubled or, as GDAL also has it, follows a backslash.
      if (sql[from] === text || (sql[from] === "\\" && sql[from + 1] === text)) from++;
      quoted += sql[from];
    }
    from++;
    tokens.push({ kind: text === "'" ? "text" : "name", text: quoted, at });
  }
  return tokens;
}

export function syntaxError(sql: string, at: number, found: string): GroundgridError {
  const start = Math.max(0, at - SHOWN_AROUND);
  const line = sql.slice(start, at + SHOWN_AROUND).replace(/\s/g, " ");
  return badOption(`--where, at character ${at + 1}: ${found}\n  ${line}\n  ${" ".repeat(at - start)}^`);
}
