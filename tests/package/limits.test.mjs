// Past each limit, a refusal. Each runs in a process with little memory, which is killed if it hangs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { PACKAGE } from "./support.mjs";

const many = (count) => `Array.from({ length: ${count} }, (_, k) => "x" + k + "' = -x" + k).join("\\n")`;
const doubling = `["x' = f40(x)", "f0(u) = sin(u)", ...Array.from({ length: 40 }, (_, k) => \`f\${k + 1}(u) = f\${k}(f\${k}(u) + 1)\`)].join("\\n")`;
const sir = `example: "sir"`;
const CALLS = {
  "model text": `simulate({ model: "x' = 1" + " + 1".repeat(20000) })`,
  nesting: `simulate({ model: "x' = " + "(".repeat(5000) + "x" + ")".repeat(5000) })`,
  "expanded functions": `simulate({ model: ${doubling} })`,
  "simulated variables": `simulate({ model: ${many(51)} })`,
  "analysed variables": `analyze({ model: ${many(13)}, kind: "global" })`,
  "output times": `simulate({ ${sir}, times: new Float64Array(1e6 + 1) })`,
  sensitivities: `analyze({ example: "competing-prey", kind: "sensitivity", times: new Float64Array(1e6) })`,
  paths: `simulate({ ${sir}, noise: { sigma: {}, paths: 1e9 } })`,
  "noisy steps": `simulate({ ${sir}, noise: { sigma: {}, step: 1e-12 } })`,
  order: `analyze({ ${sir}, kind: "series", order: 99, times: [1] })`,
  values: `analyze({ example: "bazykin", kind: "orbit-diagram", parameter: "alpha", range: [0, 1], count: 1e7 })`,
  data: `analyze({ ${sir}, kind: "fit", free: [], data: "0,1\\n".repeat(6e6) })`,
  arrays: `analyze({ kind: "import", format: "xpp", text: "x[1..999999999]'=1" })`,
};

for (const [name, call] of Object.entries(CALLS)) {
  test(`too much is refused: ${name}`, () => {
    const program = `import init, { analyze, simulate } from "${pathToFileURL(join(PACKAGE, "trophic.js"))}";
      await init();
      try { ${call}; } catch (error) { console.log(error.kind); }`;
    const flags = ["--max-old-space-size=200", "--wasm-max-mem-pages=3000", "--input-type=module", "-e", program];
    assert.equal(execFileSync(process.execPath, flags, { encoding: "utf8", timeout: 60_000 }).trim(), "limit");
  });
}
