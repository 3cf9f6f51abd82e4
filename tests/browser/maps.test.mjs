// The views that spread work over the pool.
import assert from "node:assert/strict";
import { description, openView, pageTest, pixels, setValue, settled, site, surface, text, valueBox, within } from "./support.mjs";

pageTest("chaos is told from cycles, in Explore and in its own view", { hash: "#example=hastings-powell" }, async (page) => {
  assert.match(await text(page, ".headline"), /chaotically/);
  await openView(page, "Chaos");
  assert.match(await text(page, ".headline"), /^Chaos: .* 0\.00[678].*about 2\.0[12]/);
  assert.match(await description(page, "exponent"), /to 0\.0[01]/);
  const diagram = await pixels(page, "orbit");
  await setValue(page, "b1", 2.25);
  assert.match(await text(page, ".headline"), /^No sign of chaos/);
  assert.equal(await pixels(page, "orbit"), diagram);
});

pageTest("basins are found, and a click sets the start", { hash: "#example=two-competitors&alpha12=1.8&alpha21=1.3&view=basins" }, async (page) => {
  assert.match(await description(page, "basins"), /rests at \(100, 0\)/);
  assert.match(await text(page, ".headline"), /2 different ways/);
  await page.mouse.click(...(await within(surface(page, "basins"), 0.8, 0.7)));
  await settled(page);
  assert.match(await description(page, "time"), /first species N₁ goes from \S+ to 100/);
});

pageTest("a click on the regime map sets both parameters, whatever the number of workers", { open: false }, async (page) => {
  const pictures = [];
  for (const cores of [1, 3]) {
    await page.addInitScript((cores) => Object.defineProperty(navigator, "hardwareConcurrency", { value: cores, configurable: true }), cores);
    await page.goto("about:blank");
    await page.goto(`${site.url}#example=two-competitors&view=regimes`);
    await settled(page);
    pictures.push(await pixels(page, "regimes"));
  }
  assert.ok(pictures[0] === pictures[1]);
  assert.match(await description(page, "regimes"), /coexistence, steady 2\d%/);
  await page.mouse.click(...(await within(surface(page, "regimes"), 0.9, 0.3)));
  assert.ok((await valueBox(page, "alpha12").inputValue()) > 1.5 && (await valueBox(page, "alpha21").inputValue()) > 1.2);
});
