import { isUtf8 } from "node:buffer";
import type { Batch } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { sameCrs } from "../../crs/compare.js";
import type { ArcSettings } from "../../geometry/arcs.js";
import { asBuffer } from "../files/buffers.js";
import type { ByteWriter } from "../files/byte-writer.js";
import type { Chunk, Decoder } from "../format.js";
import { AttributeText, type JsonCells } from "../json/attribute-text.js";
import { COMMA, QUOTE } from "../json/scan.js";
import { NOT_UTF8 } from "../text/charsets.js";
import { changed } from "./chunks.js";
import type { Context } from "./document.js";
import { contextOfFeature, type FieldPlan } from "./feature-type.js";
import { Slot, type Visitor, visitFeature } from "./fields/slots.js";
import { Characters } from "./fields/values.js";
import { checkAxisOrder } from "./geometry/axis-check.js";
import { Curves } from "./geometry/curves.js";
import type { Axes } from "./geometry/positions.js";
import { GeometryReader } from "./geometry/read.js";
import { Shapes } from "./geometry/shapes.js";
import { isSwappedIn, readSrs } from "./geometry/srs.js";
import { parseFeature } from "./links.js";
import { Tree } from "./xml/tree.js";

export interface GmlDecoding {
  fields: FieldPlan[];
  /** The paths of the properties that hold the geometry. */
  geometries: (readonly string[])[];
  contexts: Context[];
  /** The user has named the CRS, so an `srsName` only says which axis comes first. */
  crsGiven: boolean;
  /** The user has not yet said that the axes are exchanged. */
  checksAxes: boolean;
  arcs: ArcSettings;
}

const MOST_SPELLINGS = 1000;

export function gmlDecoder(decoding: GmlDecoding, layer: Layer): Decoder {
  const reader = new FeatureReader(decoding, layer);
  return (chunk, batch) => reader.decode(chunk, batch);
}

class FeatureReader implements Visitor<number>, JsonCells {
  readonly fields: readonly FieldPlan[];
  private readonly tree: Tree;
  private readonly shapes: Shapes;
  private readonly reader: GeometryReader;
  private readonly root = new Slot<number>();
  private readonly text = new AttributeText();
  private readonly characters = new Characters();
  private readonly swapped = new Map<string, boolean>();
  private readonly axes: Axes = { isSwapped: false, suggestsZ: false };

  // Of the feature that is being read.
  private geometries: number[] = [];
  /** By field: where each of its values starts and ends. */
  private readonly spans: number[][];
  private readonly ends: Uint32Array;
  private context: Context = {};
  private isSound = true;
  private fault: GroundgridError | undefined;

  constructor(
    private readonly decoding: GmlDecoding,
    private readonly layer: Layer,
  ) {
    const { fields, geometries, arcs } = decoding;
    this.fields = fields;
    this.spans = fields.map(() => []);
    this.ends = new Uint32Array(fields.length);
    for (const [number, { path }] of fields.entries()) this.root.at(path).value = number;
    for (const [number, path] of geometries.entries()) this.root.at(path).geometry = number;
    this.tree = new Tree(arcs.limits);
    this.shapes = new Shapes(this.tree);
    const curves = new Curves(this.tree, this.shapes, layer.crs, arcs, (element) => this.axesAt(element));
    this.reader = new GeometryReader(this.tree, this.shapes, curves, !layer.crs.projection);
  }

  decode({ index, count, bytes: given }: Chunk, batch: Batch): void {
    const { tree, text } = this;
    const bytes = asBuffer(given);
    const textOf = (feature: number): Buffer => bytes.subarray(index[3 * feature], index[3 * feature + 1]);
    const allUtf8 = isUtf8(bytes);
    tree.use(bytes);
    text.begin(count);
    for (let feature = 0; feature < count; feature++) {
      this.isSound = allUtf8 || isUtf8(textOf(feature));
      if (!this.isSound) batch.warn(feature, "ENCODING_GUESSED", NOT_UTF8);
      this.geometries = [];
      this.fault = undefined;
      this.ends.fill(0);
      try {
        if (!parseFeature(tree, index[3 * feature], index[3 * feature + 1])) throw changed();
        visitFeature(tree, this.shapes, this.root, this);
        this.context = contextOfFeature(tree, this.decoding.contexts[index[3 * feature + 2]]);
      } catch (error) {
        this.fault = userError(error);
      }
      text.addCells(feature, this);
      try {
        if (this.fault) throw this.fault;
        batch.endFeature(this.reader.read(batch, this.geometries));
      } catch (error) {
        batch.endRejected(userError(error));
      }
    }
    if (batch.offset === 0 && this.decoding.checksAxes) checkAxisOrder(batch, this.layer.crs);
    batch.attributes = Object.assign(text.end(), { text: (feature: number) => textOf(feature).toString() });
  }

  value({ value: field }: Slot<number>, start: number, end: number): void {
    if (field === undefined || start === end) return;
    this.spans[field][this.ends[field]++] = start;
    this.spans[field][this.ends[field]++] = end;
  }

  geometry(slot: Slot<number>, element: number): void {
    if (slot.geometry !== undefined) this.geometries.push(element);
  }

  writeJson(out: ByteWriter, _feature: number, field: number): void {
    const { isList, isText, name } = this.fields[field];
    const spans = this.spans[field];
    const end = this.ends[field];
    const before = out.length;
    try {
      if (end === 0) out.text("null");
      else if (!isList) this.writeValue(out, spans[0], spans[1], isText);
      else {
        for (let at = 0; at < end; at += 2) {
          out.byte(at === 0 ? 0x5b : COMMA);
          this.writeValue(out, spans[at], spans[at + 1], isText);
        }
        out.byte(0x5d);
      }
    } catch (error) {
      this.fault ??= userError(error).at({ field: name });
      out.length = before;
      out.text("null");
    }
  }

  private writeValue(out: ByteWriter, start: number, end: number, isText: boolean): void {
    const { characters, tree } = this;
    characters.read(tree.bytes, start, end, this.isSound);
    if (characters.start === characters.end) out.text("null");
    else if (characters.isPlain) {
      if (isText) out.byte(QUOTE);
      out.copy(tree.view, characters.start, characters.end);
      if (isText) out.byte(QUOTE);
    } else if (isText) out.jsonString(characters.toString());
    else out.text(characters.toString());
  }

  /** By the nearest `srsName`: on the positions or around them, on the feature's envelope, or on a collection's. */
  private axesAt(element: number): Axes {
    const { tree, context, axes } = this;
    const srsName = tree.inherited(element, "srsName") ?? context.srsName;
    axes.isSwapped = srsName !== undefined && (this.swapped.get(srsName) ?? this.learn(srsName));
    const dimension = context.srsDimension;
    axes.suggestsZ = dimension === undefined ? this.layer.crs.vertical !== undefined : dimension === "3";
    return axes;
  }

  private learn(srsName: string): boolean {
    const { crs } = this.layer;
    const srs = this.decoding.crsGiven ? { crs, isSwapped: isSwappedIn(srsName, crs) } : readSrs(srsName);
    if (!sameCrs(srs.crs, crs)) {
      const reason = `An srsName names ${srs.crs.name}, but the layer is being read as ${crs.name}. If it is all in one CRS, pass that with --from. If not, split it by CRS.`;
      throw new GroundgridError("CRS_CONFLICT", reason);
    }
    if (this.swapped.size === MOST_SPELLINGS) this.swapped.clear();
    this.swapped.set(srsName, srs.isSwapped);
    return srs.isSwapped;
  }
}
