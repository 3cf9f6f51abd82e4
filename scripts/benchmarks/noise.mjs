// 1,000 noisy paths of competing-prey beside vectorised NumPy, with the same scheme and step.
import { execFileSync } from "node:child_process";
import { median, report, simulate, time } from "./measure.mjs";

const [tEnd, paths, sigma] = [400, 1000, 0.002];
const request = { example: "competing-prey", times: [tEnd] };
const noise = { kind: /** @type {const} */ ("additive"), sigma: { x: sigma, y: sigma, z: sigma }, seed: 1, paths };
const ours = simulate({ ...request, noise });
const program = `
import json, time
import numpy as np
steps, random = ${ours.steps}, np.random.default_rng(1)
h = ${tEnd} / steps
spread = ${sigma} * h ** 0.5
def rates(state):
    x, y, z = state
    eaten = x * z / (0.45 + x)
    return np.array([0.5 * x * (1 - x / 1.9) - 0.04 * x * y - 0.09 * eaten, 0.25 * y * (1 - y / 1.4) - 0.2 * x * y, 0.785 * eaten - 0.49 * z])
def drift(state, h):
    a = rates(state)
    b = rates(state + h / 2 * a)
    c = rates(state + h / 2 * b)
    return np.maximum(state + h / 6 * (a + rates(state + h * c)) + h / 3 * (b + c), 0)
def run():
    began, state = time.perf_counter(), np.repeat([[0.5], [0.5], [3.0]], ${paths}, axis=1)
    for k in range(steps):
        state = drift(state, h if k else h / 2)
        moved = state + spread * random.standard_normal(state.shape)
        state = np.where((state > 0) & (moved > 0.5826 * spread), moved, 0)
    return {"variance": drift(state, h / 2)[0].var(), "ms": 1000 * (time.perf_counter() - began)}
print(json.dumps(sorted((run() for _ in range(3)), key=lambda it: it["ms"])[1]))`;
// In turns, since a shared machine's speed drifts by more than the two differ from their goal.
const rounds = Array.from({ length: 9 }, () => ({
  numpy: JSON.parse(execFileSync("python3", ["-c", program], { encoding: "utf8" })),
  ms: time(() => simulate({ ...request, noise }), 5),
}));
report(`NumPy, ${ours.steps} steps`, median(rounds.map((it) => it.numpy.ms)), "ms");
report("Trophic", median(rounds.map((it) => it.ms)), "ms");
report("Against NumPy, median of the rounds", median(rounds.map((it) => it.numpy.ms / it.ms)), "×", { least: 5 });
report("Ratio of the two variances of x", Number(ours.variance?.[0][0]) / rounds[0].numpy.variance, "", { least: 0.75, most: 1.33 });
const before = process.memoryUsage().external;
simulate({ ...request, times: [10 * tEnd], noise: { ...noise, paths: 10 * paths } });
report("Growth of memory with 10 times the paths and 10 times the steps", (process.memoryUsage().external - before) / 1e6, "MB", { most: 1 });
