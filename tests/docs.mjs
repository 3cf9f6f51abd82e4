// The examples in the manual, for the tests that run them.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";

export const PAGES = new Map(["README.md", ...readdirSync("docs").filter((it) => it.endsWith(".md")).map((it) => `docs/${it}`)].map((path) => [path, readFileSync(path, "utf8")]));

/** Every fenced block in this language. */
export function examples(language) {
  const fence = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms");
  const found = [...PAGES.values()].flatMap((text) => [...text.matchAll(fence)].map((it) => it[1]));
  assert.ok(found.length > 0, `no ${language} examples`);
  return found;
}

/** The rows of the table with this first heading: for each cell, its words in code type. */
export function table(path, heading) {
  const rows = PAGES.get(path).split(`\n| ${heading} |`)[1].split("\n\n")[0].trim().split("\n").slice(2);
  return rows.map((row) => row.split("|").slice(1).map((cell) => [...cell.matchAll(/`([^`]+)`/g)].map((it) => it[1])));
}
