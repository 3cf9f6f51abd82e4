// Timing and reporting, and the package under test.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

export const DIST = resolve(process.env.TROPHIC_DIST ?? "dist");
/** @type {typeof import("../../crates/wasm/package/trophic.js")} */
const trophic = await import(pathToFileURL(join(DIST, "pkg/trophic.js")).href);
await trophic.default();
export const { simulate, analyze } = trophic;

export const PAPERS = ["competing-prey", "crowley-martin-chain", "holling2-chain", "holling3-predator", "mutualism-refuge"];
export const scratch = mkdtempSync(join(tmpdir(), "trophic-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export const median = (/** @type {number[]} */ values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const round = (/** @type {number} */ value) => Number(value.toPrecision(3));

/**
 * The median milliseconds of a call, after as many calls again to warm up.
 * @param {() => unknown} call
 */
export function time(call, runs = 15) {
  const times = Array.from({ length: 2 * runs }, () => {
    const start = performance.now();
    call();
    return performance.now() - start;
  });
  return median(times.slice(runs));
}

/** @type {string[]} */
export const missed = [];

/**
 * @param {string} name
 * @param {number} value
 * @param {string} unit
 * @param {{ least?: number, most?: number }} [goal]
 */
export function report(name, value, unit, { least = -Infinity, most = Infinity } = {}) {
  const goal = [least > -Infinity && `at least ${round(least)}`, most < Infinity && `at most ${round(most)}`].find(Boolean);
  const reached = value >= least && value <= most;
  if (!reached) missed.push(name);
  console.log(`${name.padEnd(74)} ${String(round(value)).padStart(9)} ${unit.padEnd(5)} ${goal ? `${goal}${reached ? "" : "  MISSED"}` : ""}`);
}
