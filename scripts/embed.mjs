// Writes what a bundler needs to take the library whole: the data as code, and a `require` for each package that is loaded
// on first use. Node itself has no `require` in an ES module, so it never loads them.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

/** It is LGPL-3, so it stays a package of its own. */
const NEVER_BUNDLED = "geojson-validation";

const ENTRY = `import nodeModule from "node:module";
import { useEmbedded } from "../lib/package-file.js";

let parts;
try {
  if (typeof require === "function") parts = require("./parts.cjs");
} catch {
  // The global \`require\` of \`node -e\`, which looks elsewhere.
}
if (parts?.isBundled) {
  const location = typeof __filename === "string" ? __filename : import.meta.url;
  try {
    require("node:zlib");
  } catch {
    // A bundle that is an ES module: its CommonJS packages can reach Node's own modules only through this.
    globalThis.require = nodeModule.createRequire(location);
  }
  useEmbedded({ ...parts, location });
}
`;

export function embed(folder) {
  const filesIn = (root) =>
    readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name).replaceAll("\\", "/"))
      .sort();
  const names = filesIn("src").flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/\bloadPackage\("([^"]+)"\)/g)].map(([, name]) => name),
  );
  const packages = [...new Set(names)]
    .filter((name) => name !== NEVER_BUNDLED)
    .map((name) => `  "${name}": () => require("${name}"),\n`);
  const files = ["package.json", ...filesIn("data")].map(
    (path) => `  "${path}": () => unpack("${gzipSync(readFileSync(path)).toString("base64")}"),\n`,
  );
  mkdirSync(folder);
  writeFileSync(join(folder, "entry.js"), ENTRY);
  writeFileSync(
    join(folder, "parts.cjs"),
    `const unpack = (text) => require("node:zlib").gunzipSync(Buffer.from(text, "base64"));
exports.isBundled = module.filename === undefined;
exports.packages = {\n${packages.join("")}};
exports.files = {\n${files.join("")}};
`,
  );
}
