// Past each limit, a refusal.
import assert from "node:assert/strict";
import { test } from "node:test";
import { OVER_LIMITS, capped } from "../../scripts/lib/capped.mjs";
import { PACKAGE } from "./support.mjs";

for (const [name, call] of Object.entries(OVER_LIMITS)) {
  test(`too much is refused: ${name}`, () => assert.equal(capped(PACKAGE, call).error, "limit"));
}
