// The .lut file is the one truth: no edit, comment, group or outside change is lost in silence.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

import { epdlab, openPage, startBrowser, startStudio } from "../support/studio.mjs";
import { drop, frames, info, press, settled } from "./editor.mjs";

const MARKUP = "<img src=x onerror=alert(1)>";
const byHand = (length) => `-- measured on the third sample
return { format = 1, chip = "uc8151", frame_hz = 50, name = "${MARKUP}", notes = "${MARKUP}",
  groups = {
    { frames = { ${length}, ${length} }, black = "-+", white = "+-" },
    { frames = { 5 }, black = "0", white = "0" },
  } }
`;
const text = () => readFileSync("mine.lut", "utf8");

writeFileSync("mine.lut", byHand(10));
const browser = await startBrowser();
const studio = await startStudio(["mine.lut"]);
const page = await openPage(browser, studio.url);
const shows = (count) => page.waitForSelector(`#total :text-is("${count} frames")`);
const unsaved = async () => (await page.locator(".unsaved").count()) > 0;
let leaving = 0;

async function answer(question, label) {
  await page.waitForSelector(`#question:has-text("${question}")`);
  await page.click(`#question button:text-is("${label}")`);
  await settled(page);
}

page.on("dialog", (dialog) => (leaving++, dialog.accept()));
await settled(page);
assert.equal(await page.inputValue("[name=notes]"), MARKUP);
assert.equal(await page.locator("img[src=x]").count(), 0);

// Without edits the page follows the file, and saving leaves it alone.
writeFileSync("mine.lut", byHand(20));
await shows(45);
await press(page, "Control+s");
assert.equal(text(), byHand(20));

// An edit and its history outlive a reload.
await press(page, "End", "Shift+ArrowRight");
await page.reload();
await settled(page);
assert.deepEqual([await frames(page), await unsaved(), leaving], [46, true, 1]);
await press(page, "Control+z");
assert.equal(await unsaved(), false);
await press(page, "Control+y");

// Comments go only with consent.
await page.keyboard.press("Control+s");
await answer("loses its 1 comment", "Cancel");
assert.equal(text(), byHand(20));

// With edits, an outside change replaces nothing, and nothing replaces it.
writeFileSync("mine.lut", byHand(30));
await page.waitForSelector(".banner:has-text('changed on disk')");
assert.equal(await frames(page), 46);
await page.keyboard.press("Control+s");
await answer("has changed on disk", "Cancel");
assert.equal(text(), byHand(30));
await page.click("[name=reload]");
await shows(65);
await press(page, "Control+z");
assert.equal(await frames(page), 46);

// A muted group is saved.
await press(page, "Home", "m");
assert.equal(await frames(page), 6);
await page.keyboard.press("Control+s");
await answer("written by hand", "Save over it");
await page.waitForSelector("#message:has-text('with the muted group 1')");
assert.equal(info("mine.lut").frames, 46);
await press(page, "u");

// A file that is broken or gone leaves the waveform here.
writeFileSync("mine.lut", "return { format = 1, chip = ");
await page.waitForSelector(".banner:has-text('cannot be read')");
rmSync("mine.lut");
await page.waitForSelector(".banner:has-text('is gone')");
await press(page, "Control+s");
await page.waitForSelector(".banner", { state: "detached" });
assert.equal(info("mine.lut").frames, 46);

// Every format reads back, also for another controller, and no file is replaced unasked.
async function exportAs(format, chip = "uc8151") {
  await page.keyboard.press("Control+e");
  await page.selectOption("#export [name=format]", format);
  await page.selectOption("#export [name=chip]", chip);
  await settled(page);
  const name = await page.inputValue("#export [name=output]");

  await page.click("#export [name=write]");
  return name;
}
for (const format of ["c", "python", "rust", "devicetree", "hex", "bin"]) {
  const name = await exportAs(format);

  await page.waitForSelector("#export", { state: "detached" });
  assert.equal(info(name, "--chip", "uc8151").frames, 46, format);
}
const converted = await exportAs("lut", "ssd1680");

await page.waitForSelector("#export", { state: "detached" });
assert.equal(info(converted).chip, "ssd1680");
writeFileSync("mine.h", "// someone's work\n");
await exportAs("c");
await answer("Replace mine.h", "Cancel");
assert.equal(readFileSync("mine.h", "utf8"), "// someone's work\n");
await press(page, "Escape");

// Bytes that fit several controllers bring the choice, and then the edits need an answer.
await press(page, "End", "Shift+ArrowUp");
epdlab("lut", "new", "full", "--chip", "ssd1680", "-o", "new.lut");
epdlab("lut", "export", "new.lut", "-o", "new.bin");
await drop(page, "table.bin", readFileSync("new.bin").subarray(0, 153).fill(0, 144));
await page.waitForSelector("#import, #question");
if (await page.locator("#import").count()) {
  await page.click("#import button:text-is('ssd1680')");
  await page.click("#import [name=take]");
}
await page.click("#question:has-text('not saved') button:text-is('Discard')");
await page.waitForSelector("#title:has-text('ssd1680')");

// A generator, with the user's own parameter: 2 x 10 frames and a rest.
await page.keyboard.press("Control+o");
await page.selectOption("#start [name=target]", "/ssd1681");
await settled(page);
await page.selectOption("#start [name=family]", "fast");
await page.fill("#start [name=drive_ms]", "200");
await page.keyboard.press("Enter");
await page.waitForSelector('#total :text-is("21 frames")');

// A driver's rate is outside its table, and is taken when ticked: 0x39 is 200 Hz. The driver is
// opened by its path.
mkdirSync("src");
epdlab("lut", "new", "fast", "--chip", "uc8151", "drive_ms=200", "-o", "tables.lut");
epdlab("lut", "export", "tables.lut", "-o", "tables.hex");
const tables = readFileSync("tables.hex", "utf8").matchAll(/^(2[0-4]):((?:\s+\w\w\b(?!:))+)/gm);
const sends = [...tables].map(([, opcode, bytes]) => [opcode, bytes.replace(/\w+/g, "0x$&,")]);

writeFileSync(
  "src/uc8151.c",
  `${sends.map(([opcode, bytes]) => `const uint8_t lut_${opcode}[] = {${bytes}};`).join("\n")}
  void init(void) {
    SendCommand(0x30); SendData(0x39);
    ${sends.map(([op]) => `SendCommand(0x${op}); SendBuffer(lut_${op}, sizeof lut_${op});`)
      .join("\n")}
  }`,
);
await page.keyboard.press("Control+o");
await page.fill("#start [name=search]", "src/uc8151.c");
await page.keyboard.press("Enter");
await page.check("#import [value='30=39']");
await page.click("#import [name=take]");
await page.waitForSelector("#start", { state: "detached" });
assert.equal(await page.inputValue("[name=frame_hz]"), "200");
assert.doesNotMatch(await page.textContent("#findings"), /Leaving out/);

await browser.close();
await studio.stop();
