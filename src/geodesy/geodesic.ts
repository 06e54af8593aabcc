import type * as GeographicLib from "geographiclib-geodesic";
import type { Ellipsoid } from "../core/crs.js";
import { loadPackage } from "../core/package-file.js";

export type Geodesic = InstanceType<typeof GeographicLib.Geodesic.Geodesic>;

const solvers = new WeakMap<Ellipsoid, Geodesic>();
let library: typeof GeographicLib | undefined;

/** GeographicLib (Karney 2013), loaded on first use: most runs never need it. */
export function geographicLib(): typeof GeographicLib {
  library ??= loadPackage("geographiclib-geodesic") as typeof GeographicLib;
  return library;
}

/** The geodesic solver of an ellipsoid, good to 15 nm. Its arguments are latitude first. */
export function geodesicOf(ellipsoid: Ellipsoid): Geodesic {
  let solver = solvers.get(ellipsoid);
  if (!solver) {
    solver = new (geographicLib().Geodesic.Geodesic)(ellipsoid.a, ellipsoid.f);
    solvers.set(ellipsoid, solver);
  }
  return solver;
}
