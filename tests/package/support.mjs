import assert from "node:assert/strict";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

export const PACKAGE = resolve(process.env.TROPHIC_PKG ?? "dist/pkg");
const trophic = await import(pathToFileURL(resolve(PACKAGE, "trophic.js")));
await trophic.default();
export const { simulate, analyze } = trophic;

export function close(got, want, rtol, atol = 0) {
  const [a, b] = [got, want].map((value) => (typeof value === "number" ? [value] : Array.from(value).flat(3)));
  assert.ok(a.length === b.length && b.every((it, i) => Math.abs(a[i] - it) <= atol + rtol * Math.abs(it)), `got ${a}, want ${b}`);
}
