// The gallery, paper pages, lessons and the builder.
import assert from "node:assert/strict";
import { button, chooseModel, description, dropFile, pageTest, setValue, settled, site, text, valueBox } from "./support.mjs";

pageTest("a paper's page computes its claims, and each opens as evidence", {}, async (page) => {
  await button(page, "Gallery").click();
  await page.getByRole("button", { name: /^Competing prey/ }).click();
  const row = page.getByRole("row", { name: /Hopf value/ });
  await row.getByText("0.8067693").waitFor();
  assert.equal(await row.locator("[data-agrees]").innerText(), "no");
  await row.getByRole("link").click();
  await page.locator('main > [data-view="bifurcations"]').waitFor();
});

for (const mode of ["", "&present=1", "&embed=1"]) {
  pageTest(`a lesson waits for a prediction ${mode}`, { hash: `#view=lesson&lesson.id=enrichment${mode}` }, async (page) => {
    assert.equal(await page.locator(".live").count(), 0);
    await button(page, "Higher").click();
    await page.getByText("Not quite").waitFor();
    await page.locator(".live").scrollIntoViewIfNeeded();
    await page.locator(".live .chart").first().waitFor();
    await settled(page);
    assert.match(await description(page, "time"), /prey N goes from 1\.4 to 1\b/);
    await button(page, "Next").click();
    await page.getByText("Richer still").waitFor();
  });
}

pageTest("a teacher's lesson opens from a file, is edited and is shared", {}, async (page) => {
  await dropFile(page, "mine.md", Buffer.from("@lesson 1\n# Mine <img src=x>\n"));
  await page.getByRole("heading", { name: "Mine <img src=x>" }).waitFor();
  await button(page, "Write").click();
  await page.getByLabel("Lesson text").fill("@lesson 1\n# Changed\n");
  await page.getByRole("heading", { name: "Changed" }).waitFor();
  await page.waitForTimeout(500);
  const address = page.url();
  await page.goto("about:blank");
  await page.goto(address);
  await page.getByRole("heading", { name: "Changed" }).waitFor();
  assert.ok(address.startsWith(site.url));
});

pageTest("a lesson is shared unanswered, and is kept when another model is chosen", { hash: "#view=lesson&lesson.id=enrichment" }, async (page) => {
  await button(page, "Write").click();
  const field = page.getByLabel("Lesson text");
  await field.fill((await field.inputValue()).replace("# The paradox", "# My paradox"));
  await button(page, "Higher").click();
  await button(page, "Share").click();
  const link = await page.getByLabel("Link", { exact: true }).inputValue();
  await page.keyboard.press("Escape");
  await chooseModel(page, "sir");
  await page.locator('[data-view="explore"]').waitFor();
  await chooseModel(page, { label: "Lesson: My paradox of enrichment" });
  await page.getByText("Not quite").waitFor();
  await page.goto(link);
  await page.getByText("Choose to see what happens.").waitFor();
  assert.equal(await field.count(), 0);
});

pageTest("a clicker moves through a presented lesson", { hash: "#view=lesson&lesson.id=enrichment&present=1" }, async (page) => {
  await button(page, "Higher").click();
  await settled(page);
  for (let presses = 0; presses < 5; presses++) await page.keyboard.press("PageDown").then(() => settled(page));
  await page.getByText("Step 2 of 2").waitFor();
});

pageTest("an embed keeps its author's colours and values", { hash: "#example=rosenzweig-macarthur&K=2&theme=light&embed=1", colorScheme: "dark" }, async (page) => {
  assert.equal(await page.locator(".embed").evaluate((it) => getComputedStyle(it).backgroundColor), "rgb(255, 255, 255)");
  assert.equal(await button(page, "Reset K").count(), 0);
  await setValue(page, "K", 4);
  await button(page, "Reset K").click();
  assert.equal(await valueBox(page, "K").inputValue(), "2");
});

pageTest("a food chain is built from menus", { hash: "#view=build" }, async (page) => {
  await button(page, "Add a species").click();
  await page.getByLabel("Growth of z").selectOption({ label: "consumer" });
  await settled(page);
  await button(page, "Add a link").click();
  await page.getByLabel("Response 2").waitFor();
  await settled(page);
  assert.match(await description(page, "web"), /x feeds y; y feeds z/);
  await button(page, "Use this model").click();
  await page.locator('main > [data-view="explore"]').waitFor();
  assert.match(await text(page, "aside"), /death rate of species 3/);
});
