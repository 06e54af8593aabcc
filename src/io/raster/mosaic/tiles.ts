import type { ReadWindow, Window } from "../../../geodesy/raster.js";
import { fillVoid } from "../image.js";

/** One source of a mosaic, and the nodes of the mosaic that it fills. */
export interface Tile extends Window {
  /** Takes a window counted from the tile's own corner. */
  read: ReadWindow;
}

/** The side, in nodes, of the squares by which tiles are found: at least this, and about that of a tile. */
const SMALLEST_SQUARE = 64;
const MOST_SQUARES_A_SIDE = 512;

/** Reads tiles as one raster. A later tile covers an earlier one but for its voids, and where there is none is a void. */
export function readTiles(tiles: readonly Tile[], width: number, height: number): ReadWindow {
  const usual = tiles.map(({ columns }) => columns).sort((a, b) => a - b)[tiles.length >> 1] ?? 0;
  const side = Math.max(SMALLEST_SQUARE, usual, Math.ceil(Math.max(width, height) / MOST_SQUARES_A_SIDE));
  const squaresOf = ({ left, top, columns, rows }: Window): number[] => {
    const keys: number[] = [];
    for (let down = Math.floor(Math.max(top, 0) / side); down * side < Math.min(top + rows, height); down++) {
      for (
        let across = Math.floor(Math.max(left, 0) / side);
        across * side < Math.min(left + columns, width);
        across++
      ) {
        keys.push(down * MOST_SQUARES_A_SIDE + across);
      }
    }
    return keys;
  };
  const squares = new Map<number, number[]>();
  for (const [index, tile] of tiles.entries()) {
    for (const key of squaresOf(tile)) if (!squares.get(key)?.push(index)) squares.set(key, [index]);
  }

  let values = new Float64Array(0);
  return (window, out, at, stride) => {
    fillVoid(window, out, at, stride);
    const keys = squaresOf(window);
    const near =
      keys.length === 1
        ? (squares.get(keys[0]) ?? [])
        : [...new Set(keys.flatMap((key) => squares.get(key) ?? []))].sort((a, b) => a - b);
    for (const index of near) {
      const tile = tiles[index];
      const left = Math.max(window.left, tile.left);
      const top = Math.max(window.top, tile.top);
      const columns = Math.min(window.left + window.columns, tile.left + tile.columns) - left;
      const rows = Math.min(window.top + window.rows, tile.top + tile.rows) - top;
      if (columns <= 0 || rows <= 0) continue;
      if (values.length < columns * rows) values = new Float64Array(columns * rows);
      tile.read({ left: left - tile.left, top: top - tile.top, columns, rows }, values, 0, columns);
      for (let row = 0; row < rows; row++) {
        const start = at + (top - window.top + row) * stride + left - window.left;
        for (let column = 0; column < columns; column++) {
          const value = values[row * columns + column];
          if (!Number.isNaN(value)) out[start + column] = value;
        }
      }
    }
  };
}
