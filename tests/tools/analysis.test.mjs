// The Analysis view's LaTeX, compiled.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import { button, download, pageTest } from "../browser/support.mjs";

const AWKWARD = `@title 100% \\input{x} $ & é 狼\n狼' = 狼 (1 - 狼) - big_cat (1 - exp(-W 狼)) "a_b %"\nbig_cat' = big_cat (0.5 - 0.5 exp(-W 狼) - 0.3)\nW = 1.5`;
const papers = ["competing-prey", "crowley-martin-chain", "holling2-chain", "holling3-predator", "mutualism-refuge"];
for (const link of [...papers.map((id) => `example=${id}`), `model=${encodeURIComponent(AWKWARD)}`]) {
  pageTest(`analysis in LaTeX: ${link.slice(0, 30)}`, { hash: `#${link}&view=analysis` }, async (page) => {
    const path = await download(page, button(page, "Save as LaTeX"));
    const printed = execFileSync("pdflatex", ["-halt-on-error", "-interaction=nonstopmode", path], { cwd: dirname(path), encoding: "utf8" });
    assert.match(printed, /Output written on/);
  });
}
