import { isUtf8 } from "node:buffer";
import { getManyValues, isMany, none } from "stream-chain/core";
import { jsonParser, type Token } from "stream-json/core/parser.js";
import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { limitError } from "../../core/limits.js";
import { openBytes } from "../../io/files/byte-source.js";
import type { OpenOptions } from "../../io/format.js";
import { respellNonNumbers } from "../../io/json/non-numbers.js";
import { decodeBytes, UTF8, WINDOWS_1252 } from "../../io/text/charsets.js";
import { decodeText } from "../../io/text/decode.js";
import { type Path, type Unnumbered, unreadable } from "./item.js";

const SLICE = 16_384;
const OWN_MEMBERS = ["type", "geometry", "properties", "bbox", "crs"];

/** The features of a GeoJSON text in any layout, by stream-json. In `lines`, a broken line is one unreadable feature. */
export async function* readJson(path: string, lines: boolean, options: OpenOptions): AsyncGenerator<Unnumbered> {
  const pieces = decodeText(openBytes(path, options).read(), options);
  if (lines) {
    for await (const line of split(pieces, options)) yield* lineFeatures(line, options);
    return;
  }
  const parser = new FeatureParser(options);
  try {
    for await (const text of withNulls(texts(pieces))) {
      for (let at = 0; at < text.length; at += SLICE) {
        yield* parser.push(text.slice(at, at + SLICE).replaceAll("\x1e", " ")).map(itemOf);
      }
    }
    yield* parser.push(none).map(itemOf);
  } catch (error) {
    if (!(error instanceof BrokenJson)) throw error;
    const reason = `${options.label} is not sound JSON (${error.message}), so it cannot be verified. groundgrid info says where it breaks.`;
    throw new GroundgridError("BAD_JSON", reason, { file: options.label });
  }
}

function lineFeatures(line: Buffer, options: OpenOptions): Unnumbered[] {
  const text = textOf(line).trim();
  if (text === "") return [];
  const parser = new FeatureParser(options);
  try {
    return [...parser.push(respellNonNumbers(text)), ...parser.push(none)].map(itemOf);
  } catch (error) {
    if (error instanceof BrokenJson) return [unreadable("it is not sound JSON")];
    throw error;
  }
}

function textOf(bytes: Buffer): string {
  return decodeBytes(bytes, isUtf8(bytes) ? UTF8 : WINDOWS_1252);
}

/** Cuts after a byte of ASCII, so that no character is split. */
async function* texts(pieces: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const piece of pieces) {
    const bytes = Buffer.concat([rest, piece]);
    const end = bytes.findLastIndex((byte) => byte < 0x80) + 1;
    rest = bytes.subarray(end);
    const whole = bytes.subarray(0, end);
    // Where code pages are mixed, each string is judged alone.
    yield isUtf8(whole)
      ? whole.toString()
      : whole.toString("latin1").replace(/[^"]+/g, (run) => textOf(Buffer.from(run, "latin1")));
  }
  yield textOf(rest);
}

/** Makes Python's NaN and Infinity null. What may be an unfinished escape or word waits for the next text. */
async function* withNulls(texts: AsyncIterable<string>): AsyncGenerator<string> {
  let inString = false;
  let held = "";
  for await (const more of texts) {
    const joined = held + more;
    let end = joined.length;
    while (end > 0 && /[\\A-Za-z-]/.test(joined[end - 1])) end--;
    const text = joined.slice(0, end);
    held = joined.slice(end);
    const opened: string = inString ? `"${text}` : text;
    const wasInString: boolean = inString;
    inString = endsInString(opened);
    yield respellNonNumbers(inString ? `${opened}"` : opened).slice(wasInString ? 1 : 0, inString ? -1 : undefined);
  }
  yield held;
}

function endsInString(text: string): boolean {
  const bare = text.includes("\\") ? text.replace(/\\./gs, "") : text;
  let quotes = 0;
  for (let at = bare.indexOf('"'); at >= 0; at = bare.indexOf('"', at + 1)) quotes++;
  return quotes % 2 === 1;
}

/** The texts between record separators if the file starts with one, or else between line ends. */
async function* split(pieces: AsyncIterable<Buffer>, { limits, label }: OpenOptions): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let separator: number | undefined;
  for await (const piece of pieces) {
    separator ??= /^\s*\p{Cc}\s*\{/u.test(piece.toString("latin1", 0, 256).trimStart())
      ? 0x1e
      : [0x0a, 0x0d].find((byte) => piece.includes(byte));
    let start = 0;
    for (let end = piece.indexOf(separator ?? 0x0a); end >= 0; end = piece.indexOf(separator ?? 0x0a, start)) {
      yield Buffer.concat([...held, piece.subarray(start, end)]);
      held = [];
      heldBytes = 0;
      start = end + 1;
    }
    held.push(piece.subarray(start));
    heldBytes += piece.length - start;
    if (heldBytes > limits.featureBytes)
      throw limitError("featureBytes", limits, `A line takes over ${heldBytes} bytes`, label);
  }
  yield Buffer.concat(held);
}

class BrokenJson extends Error {}

/** Builds values from tokens, and hands out each feature as it ends, so that a collection is never held whole. */
class FeatureParser {
  private readonly tokenize: ReturnType<typeof jsonParser>;
  private readonly open: (Value[] | Members)[] = [];
  private key = "";
  /** The array whose items are features, and the collection that it belongs to. */
  private list: Value[] | undefined;
  private collection: Value | undefined;
  private held = 0;

  constructor(private readonly options: OpenOptions) {
    this.tokenize = jsonParser({ streamValues: false, jsonStreaming: true, maxDepth: options.limits.jsonDepth + 2 });
  }

  push(text: string | typeof none): Value[] {
    const { open } = this;
    const features: Value[] = [];
    for (const token of this.tokens(text)) {
      let ended: Value | undefined;
      if (token.name === "keyValue") this.key = token.value;
      else if (token.name === "startObject") open.push(this.attach(new Map()));
      else if (token.name === "startArray") open.push(this.startArray());
      else if (token.name === "endObject" || token.name === "endArray") ended = open.pop();
      else if (token.name === "numberValue") ended = this.attach(new NumberText(token.value));
      else if ("value" in token) ended = this.attach(token.value);
      if (ended === undefined) continue;
      if (open.length === 0 ? ended !== this.collection : open[open.length - 1] === this.list) features.push(ended);
    }
    const { limits, label } = this.options;
    this.held = features.length > 0 || text === none ? 0 : this.held + text.length;
    if (this.held > limits.featureBytes)
      throw limitError("featureBytes", limits, `A feature takes over ${this.held} bytes`, label);
    return features;
  }

  private tokens(text: string | typeof none): Token[] {
    try {
      const tokens = this.tokenize(text as string);
      return isMany(tokens) ? (getManyValues(tokens) as Token[]) : [];
    } catch (error) {
      throw new BrokenJson((error as Error).message);
    }
  }

  private startArray(): Value[] {
    const array: Value[] = [];
    const [root] = this.open;
    const isFeatures =
      this.open.length === 1 && root instanceof Map && this.key === "features" && root.get("type") !== "Feature";
    if (!isFeatures && root !== undefined) return this.attach(array);
    this.list = array;
    this.collection = root ?? array;
    return array;
  }

  private attach<T extends Value>(value: T): T {
    const parent = this.open[this.open.length - 1];
    if (parent instanceof Map) parent.set(this.key, value);
    else if (parent !== this.list) parent?.push(value);
    return value;
  }
}

class Malformed extends Error {}

function itemOf(value: Value): Unnumbered {
  if (!(value instanceof Map)) return unreadable("it is not a JSON object");
  const isFeature = value.get("type") === "Feature";
  const geometry = (isFeature ? value.get("geometry") : value) ?? null;
  const properties = isFeature && value.get("properties");
  const paths: Path[] = [];
  try {
    return {
      type: geometry === null ? "null" : addGeometry(geometry, paths),
      paths,
      properties: properties instanceof Map ? properties : new Map(),
      members: new Map(isFeature ? [...value].filter(([name]) => !OWN_MEMBERS.includes(name)) : []),
    };
  } catch (error) {
    if (error instanceof Malformed) return unreadable("its geometry is malformed");
    throw error;
  }
}

function addGeometry(geometry: Value, paths: Path[]): string {
  if (!(geometry instanceof Map)) throw new Malformed();
  const type = geometry.get("type");
  const items = listOf(geometry.get(type === "GeometryCollection" ? "geometries" : "coordinates"));
  const add = (positions: Value, role: Role, polygon?: number): void => {
    if (listOf(positions).length > 0) paths.push({ role, polygon, ...verticesOf(listOf(positions)) });
  };
  const addPolygon = (rings: Value): void => {
    const polygon = paths.length;
    for (const [i, ring] of listOf(rings).entries()) add(ring, i === 0 ? Role.Shell : Role.Hole, polygon);
  };
  if (type === "Point") add(items.length > 0 ? [items] : [], Role.Points);
  else if (type === "MultiPoint") add(items, Role.Points);
  else if (type === "LineString") add(items, Role.Line);
  else if (type === "MultiLineString") for (const line of items) add(line, Role.Line);
  else if (type === "Polygon") addPolygon(items);
  else if (type === "MultiPolygon") items.forEach(addPolygon);
  else if (type === "GeometryCollection") for (const child of items) addGeometry(child, paths);
  else throw new Malformed();
  return type;
}

function verticesOf(positions: Value[]): Omit<Path, "role"> {
  const path: Omit<Path, "role"> = { xy: new Float64Array(2 * positions.length) };
  for (let i = 0; i < positions.length; i++) {
    const [x, y, z = null, m = null] = listOf(positions[i]);
    path.xy[2 * i] = numberOf(x);
    path.xy[2 * i + 1] = numberOf(y);
    if (z !== null) {
      path.z ??= new Float64Array(positions.length).fill(Number.NaN);
      path.z[i] = numberOf(z);
    }
    if (m !== null) {
      path.m ??= new Float64Array(positions.length).fill(Number.NaN);
      path.m[i] = numberOf(m);
    }
  }
  return path;
}

function listOf(value: Value | undefined): Value[] {
  if (Array.isArray(value)) return value;
  throw new Malformed();
}

function numberOf(value: Value | undefined): number {
  if (value instanceof NumberText) return Number(value.text);
  throw new Malformed();
}
