// The three workloads. Each is written once, with explicit products, so that every peer gets the same formulas.

/** @typedef {{ name: string, rates: Record<string, string>, start: number[], value: number, range: [number, number] }} Workload */

/** Four producers, four grazers, three predators and a top predator, each consumer eating two species below it. */
function web() {
  const diets = [[], [], [], [], [0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [8, 10]];
  const level = (/** @type {number} */ i) => (i < 4 ? 0 : i < 8 ? 1 : i < 11 ? 2 : 3);
  const bite = (/** @type {number} */ i) => `${[0, 2.5, 0.12, 0.02][level(i)]}/(1+${level(i) === 1 ? "b" : 1}*(${diets[i].map((j) => `x${j}`).join("+")}))`;
  const rates = diets.map((diet, i) => {
    const own = diet.length ? `(${diet.map((j) => `x${j}`).join("+")})*${bite(i)}-${[0, 0.3, 0.01, 0.002][level(i)]}-${[0, 0.02, 0.004, 0.001][level(i)]}*x${i}` : `${1 + i / 10}*(1-x${i})`;
    return [`x${i}`, `x${i}*(${own}${diets.map((other, j) => (other.includes(i) ? `-x${j}*${bite(j)}` : "")).join("")})`];
  });
  return Object.fromEntries(rates);
}

/** Each has one parameter, b. @type {Workload[]} */
export const WORKLOADS = [
  {
    name: "Hastings-Powell",
    rates: { x: "x*(1-x)-5*x*y/(1+b*x)", y: "5*x*y/(1+b*x)-0.1*y*z/(1+2*y)-0.4*y", z: "0.1*y*z/(1+2*y)-0.01*z" },
    start: [0.8, 0.2, 8],
    value: 3,
    range: [2.2, 3.2],
  },
  {
    name: "Ivlev chain (exp)",
    rates: { x: "x*(1-x)-1.4*(1-exp(-b*x))*y", y: "1.4*(1-exp(-b*x))*y-0.04*(1-exp(-2*y))*z-0.4*y", z: "0.04*(1-exp(-2*y))*z-0.01*z" },
    start: [0.8, 0.2, 8],
    value: 3,
    range: [2.2, 3.2],
  },
  { name: "12-species web", rates: web(), start: Array.from({ length: 12 }, (_, i) => 0.3 + i / 50), value: 3, range: [2.2, 3.2] },
];

export function modelText(/** @type {Workload} */ { rates, start, value }) {
  return [...Object.entries(rates).map(([name, rate], i) => `${name}' = ${rate}, ${name}(0) = ${start[i]}`), `b = ${value}`].join("\n");
}
