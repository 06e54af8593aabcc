/** A file of the installed package. This module lies two folders deep in the source, the build and the bundle alike. */
export function packageFile(path: string): URL {
  return new URL(`../../${path}`, import.meta.url);
}
