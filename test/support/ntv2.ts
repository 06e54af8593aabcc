import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "./run.js";

/**
 * An NTv2 file. A subgrid is `{name, parent, extent, step, shift}`, in degrees east and north, and `shift(lon, lat)`
 * gives arc-seconds east and north.
 */
export function ntv2Bytes(subgrids, { bigEndian = false, from = ["", 0], to = ["", 0] } = {}) {
  const records = [];
  const record = (write) => {
    const bytes = Buffer.alloc(16, " ");
    write(bytes, new DataView(bytes.buffer, bytes.byteOffset));
    records.push(bytes);
  };
  const text = (name, value) => record((bytes) => bytes.write(name.padEnd(8) + value));
  const integer = (name, value) => record((bytes, view) => bytes.write(name) && view.setInt32(8, value, !bigEndian));
  const real = (name, value) => record((bytes, view) => bytes.write(name) && view.setFloat64(8, value, !bigEndian));
  integer("NUM_OREC", 11);
  integer("NUM_SREC", 11);
  integer("NUM_FILE", subgrids.length);
  text("GS_TYPE", "SECONDS");
  text("VERSION", "NTv2.0");
  text("SYSTEM_F", from[0]);
  text("SYSTEM_T", to[0]);
  for (const name of ["MAJOR_F", "MINOR_F"]) real(name, from[1]);
  for (const name of ["MAJOR_T", "MINOR_T"]) real(name, to[1]);
  for (const { name, parent = "NONE", extent, step, shift } of subgrids) {
    const [west, south, east, north] = extent;
    const [columns, rows] = [(east - west) / step + 1, (north - south) / step + 1];
    text("SUB_NAME", name);
    text("PARENT", parent);
    text("CREATED", "");
    text("UPDATED", "");
    const limits = { S_LAT: south, N_LAT: north, E_LONG: -east, W_LONG: -west, LAT_INC: step, LONG_INC: step };
    for (const [label, degrees] of Object.entries(limits)) real(label, degrees * 3600);
    integer("GS_COUNT", rows * columns);
    for (let node = 0; node < rows * columns; node++) {
      const [eastward, northward] = shift(east - (node % columns) * step, south + Math.floor(node / columns) * step);
      record((bytes, view) => {
        bytes.fill(0);
        view.setFloat32(0, northward, !bigEndian);
        view.setFloat32(4, -eastward, !bigEndian);
      });
    }
  }
  text("END", "");
  return Buffer.concat(records);
}

export function gridFile(bytes, name = "shift.gsb") {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

/** A plane of shifts over central Europe, which bilinear interpolation gives back exactly, and a flat patch inside it. */
export const NESTED = [
  { name: "FINE", parent: "COARSE", extent: [9, 49, 10, 50], step: 0.25, shift: () => [7, -2] },
  { name: "COARSE", extent: [6, 47, 14, 53], step: 1, shift: (lon, lat) => [lon / 2 - lat / 8, lat / 4 - lon] },
];
