import { Kind } from "../../core/batch.js";
import { badOption, GroundgridError, userError } from "../../core/errors.js";
import type { Column } from "../fields/schema.js";
import type { OpenOptions } from "../format.js";
import type { Context } from "./document.js";
import { namesOf } from "./fields/names.js";
import { Slot, type Visitor, visitFeature } from "./fields/slots.js";
import { Characters, ValueScan } from "./fields/values.js";
import { isSurelyFlat } from "./geometry/positions.js";
import type { Shapes } from "./geometry/shapes.js";
import { Tag, tagOf } from "./geometry/vocabulary.js";
import type { Tree } from "./xml/tree.js";

/** Over all the types of one file. Past this, the elements are named by their content, and are no fields. */
const MOST_FIELDS = 30_000;
const MOST_GEOMETRIES = 100;
const SHAPES = ["boxes", "points", "lines", "polygons"];

/** One field, for the decoder. Plain data. */
export interface FieldPlan {
  name: string;
  path: readonly string[];
  isText: boolean;
  isList: boolean;
}

/** What the features hold in one geometry property. */
export class GeometryScan {
  readonly kinds: number[] = Object.values(Kind).map(() => 0);
  /** An index into `SHAPES`. */
  rank = 0;
  features = 0;
  srsName: string | undefined;
  /** Its kinds are known, and it has no Z. */
  isPlain = true;
  /** The other properties that some feature has beside it. */
  readonly beside = new Set<GeometryScan>();
  /** Those of the feature that is being scanned. */
  elements: number[] = [];

  constructor(readonly path: readonly string[]) {}
}

type Found = ValueScan | GeometryScan;

/** What the scans of all types share. */
export interface Reading {
  tree: Tree;
  shapes: Shapes;
  isUtf8: boolean;
  fields: number;
}

/** Learns the fields and geometries of one type of feature, from all its features. */
export class FeatureType implements Visitor<Found> {
  count = 0;
  /** The first that a feature's envelope names. */
  srsName: string | undefined;
  readonly geometries: GeometryScan[] = [];
  private readonly root = new Slot<Found>();
  private readonly values: Slot<Found>[] = [];
  private readonly present: GeometryScan[] = [];
  private readonly characters = new Characters();

  constructor(
    readonly number: number,
    private readonly reading: Reading,
  ) {}

  /** Takes in the feature that is in the tree. */
  add(outer: Context): void {
    const { present } = this;
    const { tree, shapes } = this.reading;
    present.length = 0;
    visitFeature(tree, shapes, this.root, this);
    const context = contextOfFeature(tree, outer);
    if (context.srsName !== outer.srsName) this.srsName ??= context.srsName;
    for (const scan of present) {
      this.addGeometry(scan, context);
      if (present.length > 1) for (const other of present) scan.beside.add(other);
      scan.elements = [];
    }
    this.count++;
  }

  value(slot: Slot<Found>, start: number, end: number): void {
    const { characters, reading } = this;
    if (!slot.value) {
      this.countField();
      slot.value = new ValueScan();
      this.values.push(slot);
    }
    const scan = slot.value as ValueScan;
    if (start === end) return;
    scan.isList ||= scan.lastFeature === this.count;
    scan.lastFeature = this.count;
    try {
      characters.read(reading.tree.bytes, start, end, reading.isUtf8);
      scan.add(characters);
    } catch (error) {
      userError(error); // The decoder will reject this feature, in its turn.
    }
  }

  geometry(slot: Slot<Found>, element: number): void {
    if (!slot.geometry) {
      if (this.geometries.length === MOST_GEOMETRIES)
        throw new GroundgridError(
          "LIMIT_EXCEEDED",
          `A type has over ${MOST_GEOMETRIES} geometry properties. Export fewer.`,
        );
      slot.geometry = new GeometryScan(slot.path);
      this.geometries.push(slot.geometry);
    }
    const scan = slot.geometry as GeometryScan;
    if (scan.elements.push(element) === 1) this.present.push(scan);
  }

  /** An element that is empty here, and holds a geometry or other elements there, is no field. */
  fields(): [plans: FieldPlan[], columns: Column[]] {
    const slots = this.values.filter(
      ({ value, geometry, children, attributes }) =>
        (value as ValueScan).type !== undefined || !(geometry || children.size > 0 || attributes.has("href")),
    );
    const names = namesOf(slots.map(({ path }) => path));
    const scans = slots.map(({ value }) => value as ValueScan);
    slots.forEach(({ path }, i) => {
      if (path.length === 1 && /^@(gml:id|fid)$/.test(path[0])) scans[i].type = "text";
    });
    return [
      scans.map(({ type, isList }, i) => ({
        name: names[i],
        path: slots[i].path,
        isText: type !== "number" && type !== "boolean",
        isList,
      })),
      scans.map((scan, i) => scan.column(names[i])),
    ];
  }

  /** The property to read, and then those that stand in for it: no feature has two of them. */
  chooseGeometries({ geometry: wanted, label, warn }: OpenOptions): GeometryScan[] {
    const { geometries } = this;
    const names = namesOf(geometries.map(({ path }) => path));
    const describe = (scan: GeometryScan): string => `${names[geometries.indexOf(scan)]} (${SHAPES[scan.rank]})`;
    if (wanted !== undefined) {
      const exact = names.indexOf(wanted);
      const found = exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === String(wanted).toLowerCase());
      if (found >= 0) return [geometries[found]];
      if (this.count === 0) return [];
      const known = geometries.map(describe).join(", ") || "none";
      throw badOption(`--geometry is "${wanted}", and the geometries of ${label} are: ${known}.`);
    }
    const chosen: GeometryScan[] = [];
    const others: GeometryScan[] = [];
    for (const scan of [...geometries].sort(
      (a, b) => b.rank - a.rank || a.path.length - b.path.length || b.features - a.features,
    )) {
      (chosen.some((each) => each.beside.has(scan)) ? others : chosen).push(scan);
    }
    if (others.length > 0) {
      const [read, left] = [chosen, others].map((scans) => scans.map(describe).join(", "));
      warn(
        "GEOMETRY_CHOSEN",
        `The features of ${label} have several geometries. Read: ${read}. Left out: ${left}. --geometry chooses another.`,
      );
    }
    return chosen;
  }

  private addGeometry(scan: GeometryScan, context: Context): void {
    const { tree, shapes } = this.reading;
    const { elements } = scan;
    scan.features++;
    try {
      const kind = shapes.gather(elements);
      for (const shape of shapes.found) {
        scan.rank = Math.max(scan.rank, tagOf(tree.names[shape]) === Tag.Box ? 0 : (shapes.kindOf(shape) + 1) / 2);
        scan.srsName ??= firstSrsName(tree, shape) ?? context.srsName;
      }
      if (shapes.found.length > 0) scan.kinds[kind]++;
      scan.isPlain &&= (context.srsDimension ?? "2") === "2";
      for (const element of elements) {
        scan.isPlain &&= isSurelyFlat(tree, element, tree.after[element]);
        for (let part = element; part < tree.after[element]; part++) {
          if (tree.hasChildren(part) || tree.attribute(part, "href") < 0) continue;
          scan.isPlain = false;
          shapes.heldBy(part, 0);
        }
      }
    } catch (error) {
      userError(error); // The decoder will reject this feature, in its turn.
      scan.isPlain = false;
      scan.srsName ??= firstSrsName(tree, elements[0]);
    }
  }

  private countField(): void {
    if (++this.reading.fields <= MOST_FIELDS) return;
    const reason = `The features have over ${MOST_FIELDS} different fields, which is more than a table holds. Export fewer types at a time.`;
    throw new GroundgridError("LIMIT_EXCEEDED", reason);
  }
}

/** The envelope in a feature's `boundedBy` goes before what its collections say. */
export function contextOfFeature(tree: Tree, outer: Context): Context {
  const bounds = tree.child(0, "boundedBy");
  if (bounds < 0 || !tree.hasChildren(bounds)) return outer;
  return {
    srsName: tree.value(bounds + 1, "srsName") || outer.srsName,
    srsDimension: tree.value(bounds + 1, "srsDimension") || outer.srsDimension,
  };
}

/** On a shape, around it or within it. */
function firstSrsName(tree: Tree, shape: number): string | undefined {
  let found = tree.inherited(shape, "srsName");
  for (let part = shape + 1; !found && part < tree.after[shape]; part++) found = tree.value(part, "srsName");
  return found || undefined;
}
