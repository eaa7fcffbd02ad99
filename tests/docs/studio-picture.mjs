// studio-picture.mjs OUTPUT: the studio with one of our own waveforms, in the middle of an edit.
import { epdlab, openPage, startBrowser, startStudio } from "../support/studio.mjs";
import { phase, press, settled } from "../studio/editor.mjs";

const PANEL = ["--panel", "GDEY042T81"];

epdlab("lut", "new", "grey", ...PANEL, "-o", "grey.lut", "--force");
const browser = await startBrowser();
const studio = await startStudio(["grey.lut", "--sim", ...PANEL]);
const page = await openPage(browser, studio.url, { width: 1440, height: 810 });

await settled(page);
await press(page, "End", "ArrowLeft", "Shift+ArrowUp", "Shift+P");
await page.waitForSelector("#tries .chosen");
await page.click("[aria-controls=transitions]");
await page.focus("#lanes");
await phase(page, "black", 3, 3).hover();
await settled(page);
await page.screenshot({ path: process.argv[2] });
await browser.close();
await studio.stop();
