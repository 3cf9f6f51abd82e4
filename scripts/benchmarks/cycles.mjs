// Branches of cycles beside AUTO-07p, which is given a start, step sizes and labels; we are given the range.
import { compile, follow } from "./auto.mjs";
import { analyze, report, time } from "./measure.mjs";
import { WORKLOADS, modelText } from "./models.mjs";

/** Each starts near its equilibrium at the low end of the range. @type {import("./models.mjs").Workload[]} */
const MODELS = [
  {
    name: "competing-prey",
    rates: { x: "0.5*x*(1-x/1.9)-0.04*x*y-0.09*x*z/(0.45+x)", y: "0.25*y*(1-y/1.4)-0.2*x*y", z: "b*x*z/(0.45+x)-0.49*z" },
    start: [0.747, 0.563, 3.73],
    value: 0.785,
    range: [0.785, 3],
  },
  { ...WORKLOADS[0], start: [0.75, 0.125, 13.75], value: 2, range: [2, 2.35] },
  { name: "Rosenzweig-MacArthur", rates: { x: "x*(1-x/b)-x*y/(1+x)", y: "x*y/(1+x)-0.2*y" }, start: [0.25, 0.9375], value: 1, range: [1, 6] },
  { name: "Holling-Tanner", rates: { x: "x*(1-x)-x*y/(0.1+x)", y: "b*y*(1-y/x)" }, start: [0.27, 0.27], value: 0.02, range: [0.02, 0.4] },
  { name: "FitzHugh-Nagumo", rates: { x: "3*(x-x*x*x/3-y+b)", y: "(x+0.7-0.8*y)/3" }, start: [-1.2, -0.624], value: 0, range: [0, 0.8] },
];

for (const model of MODELS) {
  const { name, range } = model;
  const diagram = () => analyze({ model: modelText(model), kind: "sweep", parameter: "b", range, cycles: true });
  const ours = diagram();
  compile(model);
  const equilibria = follow(model);
  const cycles = follow(model, equilibria.points.find((it) => it.type === "hopf")?.label);
  for (const { type, value } of [...equilibria.points, ...cycles.points]) {
    const gaps = ours.points.filter((it) => it.type === type).map((it) => Math.abs(it.value / value - 1));
    report(`${name}: ${type} at ${value.toPrecision(8)}, relative difference`, Math.min(...gaps), "", { most: 1e-6 });
  }
  const [ms, count] = [time(diagram, 9), ours.cycleBranches?.length ?? 0];
  report(`${name}: AUTO, one branch of cycles`, cycles.ms, "ms");
  report(`${name}: Trophic, the whole diagram with its ${count} of them`, ms, "ms");
  report(`${name}: Trophic, for each branch of cycles`, ms / count, "ms", { most: cycles.ms });
}
