// The same run in dopri, XPPAUT and SciPy. Each returns its time in milliseconds and its state at `early`.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { scratch, time } from "./measure.mjs";

export const JOB = { tEnd: 10_000, early: 500, rtol: 1e-8, atol: 1e-10 };
const { tEnd, early, rtol, atol } = JOB;
/** @typedef {(workload: import("./models.mjs").Workload) => { ms: number, state: number[] }} Peer */

/** @type {Peer} */
export function dopri({ rates, start, value }) {
  const { Dopri } = createRequire(import.meta.url)("dopri");
  const unpacked = Object.keys(rates).map((name, i) => `${name} = state[${i}]`);
  const body = Object.values(rates).map((rate, i) => `out[${i}] = ${rate.replaceAll("exp", "Math.exp")};`);
  const rhs = new Function("t", "state", "out", `const b = ${value}, ${unpacked}; ${body.join(" ")}`);
  const run = () => new Dopri(rhs, start.length, { rtol, atol, maxSteps: 1e7 }).initialise(0, start).run(tEnd);
  return { ms: time(run), state: run()([early])[0] };
}

/** The time to start the program and read the file is taken off. @type {Peer} */
export function xppaut({ rates, start, value }) {
  const equations = Object.entries(rates).map(([name, rate], i) => `d${name}/dt=${rate}\ninit ${name}=${start[i]}`);
  const run = (/** @type {number} */ total) => {
    const options = `@ total=${total},dt=${Math.min(early, total)},meth=83dp,toler=${rtol},atoler=${atol},bound=1e9`;
    writeFileSync(join(scratch, "bench.ode"), `par b=${value}\n${equations.join("\n")}\n${options}\ndone\n`);
    return time(() => execFileSync("xppaut", ["-silent", "bench.ode"], { cwd: scratch, stdio: "ignore" }), 7);
  };
  const ms = -run(1e-3) + run(tEnd);
  return { ms, state: readFileSync(join(scratch, "output.dat"), "utf8").split("\n")[1].trim().split(/\s+/).slice(1).map(Number) };
}

/**
 * With a tolerance of 1e-13 it also gives the reference state.
 * @param {import("./models.mjs").Workload} workload
 * @returns {ReturnType<Peer>}
 */
export function scipy({ rates, start, value }, tolerances = `rtol=${rtol}, atol=${atol}`, until = tEnd) {
  const program = `
import json, time
from math import exp
from scipy.integrate import solve_ivp
b = ${value}
def rates(t, state):
    ${Object.keys(rates)} = state.tolist()
    return [${Object.values(rates)}]
began = time.perf_counter()
run = solve_ivp(rates, (0, ${until}), [${start}], method="DOP853", t_eval=[${early}], ${tolerances})
print(json.dumps({"ms": 1000 * (time.perf_counter() - began), "state": run.y[:, 0].tolist()}))`;
  return JSON.parse(execFileSync("python3", ["-c", program], { encoding: "utf8" }));
}
