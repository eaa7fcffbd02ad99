// Edits outlive a closed tab and an ended studio, and no tab loses another's.
import assert from "node:assert/strict";

import { epdlab, openPage, startBrowser, startStudio } from "../support/studio.mjs";
import { frames, info, press, settled } from "./editor.mjs";

epdlab("lut", "new", "fast", "--chip", "uc8151", "drive_ms=200", "-o", "mine.lut");
const browser = await startBrowser();
let studio = await startStudio();
let page = await openPage(browser, studio.url);
const context = page.context();
let warnings = 0;

context.on("dialog", (dialog) => (warnings++, dialog.accept()));

async function openTab() {
  const tab = await context.newPage();

  await tab.goto(studio.url);
  await tab.waitForSelector("dialog");
  return tab;
}

async function closeTab(tab) {
  await tab.goto("about:blank");
  await tab.close();
}

async function restoredTab() {
  const tab = await openTab();

  assert.match(await tab.textContent("dialog"), /unsaved edits/);
  await tab.click("#question button:text-is('Restore')");
  await settled(tab);
  return tab;
}

// A waveform that has no file yet is offered again each time, with its history.
await page.click("#start [name=full]");
await page.waitForSelector("#start", { state: "detached" });
const starter = await frames(page);

await press(page, "End", "Shift+ArrowRight");
for (const round of [1, 2]) {
  await closeTab(page);
  page = await restoredTab();
  assert.deepEqual([await frames(page), warnings], [starter + 1, round]);
}
await press(page, "Control+z");
assert.equal(await frames(page), starter);

// A second tab is not offered the edits of an open one. Its save reaches the first as a question.
await page.keyboard.press("Control+o");
await page.click("#start button[title='mine.lut']");
await page.waitForSelector("#start", { state: "detached" });
await press(page, "End", "Shift+ArrowUp");
await page.waitForFunction(() => Object.keys(localStorage).some((key) => key.startsWith("draft")));
const second = await openTab();

assert.equal(await second.getAttribute("dialog", "id"), "start");
await second.click("#start button[title='mine.lut']");
await second.waitForSelector("#start", { state: "detached" });
await press(second, "End");

// The click that leaves a box counts, although the edit redraws the button while it is down.
await second.fill("[name=frames-2]", "2");
await second.hover("[name=save]");
await second.mouse.down();
await second.waitForSelector('#total :text-is("22 frames")');
await second.mouse.up();
await second.waitForSelector("#message:has-text('Saved mine.lut')");
await page.waitForSelector(".banner:has-text('edits that are not saved')");
assert.deepEqual([await frames(page), info("mine.lut").frames], [31, 22]);

// Notes that are half typed are an edit too.
await press(second, "w");
await second.fill("[name=notes]", "for the cold room");
warnings = 0;
await second.reload();
assert.equal(warnings, 1);
await settled(second);
await closeTab(second);

// A duplicate of a tab, with its edits undone, leaves the other's draft alone.
const storage = await page.evaluate(() => Object.entries(sessionStorage));
const copy = await context.newPage();

await copy.addInitScript((all) => all.forEach((each) => sessionStorage.setItem(...each)), storage);
await copy.goto(studio.url);
await settled(copy);
assert.equal(await frames(copy), 31);
await press(copy, "Control+z");
await closeTab(copy);

// The studio is killed under the first tab, which stays open. The next studio has its edits.
await studio.stop("SIGKILL");
await press(page, "Shift+ArrowRight");
assert.match(await page.textContent("#message"), /does not answer/);
studio = await startStudio(["mine.lut"], { port: new URL(studio.url).port });
page = await restoredTab();
assert.equal(await frames(page), 31);

await browser.close();
await studio.stop();
