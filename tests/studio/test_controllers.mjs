// A waveform of every controller is opened, edited and saved in Chromium, from the keyboard alone.
import assert from "node:assert/strict";

import { epdlab, openPage, startBrowser, startStudio } from "../support/studio.mjs";
import { frames, info, press } from "./editor.mjs";

const browser = await startBrowser();
const studio = await startStudio();
const page = await openPage(browser, studio.url);
const { chips } = await studio.ask("api/studio");

assert.equal(chips.length, 15);
await page.waitForSelector("#start");
await page.keyboard.press("Escape");
await page.waitForSelector("#start", { state: "detached" });
for (const chip of chips) {
  epdlab("lut", "new", "fast", "--chip", chip, "--gates", "200", "-o", `${chip}.lut`);
  const before = info(`${chip}.lut`);

  await page.keyboard.press("Control+o");
  await page.press(`#start button[title="${chip}.lut"]`, "Enter");
  await page.waitForSelector("#start", { state: "detached" });
  await press(page, "Shift+ArrowLeft", "End", "n", "Shift+ArrowRight", "-", "ArrowDown", "+");
  assert.match(await page.textContent("#findings"), /dc-balance/, chip);
  await press(page, "b", "Control+s");
  assert.equal(await page.textContent("#message"), `Saved ${chip}.lut.`);
  const after = info(`${chip}.lut`);

  assert.ok(after.frames >= before.frames + 20, chip);
  assert.equal(after.frames, await frames(page), chip);
  assert.ok(
    after.rows.every((row) => Math.abs(row.net_frames) <= 0.5),
    chip,
  );
}

await browser.close();
await studio.stop();
