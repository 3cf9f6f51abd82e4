// Ten times the usual size should take about ten times as long.
import { analyze, report, simulate, time } from "./measure.mjs";

const example = "competing-prey";
const rows = (/** @type {number} */ count) => `t,x\n${Array.from({ length: count }, (_, k) => `${(5 * k) / count},${Math.exp((-5 * k) / count)}`).join("\n")}`;
/** @type {Record<string, (size: number) => unknown>} */
const JOBS = {
  "time span": (size) => simulate({ example, params: { beta2: 1.5 }, tEnd: 4000 * size }),
  "data rows": (size) => analyze({ model: "x' = -k x\nk = 2, x(0) = 1", kind: "fit", data: rows(2000 * size), free: ["k"], starts: 1 }),
  "noisy paths": (size) => simulate({ example, times: [400], noise: { sigma: { x: 0.01 }, paths: 1000 * size } }),
  "sweep values": (size) => analyze({ example, kind: "orbit-diagram", parameter: "beta2", range: [0.8, 1.5], count: 200 * size }),
};
for (const [name, job] of Object.entries(JOBS)) {
  report(`Ten times the ${name}: time`, time(() => job(10), 2) / time(() => job(1), 3), "×", { most: 15 });
}
