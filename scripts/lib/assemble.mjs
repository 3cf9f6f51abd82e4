// Trunk's post-build step. Every asset goes in one folder named for the content of them all, so that
// no cache can pair the page of one release with the worker of another.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const site = process.env.TRUNK_STAGING_DIR ?? "dist";
const text = (/** @type {string} */ path) => readFileSync(path, "utf8");

/** @param {string} name a file that trunk built */
function take(name) {
  const content = readFileSync(join(site, name));
  rmSync(join(site, name));
  return content;
}

const styles = readdirSync("web/style").sort().map((name) => text(join("web/style", name)));
const assets = {
  "trophic.wasm": take("trophic-app_bg.wasm"),
  "engine.js": `${take("trophic-app.js")}\n${text("web/worker.js")}`,
  "boot.js": `(() => {\n"use strict";\n${text("web/lanes.js")}\n${text("web/boot.js")}})();\n`,
  "style.css": styles.join("\n"),
  "math.woff2": readFileSync("web/fonts/math.woff2"),
  "math-licence.txt": text("web/fonts/OFL.txt"),
  "icon.svg": text("web/icon.svg"),
};
const hash = Object.values(assets).reduce((sum, content) => sum.update(content), createHash("sha256"));
const folder = `app-${hash.digest("hex").slice(0, 12)}`;
mkdirSync(join(site, folder));
for (const [name, content] of Object.entries(assets)) writeFileSync(join(site, folder, name), content);

const template = text(join(site, "index.html")).replace(/\s*<link data-trunk[^>]*>/, "");
const tags = [
  `<link rel="icon" href="${folder}/icon.svg" />`,
  `<link rel="stylesheet" href="${folder}/style.css" />`,
  `<script defer src="${folder}/engine.js"></script>`,
  `<script defer src="${folder}/boot.js"></script>`,
];
writeFileSync(join(site, "index.html"), template.replace("<!-- assets -->", tags.join("\n    ")));
