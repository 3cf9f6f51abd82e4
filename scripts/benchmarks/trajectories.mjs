// One trajectory and the orbit diagram, beside the peers. Only Hastings-Powell has figures to reach.
import { Worker } from "node:worker_threads";
import { analyze, report, simulate, time } from "./measure.mjs";
import { WORKLOADS, modelText } from "./models.mjs";
import { JOB, dopri, scipy, xppaut } from "./peers.mjs";

const { tEnd, early, rtol, atol } = JOB;

/**
 * Milliseconds for a pool of warmed-up workers to get through these requests.
 * @param {number} count
 * @param {object[]} requests
 */
async function pooled(count, requests) {
  const source = `import(${JSON.stringify(new URL("measure.mjs", import.meta.url).href)}).then(({ analyze }) => {
    const { parentPort } = require("node:worker_threads");
    parentPort.on("message", (request) => parentPort.postMessage(analyze(request)));
  });`;
  const workers = Array.from({ length: count }, () => new Worker(source, { eval: true }));
  const times = [];
  for (let round = 0; round < 4; round++) {
    const [left, start] = [[...requests], performance.now()];
    await Promise.all(workers.map(async (worker) => {
      while (left.length) await new Promise((done) => worker.once("message", done).postMessage(left.pop()));
    }));
    times.push(performance.now() - start);
  }
  await Promise.all(workers.map((worker) => worker.terminate()));
  return Math.min(...times);
}

for (const [index, workload] of WORKLOADS.entries()) {
  const { name, range } = workload;
  const goal = (/** @type {{ least?: number, most?: number }} */ it) => (index === 0 ? it : {});
  const exact = scipy(workload, "rtol=1e-13, atol=1e-30", early).state;
  const error = (/** @type {number[]} */ state) => Math.max(...state.map((value, i) => Math.abs(value - exact[i])));
  const peers = Object.entries({ dopri, XPPAUT: xppaut, SciPy: scipy }).map(([peer, run]) => ({ peer, ...run(workload) }));
  for (const { peer, ms, state } of peers) {
    report(`${name}: ${peer}`, ms, "ms");
    report(`${name}: ${peer}, error at t = ${early}`, error(state), "");
  }
  const [fastest, request] = [Math.min(...peers.map((it) => it.ms)), { model: modelText(workload), rtol, atol }];
  const ours = time(() => simulate({ ...request, times: [early, tEnd] }), 60);
  report(`${name}: Trophic`, ours, "ms");
  report(`${name}: Trophic, error at t = ${early}`, error(simulate({ ...request, times: [early, tEnd] }).y.map((it) => it[0])), "", goal({ most: 3 * error(peers[0].state) }));
  report(`${name}: one trajectory, against the fastest peer`, fastest / ours, "×", goal({ least: 5 }));
  report(`${name}: the same with every point for drawing`, fastest / time(() => simulate({ ...request, tEnd })), "×");

  const count = index === 0 ? 1000 : 80;
  const diagram = { ...request, kind: /** @type {const} */ ("orbit-diagram"), parameter: "b", transient: tEnd / 2, tEnd };
  const each = time(() => analyze({ ...diagram, range, count }), 2) / count;
  report(`${name}: orbit diagram, for each value`, each, "ms");
  report(`${name}: orbit diagram, against the fastest peer`, fastest / each, "×", goal({ least: 15 }));
  const share = (/** @type {number} */ k) => range[0] + ((range[1] - range[0]) * k) / 10;
  const parts = Array.from({ length: 10 }, (_, k) => ({ ...diagram, range: [share(k), share(k + 1)], count: count / 10 }));
  report(`${name}: two workers against one`, (await pooled(1, parts)) / (await pooled(2, parts)), "×", goal({ least: 1.7 }));
}
