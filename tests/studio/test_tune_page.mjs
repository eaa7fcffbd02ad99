// From the factory's waveform to a tuned one, in Chromium and from the keyboard.
import assert from "node:assert/strict";

import { openPage, startBrowser, startStudio } from "../support/studio.mjs";
import { frames, info, press, settled } from "./editor.mjs";
import { PANEL } from "./jobs.mjs";

const browser = await startBrowser();
let studio = await startStudio(["--sim", "--panel", PANEL]);

async function openFactory() {
  const opened = await openPage(browser, studio.url);

  await opened.press("#start [name=factory]", "Enter");
  await opened.waitForSelector("#start", { state: "detached" });
  await settled(opened);
  return opened;
}

let page = await openFactory();
const factory = await frames(page);

// A play waits for the edit that was typed before it, however slow the server is.
let release;
const held = new Promise((resolve) => (release = resolve));

await page.route("**/api/edit", (route) => held.then(() => route.continue()));
for (const key of ["End", "Shift+ArrowUp", "p"]) await page.keyboard.press(key);
release();
await page.waitForSelector('#tries .chosen[data-try="2"]');
await page.waitForSelector("#play-show:enabled");
assert.equal(await frames(page), factory + 10);
assert.equal(await page.locator("#lanes .cursor.measured:not(.stale)").count(), 1);

await press(page, "Shift+U", "Enter");
await page.waitForSelector("#message:has-text('This is the tuned waveform')");
assert.match(await page.textContent(".play-log"), /trial/);
assert.ok((await frames(page)) < factory / 2);
assert.equal(info("tune-1/tuned.lut").frames, await frames(page));

await page.keyboard.press("j");
await page.waitForSelector('#tries .chosen[data-try="2"]');
await page.keyboard.press("Shift+B");
await page.waitForSelector(`#total :text-is("${factory + 10} frames")`);
await page.close();
await studio.stop();

// This meter waits for an answer, so the tuner is certain to be running when it is stopped.
studio = await startStudio(["--sim", "--panel", PANEL, "--meter", "manual"]);
page = await openFactory();
await press(page, "Shift+U", "Enter");
await page.waitForSelector("#play-answer");
assert.ok(await page.isVisible(".play-activity progress"));
await page.click("#play-stop");
await page.waitForSelector("#message:has-text('Stopped')");
await page.waitForSelector("#play-show:enabled");
assert.equal(await frames(page), factory);

await browser.close();
await studio.stop();
