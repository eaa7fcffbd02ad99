// The Play pane in Chromium.
import assert from "node:assert/strict";
import { copyFileSync, writeFileSync } from "node:fs";
import { openPage, sourceDir, startBrowser, startStudio, until } from "../support/studio.mjs";
import { ENDLESS, PANEL, PROBE, assertPowerOff, untilRefreshing } from "./jobs.mjs";

const browser = await startBrowser();
const stored = (page, key) =>
  page.evaluate(async (name) => (await import("./store.js")).state[name], key);

async function openPane(studio) {
  const page = await openPage(browser, studio.url);
  page.on("dialog", (dialog) => dialog.accept());
  await page.waitForSelector("body[data-ready]");
  await page.click("[aria-controls=play]");
  return page;
}

async function awaitTry(page, id) {
  await page.waitForSelector(`#tries .chosen[data-try="${id}"]`);
  await page.waitForSelector("#play-show:enabled");
  await page.waitForSelector("body:not([data-busy])");
}

copyFileSync(`${sourceDir}lut/${PANEL}/full.lut`, "full.lut");
const sim = ["full.lut", "--sim", "--panel", PANEL];

let studio = await startStudio(["full.lut"]);
let page = await openPane(studio);
assert.match(await page.textContent("#play"), /No panel is attached/);
await page.close();
await studio.stop();

studio = await startStudio([...sim, "--meter", "camera", "--sim-set", "camera_size=640x480"]);
page = await openPane(studio);

// The user's picture, whose name stays text. The file has 82 frames at 50 Hz.
await page.evaluate(async () => (await import("./store.js")).update({
  picture: { name: "<b>dark</b>.pgm", bytes: new TextEncoder().encode("P2 1 2 255 0 0\n") } }));
await page.waitForSelector("body:not([data-busy])");
await page.click("#play-show");
await awaitTry(page, 1);
const [, subject, ms, lightness] = await page.locator("#tries .chosen td").allTextContents();
assert.equal(subject, "<b>dark</b>.pgm");
assert(Math.abs(ms - 1640) < 15 && lightness > 0 && lightness < 35, `${ms} ms, L* ${lightness}`);
assert.match(await page.innerText("#tries"), /simulated/);
await page.waitForFunction(() => document.querySelector("#glass img").naturalWidth === 104);
assert.equal(await page.locator("#lanes .measured:not(.stale)").count() > 0, true);

// The factory's waveform replaces the edit, which dims the earlier try. Going back undoes both.
const own = await stored(page, "waveform");
await page.click("#play-factory-form");
await page.fill("#play-celsius", "8");
await page.click("#play-factory");
await awaitTry(page, 2);
await until(async () => (await stored(page, "waveform")).temperature_c?.max === 10);
await page.click('[data-try="1"]');
await page.waitForSelector("#lanes .measured.stale", { state: "attached" });
await page.click("text=Go back");
await page.waitForSelector("#lanes .measured.stale", { state: "detached" });
assert.deepEqual(await stored(page, "waveform"), own);

// With "Play each edit", undo is an edit like any other.
await page.uncheck("#play-clear");
await page.check("#play-each-edit");
await page.keyboard.press("Control+z");
await awaitTry(page, 3);
assert.match(await page.textContent(".play-details"), /5c_to_10c/);

await page.reload();
await page.click("[aria-controls=play]");
await awaitTry(page, 3);
assert.equal(await page.locator("#tries tbody tr").count(), 3);
await page.close();
await studio.stop();

// A meter's question is answered in the page. 18.42 % is L* 50.
studio = await startStudio([...sim, "--meter", "manual"]);
page = await openPane(studio);
await page.keyboard.press("p");
await page.fill("#play-answer", "18.42");
await page.keyboard.press("Enter");
await awaitTry(page, 1);
assert.match(await page.textContent("#tries .chosen"), /50\.0/);
await page.close();
await studio.stop();

// The stop button, a reload and closing the page each cut a play and turn the high voltage off.
writeFileSync("probe.lua", PROBE);
studio = await startStudio([...sim, "--sim-set", "realtime=1", "--meter", "lua:probe.lua"]);
page = await openPane(studio);
const endings = [() => page.click("#play-stop"), () => page.reload(), () => page.close()];
for (const [earlier, end] of endings.entries()) {
  await page.waitForSelector("body[data-ready]");
  await page.evaluate(async (table) => (await import("./history.js")).replace(table, ""), ENDLESS);
  await page.click("[aria-controls=play]");
  await page.uncheck("#play-clear");
  await page.click("#play-show");
  await page.waitForSelector(".play-log:has-text('Playing')");
  await untilRefreshing(studio);
  await end();
  await assertPowerOff(studio, earlier + 1);
}
await studio.stop();
await browser.close();
