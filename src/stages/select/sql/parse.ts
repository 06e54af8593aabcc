import { syntaxError, type Token, tokensOf } from "./tokens.js";

export type Comparison = "=" | "<>" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "/" | "%";
type Logic = "AND" | "OR" | "NOT" | "IS NULL" | "IN" | "BETWEEN";
type Call = "CONCAT" | "SUBSTR" | "AS INTEGER" | "AS FLOAT" | "AS TEXT";

/** A parsed condition. Plain data, in which a number keeps its digits. */
export type Expression =
  | { op: "field"; name: string }
  | { op: "text" | "number"; text: string }
  | { op: "null" }
  | { op: "LIKE" | "ILIKE"; args: Expression[]; escape?: string }
  | { op: Comparison | Arithmetic | Logic | Call; args: Expression[] };

const KEYWORDS = new Set("AND OR NOT IS NULL IN BETWEEN LIKE ILIKE ESCAPE AS".split(" "));
const CASTS: [RegExp, Call][] = [
  [/^(integer|int|smallint|bigint)$/i, "AS INTEGER"],
  [/^(float|numeric|real)$/i, "AS FLOAT"],
  [/^(character|text)$/i, "AS TEXT"],
];
const DEEPEST = 200;
const ZERO: Expression = { op: "number", text: "0" };

/** Parses the WHERE clause of OGR SQL. */
export function parseCondition(sql: string): Expression {
  return new Parser(sql).whole();
}

/** An expression and all that it holds. */
export function partsOf(expression: Expression): Expression[] {
  return [expression, ...("args" in expression ? expression.args.flatMap(partsOf) : [])];
}

export function fieldsOf(expression: Expression): string[] {
  return [...new Set(partsOf(expression).flatMap((part) => (part.op === "field" ? part.name : [])))];
}

/** The conditions that must all hold. */
export function termsOf(expression: Expression): Expression[] {
  return expression.op === "AND" ? expression.args.flatMap(termsOf) : [expression];
}

class Parser {
  private readonly tokens: Token[];
  private next = 0;
  private depth = 0;

  constructor(private readonly sql: string) {
    this.tokens = tokensOf(sql);
  }

  whole(): Expression {
    const expression = this.or();
    if (this.token.kind !== "end") this.expected("AND, OR, a comparison or the end");
    return expression;
  }

  private or(): Expression {
    return this.series("OR", () => this.series("AND", () => this.not()));
  }

  private series(op: "AND" | "OR", operand: () => Expression): Expression {
    const args = [operand()];
    while (this.take(op)) args.push(operand());
    return args.length === 1 ? args[0] : { op, args };
  }

  private not(): Expression {
    return this.take("NOT") ? { op: "NOT", args: [this.nested(() => this.not())] } : this.predicate();
  }

  private predicate(): Expression {
    const left = this.sum();
    const sign = this.take("=", "<>", "!=", "<", "<=", ">", ">=");
    if (sign) return { op: sign === "!=" ? "<>" : sign, args: [left, this.sum()] };
    const is = this.take("IS");
    const not = this.take("NOT");
    const op = is ? this.need("NULL") : this.take("IN", "BETWEEN", "LIKE", "ILIKE");
    if (!op) return not ? this.expected("IN, BETWEEN or LIKE") : left;
    let test: Expression;
    if (op === "NULL") test = { op: "IS NULL", args: [left] };
    else if (op === "IN") test = { op, args: [left, ...this.list()] };
    else if (op === "BETWEEN") {
      const least = this.sum();
      this.need("AND");
      test = { op, args: [left, least, this.sum()] };
    } else test = { op, args: [left, this.sum()], escape: this.take("ESCAPE") && this.character() };
    return not ? { op: "NOT", args: [test] } : test;
  }

  private character(): string {
    const { kind, text } = this.token;
    if (kind !== "text" || [...text].length !== 1) this.expected("one character in single quotes");
    this.next++;
    return text;
  }

  private sum(): Expression {
    return this.chain(["+", "-"], () => this.chain(["*", "/", "%"], () => this.value()));
  }

  private chain(signs: Arithmetic[], operand: () => Expression): Expression {
    const from = (left: Expression): Expression => {
      const op = this.take(...signs);
      return op ? this.nested(() => from({ op, args: [left, operand()] })) : left;
    };
    return from(operand());
  }

  private value(): Expression {
    if (this.take("-")) {
      const value = this.nested(() => this.value());
      const isPlain = value.op === "number" && value.text[0] !== "-";
      return isPlain ? { op: "number", text: `-${value.text}` } : { op: "-", args: [ZERO, value] };
    }
    if (this.take("(")) {
      const inner = this.nested(() => this.or());
      this.need(")");
      return inner;
    }
    if (this.take("NULL")) return { op: "null" };
    const truth = this.take("TRUE", "FALSE");
    if (truth) return { op: "number", text: truth === "TRUE" ? "1" : "0" };
    const { token } = this;
    const { kind, text } = token;
    if (kind === "end" || kind === "sign" || (kind === "word" && KEYWORDS.has(text.toUpperCase())))
      this.expected("a field, a number or 'text'");
    this.next++;
    if (kind === "text" || kind === "number") return { op: kind, text };
    return kind === "word" && this.is("(") ? this.nested(() => this.call(token)) : { op: "field", name: text };
  }

  private call({ text, at }: Token): Expression {
    const op = text.toUpperCase();
    if (op === "CAST") return this.cast();
    if (op !== "CONCAT" && op !== "SUBSTR")
      throw syntaxError(this.sql, at, `There is no function ${text}. There are CAST, CONCAT and SUBSTR.`);
    const args = this.list();
    if (op === "SUBSTR" && args.length !== 2 && args.length !== 3)
      throw syntaxError(this.sql, at, "SUBSTR takes a text, a start and perhaps a length.");
    return { op, args };
  }

  private cast(): Expression {
    this.need("(");
    const args = [this.or()];
    this.need("AS");
    const [, op] = CASTS.find(([names]) => names.test(this.token.text)) ?? this.expected("integer, float or character");
    this.next++;
    const [width] = this.is("(") ? this.list() : [];
    this.need(")");
    const isCut = op === "AS TEXT" && width?.op === "number" && Number(width.text) > 0;
    return isCut ? { op: "SUBSTR", args: [{ op, args }, ZERO, width] } : { op, args };
  }

  private list(): Expression[] {
    this.need("(");
    const items = [this.nested(() => this.sum())];
    while (this.take(",")) items.push(this.nested(() => this.sum()));
    this.need(")");
    return items;
  }

  private nested(parse: () => Expression): Expression {
    if (++this.depth > DEEPEST) throw syntaxError(this.sql, this.token.at, `It is nested more than ${DEEPEST} deep.`);
    const expression = parse();
    this.depth--;
    return expression;
  }

  private get token(): Token {
    return this.tokens[this.next];
  }

  private is(word: string): boolean {
    const { kind, text } = this.token;
    return (kind === "word" || kind === "sign") && text.toUpperCase() === word;
  }

  private take<Word extends string>(...words: Word[]): Word | undefined {
    const word = words.find((each) => this.is(each));
    if (word) this.next++;
    return word;
  }

  private need<Word extends string>(word: Word): Word {
    return this.take(word) ?? this.expected(word);
  }

  private expected(what: string): never {
    const { kind, text, at } = this.token;
    const found = kind === "end" ? "the condition ends" : `found ${kind === "text" ? `'${text}'` : text}`;
    throw syntaxError(this.sql, at, `Expected ${what}, but ${found}.`);
  }
}
