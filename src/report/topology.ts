import { type Box, boxOf, padded, type Ring, winding } from "../geometry/overlay/region.js";
import { describePlace } from "../stages/paths.js";
import type { Fabric } from "../stages/topology/fabric.js";
import type { Parcel } from "../stages/topology/tiles.js";
import { FINDING_KINDS, type Finding, type FindingKind, type TopologySummary } from "../stages/topology/types.js";
import { decimal, decimalsOf, niceAbove, pixels, smallLength } from "./figures.js";
import { html, type Markup } from "./html.js";
import { type Card, cards, facts, fileName, note, page, section, warningsSection } from "./page.js";

const KINDS: Record<FindingKind, { title: string; plural: string; colour: string }> = {
  overlap: { title: "Overlap", plural: "Overlaps", colour: "#c62a1f" },
  duplicate: { title: "Duplicate", plural: "Duplicates", colour: "#7b3fa0" },
  gap: { title: "Gap", plural: "Gaps", colour: "#1268c9" },
  invalid: { title: "Invalid polygon", plural: "Invalid", colour: "#c77700" },
};
const MOST_DRAWN = 24;
const MOST_INVALID = 6;
const MOST_NEIGHBOURS = 200;
const MOST_NAMES = 8;
/** The side of a cell of the overview, in pixels. */
const DOT = 5;

/** A window of the plane as a picture. */
class View {
  readonly window: Box;
  private readonly scale: number;

  constructor(
    box: Box,
    readonly width: number,
    readonly height: number,
  ) {
    const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    this.scale = Math.min(width / (box[2] - box[0]), height / (box[3] - box[1]));
    const [across, up] = [width / this.scale / 2, height / this.scale / 2];
    this.window = [x - across, y - up, x + across, y + up];
  }

  at(x: number, y: number): [number, number] {
    return [pixels((x - this.window[0]) * this.scale), pixels((this.window[3] - y) * this.scale)];
  }

  /** It leaves out vertices that are within a pixel of the last. */
  path(rings: readonly Ring[]): string {
    let text = "";
    for (const ring of rings) {
      let last = this.at(ring[0], ring[1]);
      text += `M${last}`;
      for (let i = 2; i < ring.length - 2; i += 2) {
        const next = this.at(ring[i], ring[i + 1]);
        if (ring.length > 64 && Math.hypot(next[0] - last[0], next[1] - last[1]) < 1) continue;
        text += `L${next}`;
        last = next;
      }
      text += "z";
    }
    return text;
  }

  scaleBar(perMetre: number): Markup {
    const metres = niceAbove(30 / this.scale / perMetre);
    const length = pixels(metres * perMetre * this.scale);
    const label = metres < 1000 ? `${decimal(metres, decimalsOf(metres))} m` : `${decimal(metres / 1000)} km`;
    return html`<path d="M8 ${this.height - 14}v5h${length}v-5" fill="none" stroke="#1c2733"/><text class="halo" x="${length + 13}" y="${this.height - 8}">${label}</text>`;
  }
}

/** The check of a fabric as one page, whose size does not grow with the layer. Show it every finding, in order. */
export class TopologyReport {
  private readonly worst: Finding[] = [];
  private readonly invalid: Finding[] = [];
  private readonly overview: View | undefined;
  /** By the cell of the overview: the kind of its worst finding. */
  private readonly dots = new Map<string, FindingKind>();

  constructor(private readonly fabric: Fabric) {
    const { extent } = fabric.checked;
    if (!Number.isFinite(extent[0])) return;
    const [width, height] = [extent[2] - extent[0], extent[3] - extent[1]];
    const tall = Math.round(Math.max(160, Math.min(360, (976 * height) / width)));
    this.overview = new View(padded(extent, Math.max(height, width / 6) / 14), 976, tall);
  }

  readonly see = (finding: Finding): void => {
    const [list, most] = finding.kind === "invalid" ? [this.invalid, MOST_INVALID] : [this.worst, MOST_DRAWN];
    if (list.length < most) list.push(finding);
    const cell = finding.polygons.length > 0 && this.cellOf(...placeOf(finding));
    if (cell && !this.dots.has(cell)) this.dots.set(cell, finding.kind);
  };

  page(summary: TopologySummary): string {
    const { found, findings, features, source, thresholds } = summary;
    const counts = FINDING_KINDS.map((kind): Card => {
      const { count, area } = findings[kind];
      const figure = html`<span class="${count > 0 && "bad"}">${decimal(count)}</span>`;
      return [KINDS[kind].plural, figure, count > 0 ? `${decimal(area, 2)} m²` : "none"];
    });
    const gallery = (id: string, title: string, shown: Finding[], of: number, first: number): Markup | false =>
      shown.length > 0 &&
      section(id, title, [
        html`<div class="gallery">${shown.map((finding, i) => this.figure(finding, first + i))}</div>`,
        of > shown.length && note(`These are ${shown.length} of ${decimal(of)}. The layer of findings has them all.`),
      ]);
    const invalid = findings.invalid.count;
    return page("Overlaps and gaps", fileName(summary.input ?? "-"), [
      cards([["Parcels", decimal(features.parcels), `of ${decimal(features.read)} features`], ...counts]),
      this.overview && section("map", "Where they are", this.map(this.overview, found)),
      gallery("worst", "The largest first", this.worst, found - invalid, 1),
      gallery("invalid", "Invalid polygons", this.invalid, invalid, this.worst.length + 1),
      section(
        "rules",
        "What counts",
        facts([
          ["Least area", `${thresholds.minArea} m²`],
          [
            "Least width",
            `${smallLength(thresholds.minWidth)}. A thinner sliver is taken for the precision of the file`,
          ],
          ["Widest gap", `${thresholds.maxWidth} m. Wider ground is taken for a street`],
          ["Width", "Twice the area over the perimeter"],
          ["Coordinates", `${source.name}${source.id ? ` (${source.id})` : ""}`],
        ]),
      ),
      warningsSection(summary.warnings),
    ]);
  }

  private cellOf(x: number, y: number): string | undefined {
    return this.overview
      ?.at(x, y)
      .map((pixel) => DOT * Math.round(pixel / DOT))
      .join();
  }

  private map(view: View, found: number): Markup {
    const { places, plane } = this.fabric.checked;
    const dots = (cells: Iterable<string | undefined>): string => [...cells].map((cell) => `M${cell}h0`).join("");
    const isFew = this.fabric.parcels <= 1500;
    const ground = isFew
      ? html`<path d="${this.fabric.parcelsNear(view.window).map(({ rings }) => view.path(rings))}" fill="#eceff2" stroke="#b9c1ca" stroke-width=".6"/>`
      : html`<path d="${dots(new Set(places.map((place) => this.cellOf(...place))))}" stroke="#dde2e7" stroke-width="${2 * DOT}" stroke-linecap="square"/>`;
    const marks = FINDING_KINDS.map((kind) => {
      const cells = [...this.dots].flatMap(([cell, own]) => (own === kind ? [cell] : []));
      return html`<path d="${dots(cells)}" stroke="${KINDS[kind].colour}" stroke-width="${DOT + 1}" stroke-linecap="round"/>`;
    });
    const taken: number[][] = [];
    // Each number takes the first free corner of its dot. One that finds none is left out.
    const numbers = [...this.worst, ...this.invalid].map((finding, i) => {
      if (finding.polygons.length === 0) return false;
      const [x, y] = view.at(...placeOf(finding));
      const corners = [12, -12].flatMap((dx) => [-4, 13].map((dy) => [pixels(x + dx), pixels(y + dy)]));
      const free = corners.find(([a, b]) => taken.every(([c, d]) => Math.abs(a - c) > 17 || Math.abs(b - d) > 12));
      if (!free) return false;
      taken.push(free);
      return html`<text class="halo" text-anchor="middle" x="${free[0]}" y="${free[1]}">${i + 1}</text>`;
    });
    const key = FINDING_KINDS.map((kind) => html`<b style="color:${KINDS[kind].colour}">●</b> ${KINDS[kind].title}. `);
    return html`<svg viewBox="0 0 ${view.width} ${view.height}" role="img" aria-label="The findings on the layer">${ground}${marks}${numbers}${view.scaleBar(plane.perMetre)}</svg>${note(found > 0 ? [key, "Numbers refer to the drawings below."] : "Nothing was found.")}`;
  }

  private figure(finding: Finding, number: number): Markup {
    const { kind, ids, polygons, area_ell, width, reason } = finding;
    const isDrawn = polygons.length > 0;
    const more = ids.length > MOST_NAMES && ` and ${ids.length - MOST_NAMES} more`;
    const place = isDrawn && describePlace(...this.fabric.checked.plane.unproject(...placeOf(finding)));
    return html`<figure class="${kind}">${isDrawn && this.drawing(finding)}<figcaption><b style="color:${KINDS[kind].colour}">${number}. ${KINDS[kind].title}</b>${isDrawn && ` ${decimal(area_ell, 2)} m², ${smallLength(width)} wide`}<div>${ids.slice(0, MOST_NAMES).join(", ")}${more}</div><small>${reason ?? `At ${place}`}</small></figcaption></figure>\n`;
  }

  /** The finding among its neighbours. The parcels concerned are tinted and named. */
  private drawing({ kind, ids, polygons }: Finding): Markup {
    const rings = polygons.flat();
    const box = boxOf(rings);
    const sizeOf = (of: Box): number => Math.max(of[2] - of[0], of[3] - of[1]);
    const isConcerned = ({ names }: Parcel): boolean => ids.includes(names[0]);
    const sizes = this.fabric
      .parcelsNear(box)
      .filter(isConcerned)
      .map((parcel) => sizeOf(parcel.box));
    const size = sizeOf(box);
    const view = new View(padded(box, Math.max(0.4 * size, Math.min(4 * size, ...sizes) * 0.6)), 312, 220);
    const window = padded(view.window, sizeOf(view.window) / 50);
    const near = this.fabric
      .parcelsNear(window)
      .sort((a, b) => Number(isConcerned(b)) - Number(isConcerned(a)))
      .slice(0, MOST_NEIGHBOURS);
    const shapes = near.toReversed().map((parcel) => {
      const look = isConcerned(parcel) ? "concerned" : "neighbour";
      return html`<path class="${look}" d="${view.path(parcel.within(window))}"/>`;
    });
    const named = near.filter(isConcerned).slice(0, MOST_NAMES);
    const labels = named.map((parcel, i) => label(parcel, view, kind === "duplicate" ? i - (named.length - 1) / 2 : 0));
    const { colour } = KINDS[kind];
    return html`<svg viewBox="0 0 ${view.width} ${view.height}" role="img" aria-label="${KINDS[kind].title}">${shapes}<path class="finding" d="${view.path(rings)}" fill="${colour}" stroke="${colour}"/>${labels}${view.scaleBar(this.fabric.checked.plane.perMetre)}</svg>`;
  }
}

/** The vertex of a finding that is nearest the middle of its box. */
function placeOf({ polygons: [[shell]] }: Finding): [number, number] {
  const [minX, minY, maxX, maxY] = boxOf([shell]);
  const distance = (i: number): number => Math.hypot(2 * shell[i] - minX - maxX, 2 * shell[i + 1] - minY - maxY);
  let best = 0;
  for (let i = 2; i < shell.length; i += 2) if (distance(i) < distance(best)) best = i;
  return [shell[best], shell[best + 1]];
}

/** A parcel's name, in the middle of what the picture shows of it. */
function label(parcel: Parcel, view: View, line: number): Markup | false {
  const [minX, minY, maxX, maxY] = view.window;
  const rings = parcel.within(view.window);
  const points = Array.from({ length: 23 * 23 }, (_, i) => [
    minX + ((maxX - minX) * ((i % 23) + 2)) / 26,
    minY + ((maxY - minY) * (Math.floor(i / 23) + 3)) / 27,
  ]).filter(([x, y]) => winding(rings, x, y) > 0);
  if (points.length === 0) return false;
  const [midX, midY] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const [nearest] = points.sort((a, b) => Math.hypot(a[0] - midX, a[1] - midY) - Math.hypot(b[0] - midX, b[1] - midY));
  const [x, y] = view.at(nearest[0], nearest[1]);
  // The end of a long reference is what tells neighbours apart.
  const name = parcel.names[0].length > 11 ? `…${parcel.names[0].slice(-9)}` : parcel.names[0];
  const half = 3.5 * name.length + 3;
  return html`<text class="halo" text-anchor="middle" x="${Math.max(half, Math.min(view.width - half, x))}" y="${pixels(y + 4 + 13 * line)}">${name}</text>`;
}
