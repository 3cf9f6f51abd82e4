// Export, Present mode, the keyboard and axe-core, on every view.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import axe from "axe-core";
import { PHONE, button, description, download, openView, pageTest, pixels, settled, site, surface, text, valueBox } from "./support.mjs";

async function assertAccessible(page, where) {
  await settled(page);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ rules: { "target-size": { enabled: true } }, iframes: false }));
  assert.deepEqual(violations.map((it) => `${where}: ${it.id} ${it.nodes[0].html.slice(0, 160)}`), []);
}

const viewNames = (page) => page.locator(".tabs button").allInnerTexts();

for (const [name, settings] of [["light", {}], ["dark, on a phone", { ...PHONE, colorScheme: "dark" }]]) {
  pageTest(`axe-core reports nothing: ${name}`, { ...settings, hash: "#example=rosenzweig-macarthur", reducedMotion: "reduce" }, async (page) => {
    for (const view of await viewNames(page)) {
      await openView(page, view);
      if (await page.locator(".row").count()) await page.locator(".row summary").first().click();
      await assertAccessible(page, view);
    }
    await openView(page, "Explore");
    for (const path of [["Share"], ["Share", "Embed in notes…"], ["Export"], ["Data and downloads"], ["Present"], ["Edit"]]) {
      for (const step of path) await button(page, step).first().click();
      await assertAccessible(page, path.join());
      await page.keyboard.press("Escape");
    }
    await page.goto(`${site.url}#example=competing-prey&embed=1`);
    await assertAccessible(page, "embed");
  });
}

pageTest("every figure of every view has words, and exports as PNG, SVG and CSV", { hash: "#example=rosenzweig-macarthur" }, async (page) => {
  const seen = new Set();
  for (const view of await viewNames(page)) {
    await openView(page, view);
    for (const chart of await page.locator(".chart").all()) {
      const id = await chart.getAttribute("data-figure");
      if (seen.has(id) || !seen.add(id)) continue;
      if (id === "resting") {
        assert.match(await chart.locator(".empty").innerText(), /no stable equilibrium/);
        continue;
      }
      assert.match(await description(page, id), /\w+ .*\d.*\.$/, id);
      await chart.getByRole("button", { name: "Data and downloads" }).click();
      await page.locator("dialog tbody tr").first().waitFor();
      const file = async (kind) => readFileSync(await download(page, page.locator("dialog").getByText(kind, { exact: true })));
      const [png, svg, csv] = [await file("PNG"), String(await file("SVG")), String(await file("CSV"))];
      assert.deepEqual([png.toString("latin1", 1, 4), png.readUInt32BE(16), png.length > 10_000], ["PNG", 2160, true]);
      const texts = await page.evaluate((svg) => {
        const parsed = new DOMParser().parseFromString(svg, "image/svg+xml");
        return parsed.querySelector("parsererror") ? 0 : parsed.querySelectorAll("text").length;
      }, svg);
      assert.ok(texts >= 2 && !svg.includes("NaN"), id);
      if (id === "diagram") assert.match(csv, /^branch,present,K,N,P,stability,special point[^]*,Hopf/);
      await page.keyboard.press("Escape");
    }
  }
});

pageTest("the keyboard turns the 3D view, starts a trajectory and moves a slider", async (page) => {
  const changes = async (...keys) => {
    const before = await pixels(page, "phase");
    for (const key of keys) await page.keyboard.press(key);
    await settled(page);
    return before !== (await pixels(page, "phase"));
  };
  await surface(page, "phase").focus();
  assert.ok(await changes("ArrowLeft", "ArrowUp"));
  await page.getByLabel("Third axis").selectOption("2D");
  await surface(page, "phase").focus();
  assert.ok(await changes("ArrowRight", "ArrowRight", "Enter"));
  assert.ok((await changes("+")) && (await changes("Shift+ArrowLeft")) && (await changes("0")));
  await page.locator('[data-name="beta2"] [type=range]').focus();
  assert.ok(await changes("ArrowRight"));
  assert.equal(await valueBox(page, "beta2").inputValue(), "0.79");
});

pageTest("Present shows large type and only the chosen sliders", async (page) => {
  const size = () => page.locator(".headline").evaluate((it) => parseFloat(getComputedStyle(it).fontSize));
  const usual = await size();
  await button(page, "Present").click();
  await button(page, "Choose…").click();
  await page.getByRole("checkbox", { name: /^β₀/ }).uncheck();
  await page.keyboard.press("Escape");
  assert.ok((await size()) > 1.4 * usual);
  assert.doesNotMatch(await text(page, ".slider"), /β₀/);
  await page.keyboard.press("Escape");
  await page.locator("aside").waitFor();
});
