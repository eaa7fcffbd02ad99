// A user's way through the studio in Chromium: from a driver's source, and back into it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { openPage, sourceDir, startBrowser, startStudio } from "../support/studio.mjs";
import { drop, frames, info, phase, press, settled, type } from "./editor.mjs";

const PANEL = ["--panel", "GDEH0213D30LT"];
const browser = await startBrowser();
const studio = await startStudio(["--sim", ...PANEL]);
const page = await openPage(browser, studio.url);
const errors = () => page.locator("#findings .error").allTextContents();
const message = () => page.textContent("#message");

/** From a place in a phase's bar, given as shares of its size, by so many of its widths. */
async function drag(bar, [across, down], widths, pixels = 0) {
  const { x, y, width, height } = await bar.boundingBox();

  await page.mouse.move(x + across * width, y + down * height);
  await page.mouse.down();
  await page.mouse.move(x + (across + widths) * width, y + down * height + pixels, { steps: 4 });
  await page.mouse.up();
  await settled(page);
}

// The driver has two tables, so the page asks which. The first has 20 + 2 x 60 + 42 frames.
await page.waitForSelector("#start");
await drop(page, "epd_2in13.c", readFileSync(`${sourceDir}docs/examples/epd_2in13.c`));
await page.check("#import [value=lut_full_update]");
await page.click("#import [name=take]");
await page.waitForSelector("#start", { state: "detached" });
await settled(page);
assert.equal(await frames(page), 182);
assert.deepEqual(await errors(), []);

// Its shake plays twice, so 15 more frames there bring its 20 of imbalance to 50.
await drag(phase(page, "black", 2, 1), [1, 0.5], 0.5);
assert.equal(await frames(page), 212);
assert.match((await errors())[0], /dc-balance.*black: nets \+50 frames/);
assert.equal(
  await page.locator('.fault.error[data-row=black][data-group="2"][data-phase="1"]').count(),
  1,
);
await phase(page, "white", 2, 1).hover();
assert.deepEqual(await page.locator("#bytes [data-lit]").allTextContents(), ["90", "2D", "01"]);

await page.click("#findings button:text('Rebalance')");
await settled(page);
assert.deepEqual([await frames(page), await errors()], [262, []]);
await press(page, "Control+z");
assert.deepEqual([await frames(page), (await errors()).length], [212, 2]);
await press(page, "Control+z");
assert.equal(await frames(page), 182);
await press(page, "Control+Shift+z", "Control+Shift+z");
assert.deepEqual([await frames(page), await errors()], [262, []]);

// The virtual panel is busy for as long as the page predicts.
const predictedMs = parseFloat(await page.textContent("#total b"));

await press(page, "p");
const busyMs = Number(/\d+/.exec(await page.textContent("#lanes .cursor.measured"))[0]);

assert.ok(Math.abs(busyMs - predictedMs) < 0.01 * predictedMs, `${busyMs} ms`);

await page.focus("#lanes");
await page.keyboard.press("Control+s");
await page.fill("#question input", "tuned");
await page.keyboard.press("Enter");
await page.waitForSelector("#message:text('Saved tuned.lut')");
await page.keyboard.press("Control+e");
await page.waitForSelector("#export pre:has-text('lines change')");
await page.click("#export [name=write]");
await page.waitForSelector("#message:text('Exported to epd_2in13.c')");

const saved = info("tuned.lut", ...PANEL);

assert.equal(saved.frames, 262);
assert.equal(info("epd_2in13.c", "--array", "lut_full_update", ...PANEL).sha256, saved.sha256);
const afterTable = (path) => readFileSync(path, "utf8").split("lut_partial_update")[1];

assert.equal(afterTable("epd_2in13.c"), afterTable(`${sourceDir}docs/examples/epd_2in13.c`));

// Painting, dragging a level, and a drag that Esc takes back.
const level = async (...place) => (await phase(page, ...place).getAttribute("class")).split(" ")[1];

await page.click("[name=brush0]");
await drag(phase(page, "black", 3, 1), [0.5, 0.5], 0.8);
assert.deepEqual([await level("black", 3, 1), await level("black", 3, 2)], ["rest", "rest"]);
await press(page, "Escape", "Control+z");
await drag(phase(page, "black", 3, 1), [0.5, 0.5], 0, 60);
assert.equal(await level("black", 3, 1), "low");
const bar = await phase(page, "white", 1, 1).boundingBox();

await page.mouse.move(bar.x + bar.width, bar.y + 5);
await page.mouse.down();
await page.mouse.move(bar.x + bar.width / 2, bar.y + 5);
await settled(page);
assert.ok((await frames(page)) < 262);
await press(page, "Escape");
await page.mouse.up();
assert.equal(await frames(page), 262);

// The picture follows the moment, the user's own file and the temperature.
const shade = () =>
  page.evaluate(
    () =>
      document.querySelector("#glass canvas").getContext("2d").getImageData(50, 100, 1, 1).data[0],
  );

await press(page, "Control+z", "End", "ArrowLeft");
await drop(page, "dark.pbm", Buffer.from("P1 1 2 1 1"));
await page.waitForSelector("[name=picture] option:text('dark.pbm')", { state: "attached" });
await settled(page);
assert.ok((await shade()) < 100);
await press(page, "ArrowLeft", "/");
assert.ok((await shade()) > 230);
await press(page, "c", ".", ".", ".", ".");
const warm = await shade();

await type(page, "temperatureC", "0");
assert.ok(warm + 30 < (await shade()), `${warm}`);
assert.match(await page.textContent("#transitions"), /simulated.*overlay/);

// A value that the controller lacks, and one that is none.
await press(page, "w");
await type(page, "source_low_v", "-12,2 V");
assert.match(await message(), /the nearest is -12 V/);
await press(page, "w");
await type(page, "source_low_v", "lots");
assert.match(await message(), /not a number/);
assert.equal(await page.inputValue("[name=source_low_v]"), "-12");

// A number in another unit, or with a comma that may part thousands, is not guessed at.
await type(page, "source_low_v", "-900 mV");
assert.match(await message(), /wrong unit: give V/);
await type(page, "updates", "1,000");
assert.match(await message(), /two ways/);

await browser.close();
await studio.stop();
