// Workers that die or hang, an old browser, another locale, and random use.
import assert from "node:assert/strict";
import { PHONE, description, pageTest, setValue, settled, site, typeModel, valueBox } from "./support.mjs";

const decay = `#model=${encodeURIComponent("x' = -k x\nk = 1, x(0) = 1")}&t=1`;

for (const [fault, handler] of [["dies", "() => { throw new Error('made to fail'); }"], ["hangs", "() => {}"]]) {
  pageTest(`a worker that ${fault} is replaced`, { hash: decay }, async (page) => {
    page.context().removeAllListeners("weberror");
    await Promise.all(page.workers().map((worker) => worker.evaluate(`void (self.onmessage = ${handler})`)));
    await valueBox(page, "k").fill("2");
    await valueBox(page, "k").press("Enter");
    await page.waitForTimeout(500);
    await setValue(page, "k", 3);
    assert.match(await description(page, "time"), /to 0\.049[78]/);
  });
}

pageTest("a browser without WebAssembly is told so", { open: false }, async (page) => {
  await page.addInitScript(() => delete globalThis.WebAssembly);
  await page.goto(site.url);
  await page.getByText(/browser lacks WebAssembly/).waitFor();
  assert.equal(await page.locator(".view").count(), 0);
});

pageTest("a German phone of pixel ratio 3 takes a decimal comma and draws sharply", { ...PHONE, deviceScaleFactor: 3, locale: "de-DE", hash: decay }, async (page) => {
  await setValue(page, "k", "0,5");
  assert.match(await description(page, "time"), /to 0\.60[67]/);
  assert.equal(await page.locator("canvas").first().evaluate((it) => Math.round(it.width / it.clientWidth)), 3);
});

// Set TROPHIC_ACTIONS for a longer run.
const actions = Number(process.env.TROPHIC_ACTIONS ?? 250);
pageTest("random use leaves the text, and figures that match it", { timeout: 180_000 + 200 * actions }, async (page) => {
  const model = "x' = x (1 - x/K) - x y\ny' = y (x - m)\nK = 2, m = 0.5\n@time 30";
  await typeModel(page, model);
  await page.evaluate(async (count) => {
    let seed = 1;
    const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
    const harmless = ".tabs button, aside [type=range], .view [type=range], .view select, .view [aria-pressed], .view summary, .tools button:not([title^=Data])";
    for (let k = 0; k < count; k++) {
      const all = document.querySelectorAll(harmless);
      const it = all[Math.floor(random() * all.length)];
      if (it.type === "range") it.value = Number(it.min) + random() * (it.max - it.min);
      else if (it.options) it.selectedIndex = Math.floor(random() * it.options.length);
      else it.click();
      for (const type of it.type === "range" || it.options ? ["input", "change"] : []) it.dispatchEvent(new Event(type, { bubbles: true }));
      await new Promise((next) => setTimeout(next, 80 * random()));
    }
  }, actions);
  await page.locator(".tabs button").first().click();
  await settled(page);
  assert.equal(await page.locator("#notice").innerText(), "");
  assert.equal(await page.locator("textarea").first().inputValue(), model);
  const shown = await description(page, "time");
  await page.reload();
  await settled(page);
  assert.equal(await description(page, "time"), shown);
});
