// Ten times the usual size should cost at most about ten times as much, and too much should be refused at once.
import { join } from "node:path";
import { OVER_LIMITS, capped } from "../lib/capped.mjs";
import { DIST, report } from "./measure.mjs";

const folder = join(DIST, "pkg");
const example = `example: "competing-prey"`;
const rows = (/** @type {number} */ count) => `"t,x\\n" + Array.from({ length: ${count} }, (_, k) => [5 * k / ${count}, Math.exp(-5 * k / ${count})]).join("\\n")`;
/** @type {Record<string, (size: number) => string>} */
const JOBS = {
  "time span": (size) => `simulate({ ${example}, params: { beta2: 1.5 }, tEnd: ${20_000 * size} })`,
  "data rows": (size) => `analyze({ model: "x' = -k x; k = 2, x(0) = 1", kind: "fit", data: ${rows(20_000 * size)}, free: ["k"], starts: 1 })`,
  "noisy paths": (size) => `simulate({ ${example}, times: [400], noise: { sigma: { x: 0.01 }, paths: ${10_000 * size} } })`,
  "sweep values": (size) => `analyze({ ${example}, kind: "orbit-diagram", parameter: "beta2", range: [0.8, 1.5], count: ${200 * size} })`,
};
for (const [name, job] of Object.entries(JOBS)) {
  const [usual, large] = [1, 10].map((size) => capped(folder, job(size)));
  if (usual.error || large.error) throw new Error(`${name}: ${usual.error ?? large.error}`);
  report(`Ten times the ${name}: time`, large.ms / usual.ms, "×", { most: 15 });
  // Memory is handed out in steps, so less than a megabyte cannot be compared.
  report(`Ten times the ${name}: added memory`, large.megabytes, "MB", { most: 15 * Math.max(usual.megabytes, 1) });
}
report("The slowest refusal past a limit", Math.max(...Object.values(OVER_LIMITS).map((call) => capped(folder, call).ms)), "ms", { most: 1000 });
