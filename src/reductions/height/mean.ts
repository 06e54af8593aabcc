import { type Batch, Role } from "../../core/batch.js";
import { cosDeg, sinDeg } from "../../geodesy/trig.js";

const TWELFTH = 1 / 12;

/** The paths that a mean is taken over: a batch, or any arrays laid out as a batch's. */
export type Paths = Pick<Batch, "roles" | "firstVertex">;

/**
 * The mean of values known at the vertices of some paths: over the area of their polygons, or else along their lines,
 * or else of their points. It does not depend on how densely a boundary is drawn.
 *
 * Inside a polygon the surface is taken as the plane that fits its whole boundary best, so the mean is that plane's
 * value at the centroid, holes left out. It is exact on any even slope, and never outside the range of the values.
 */
export class VertexMean {
  private lonLat: Float64Array = new Float64Array(0);
  private values: Float64Array = new Float64Array(0);

  // A Lambert azimuthal equal-area plane about the polygon's first vertex, and the last vertex placed on it.
  private lon0 = 0;
  private sin0 = 0;
  private cos0 = 0;
  private x = 0;
  private y = 0;

  /** The last polygon's area on the unit sphere. */
  private area = 0;

  of(paths: Paths, firstPath: number, endPath: number, lonLat: Float64Array, values: Float64Array): number {
    const { roles, firstVertex } = paths;
    this.lonLat = lonLat;
    this.values = values;
    let sum = 0;
    let total = 0;
    for (let path = firstPath; path < endPath; path++) {
      if (roles[path] !== Role.Shell) continue;
      let end = path + 1;
      while (end < endPath && roles[end] === Role.Hole) end++;
      const mean = this.overPolygon(firstVertex, path, end);
      if (!(this.area > 0)) continue;
      sum += mean * this.area;
      total += this.area;
    }
    if (total > 0) return sum / total;

    for (let path = firstPath; path < endPath; path++) {
      if (roles[path] === Role.Points) continue;
      for (let vertex = firstVertex[path] + 1; vertex < firstVertex[path + 1]; vertex++) {
        this.centreOn(vertex - 1);
        this.place(vertex);
        const length = Math.sqrt(this.x * this.x + this.y * this.y);
        sum += 0.5 * (values[vertex - 1] + values[vertex]) * length;
        total += length;
      }
    }
    if (total > 0) return sum / total;

    for (let vertex = firstVertex[firstPath]; vertex < firstVertex[endPath]; vertex++) sum += values[vertex];
    return sum / (firstVertex[endPath] - firstVertex[firstPath]);
  }

  private overPolygon(firstVertex: Uint32Array, shell: number, endPath: number): number {
    const { values } = this;
    const z0 = values[firstVertex[shell]];
    this.centreOn(firstVertex[shell]);
    // Integrals along the boundary, of 1, x, y, z and their products, and over the area, of 1, x and y.
    let length = 0;
    let sx = 0;
    let sy = 0;
    let sz = 0;
    let sxx = 0;
    let sxy = 0;
    let syy = 0;
    let sxz = 0;
    let syz = 0;
    let area = 0;
    let ax = 0;
    let ay = 0;
    let lowest = 0;
    let highest = 0;
    for (let path = shell; path < endPath; path++) {
      const end = firstVertex[path + 1];
      if (end === firstVertex[path]) continue;
      let ringArea = 0;
      let ringX = 0;
      let ringY = 0;
      this.place(end - 1);
      let z = values[end - 1] - z0;
      for (let vertex = firstVertex[path]; vertex < end; vertex++) {
        const { x, y } = this;
        this.place(vertex);
        const dx = this.x - x;
        const dy = this.y - y;
        const dz = values[vertex] - z0 - z;
        const mx = x + dx / 2;
        const my = y + dy / 2;
        const mz = z + dz / 2;
        const step = Math.sqrt(dx * dx + dy * dy);
        length += step;
        sx += step * mx;
        sy += step * my;
        sz += step * mz;
        sxx += step * (mx * mx + dx * dx * TWELFTH);
        sxy += step * (mx * my + dx * dy * TWELFTH);
        syy += step * (my * my + dy * dy * TWELFTH);
        sxz += step * (mx * mz + dx * dz * TWELFTH);
        syz += step * (my * mz + dy * dz * TWELFTH);
        const triangle = (x * dy - y * dx) / 2;
        ringArea += triangle;
        ringX += triangle * mx;
        ringY += triangle * my;
        z = values[vertex] - z0;
        lowest = Math.min(lowest, z);
        highest = Math.max(highest, z);
      }
      const sign = ringArea > 0 === (path === shell) ? 1 : -1;
      area += sign * ringArea;
      ax += (sign * ringX * 2) / 3;
      ay += (sign * ringY * 2) / 3;
    }
    this.area = area;

    // The ridge keeps the slope across a sliver finite.
    const ridge = 1e-12 * (sxx + syy);
    const xx = sxx - (sx * sx) / length + ridge;
    const yy = syy - (sy * sy) / length + ridge;
    const xy = sxy - (sx * sy) / length;
    const xz = sxz - (sx * sz) / length;
    const yz = syz - (sy * sz) / length;
    const offsetX = ax / area - sx / length;
    const offsetY = ay / area - sy / length;
    const rise = ((xz * yy - yz * xy) * offsetX + (yz * xx - xz * xy) * offsetY) / (xx * yy - xy * xy);
    return z0 + Math.min(Math.max(sz / length + rise, lowest), highest);
  }

  private centreOn(vertex: number): void {
    this.lon0 = this.lonLat[2 * vertex];
    this.sin0 = sinDeg(this.lonLat[2 * vertex + 1]);
    this.cos0 = cosDeg(this.lonLat[2 * vertex + 1]);
  }

  private place(vertex: number): void {
    const dLon = this.lonLat[2 * vertex] - this.lon0;
    const sine = sinDeg(this.lonLat[2 * vertex + 1]);
    const cosine = cosDeg(this.lonLat[2 * vertex + 1]);
    const towards = cosine * cosDeg(dLon);
    const scale = Math.sqrt(2 / Math.max(1 + this.sin0 * sine + this.cos0 * towards, 1e-12));
    this.x = scale * cosine * sinDeg(dLon);
    this.y = scale * (this.cos0 * sine - this.sin0 * towards);
  }
}
