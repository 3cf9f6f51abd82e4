// The JavaScript boundary. The numerics are tested natively, in crates/core/tests.
import assert from "node:assert/strict";
import { test } from "node:test";
import { analyze, close, simulate } from "./support.mjs";

const model = "x' = r x (1 - x/K)\nr = 1, K = 2\nx(0) = 1";

test("simulate returns typed arrays at the times asked for", () => {
  const run = simulate({ model, params: { K: 3 }, initial: { x: 1.5 }, times: new Float64Array([0, 1]), logarithms: true });
  assert.ok(run.t instanceof Float64Array && run.y[0] instanceof Float64Array);
  close(run.y[0], [1.5, 3 / (1 + Math.exp(-1))], 1e-8);
  close(run.lnY[0], [...run.y[0]].map(Math.log), 1e-12);
  assert.deepEqual(run.stop, { reason: "end", t: 1, variable: null });
});

test("a bad request says what to change, and the next one works", () => {
  for (const [request, kind, message] of [
    [undefined, "invalid", /plain object/],
    [{}, "invalid", /model.*example/],
    [{ model, tend: 1 }, "invalid", /Did you mean “tEnd”/],
    [{ model, tEnd: "1" }, "invalid", /tEnd must be a number/],
    [{ model, tEnd: -1 }, "invalid", /tEnd/],
    [{ model, times: [2, 1] }, "invalid", /increasing/],
    [{ model, times: new Array(2e6) }, "limit", /limit/],
    [{ model, params: { r: null } }, "invalid", /params\.r/],
    [{ model, params: [1] }, "invalid", /params/],
    [{ model, rtol: 0 }, "invalid", /rtol/],
    [{ model: `x' = ${"(".repeat(3000)}` }, "limit", /nested/],
  ]) {
    assert.throws(() => simulate(request), { kind, message });
  }
  assert.throws(() => simulate({ model: "x' = 1\ny' = 1/2x" }), { kind: "syntax", line: 2, column: 6, length: 4 });
  assert.throws(() => analyze({ model, kind: "swep" }), /sweep/);
  assert.throws(() => analyze({ model, kind: "sweep", parameter: "r", range: [2, 1] }), /range/);
  close(analyze({ model }).equilibria.map((each) => each.state), [0, 2], 1e-12);
});

test("the deepest nesting allowed fits the stack", () => {
  const deep = `x' = ${"(1 < 2 & 0 + 1 * abs(".repeat(99)}x${")^2)".repeat(99)}\nx(0) = 1`;
  close(simulate({ model: deep, times: [1] }).y[0], [2], 1e-9);
  assert.ok(analyze({ model: deep, kind: "model" }).equations[0].mathml.length > 1000);
});
