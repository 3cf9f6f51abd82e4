// Calls to the package in a process with little memory, which is killed if it hangs. For tests and benchmarks.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/**
 * @param {string} folder the package
 * @param {string} call source that may use `simulate` and `analyze`
 * @returns {{ error?: string, ms: number, megabytes: number }} the kind of error, and what the call took
 */
export function capped(folder, call) {
  const program = `import init, { analyze, simulate } from "${pathToFileURL(join(folder, "trophic.js"))}";
    await init();
    const [began, before] = [performance.now(), process.memoryUsage().external];
    let error;
    try { ${call}; } catch (thrown) { error = thrown.kind ?? String(thrown); }
    console.log(JSON.stringify({ error, ms: performance.now() - began, megabytes: (process.memoryUsage().external - before) / 1e6 }));`;
  const flags = ["--max-old-space-size=200", "--wasm-max-mem-pages=3000", "--input-type=module", "-e", program];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: "utf8", timeout: 60_000 }));
}

const many = (/** @type {number} */ count) => `Array.from({ length: ${count} }, (_, k) => "x" + k + "' = -x" + k).join("\\n")`;
const doubling = `["x' = f40(x)", "f0(u) = sin(u)", ...Array.from({ length: 40 }, (_, k) => \`f\${k + 1}(u) = f\${k}(f\${k}(u) + 1)\`)].join("\\n")`;
const sir = `example: "sir"`;
/** A call that is past each limit, as source. */
export const OVER_LIMITS = {
  "model text": `simulate({ model: "x' = 1" + " + 1".repeat(20000) })`,
  nesting: `simulate({ model: "x' = " + "(".repeat(5000) + "x" + ")".repeat(5000) })`,
  "expanded functions": `simulate({ model: ${doubling} })`,
  "simulated variables": `simulate({ model: ${many(51)} })`,
  "analysed variables": `analyze({ model: ${many(13)}, kind: "global" })`,
  "output times": `simulate({ ${sir}, times: new Float64Array(1e6 + 1) })`,
  "output numbers": `simulate({ model: ${many(50)}, times: new Float64Array(1e6) })`,
  cells: `analyze({ model: "x' = -x; y' = -y", kind: "basins", variables: ["x", "y"], ranges: [[0, 1], [0, 1]], counts: [9999, 9999] })`,
  sensitivities: `analyze({ example: "competing-prey", kind: "sensitivity", times: new Float64Array(1e6) })`,
  paths: `simulate({ ${sir}, noise: { sigma: {}, paths: 1e9 } })`,
  "noisy steps": `simulate({ ${sir}, noise: { sigma: {}, step: 1e-12 } })`,
  order: `analyze({ ${sir}, kind: "series", order: 99, times: [1] })`,
  values: `analyze({ example: "bazykin", kind: "orbit-diagram", parameter: "alpha", range: [0, 1], count: 1e7 })`,
  data: `analyze({ ${sir}, kind: "fit", free: [], data: "0,1\\n".repeat(6e6) })`,
  arrays: `analyze({ kind: "import", format: "xpp", text: "x[1..999999999]'=1" })`,
};
