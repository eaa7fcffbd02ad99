// node tests/benchmarks/studio.mjs [FILE [OPTION...]]: how soon the studio answers, in Chromium at
// 1920 x 1080. Without FILE it takes a three-colour waveform on a panel of 800 x 480. An edit is
// timed from its key, and a scrub from its pointer, to the end of the frame that shows the result.
// Each follows the last at once. Exits with 1 on a miss.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";

import { epdlab, openPage, startBrowser, startStudio } from "../support/studio.mjs";
import { drop, settled } from "../studio/editor.mjs";

const RUNS = 200;
const WARM_UP = 10;
const PANEL = ["--panel", "GDEW075Z08"];
const TARGETS_MS = { edit: 50, scrub: 150 };

/** A stand-in for a photograph, which dithers to every mix of neighbours. */
function photograph(width, height) {
  const shade = (i) => {
    const [x, y, colour] = [Math.floor(i / 3) % width, Math.floor(i / 3 / width), i % 3];

    return 128 + 127 * Math.sin(x / (40 + 15 * colour) + colour) * Math.cos(y / 50);
  };

  return Buffer.concat([
    Buffer.from(`P6 ${width} ${height} 255\n`),
    Uint8Array.from({ length: 3 * width * height }, (_, i) => shade(i)),
  ]);
}

/** Runs in the page. */
async function timeOne([what, n]) {
  const lanes = document.getElementById("lanes");
  const started = performance.now();

  await new Promise((resolve) => {
    if (what === "edit") {
      const drawn = new MutationObserver(() => (drawn.disconnect(), resolve()));
      const key = n % 2 ? "ArrowLeft" : "ArrowRight";

      drawn.observe(document.getElementById("transitions"), { childList: true });
      lanes.dispatchEvent(new KeyboardEvent("keydown", { key, shiftKey: true, bubbles: true }));
    } else {
      const slider = document.getElementById("time");

      document.addEventListener("painted", resolve, { once: true });
      slider.value = slider.max * ((n * 0.618) % 1);
      slider.dispatchEvent(new Event("input"));
    }
  });
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - started;
}

const folder = mkdtempSync(`${tmpdir()}/epdlab-`);
const given = process.argv.slice(2);

if (!given.length) epdlab("lut", "new", "red", ...PANEL, "-o", `${folder}/red.lut`);
const browser = await startBrowser();
const studio = await startStudio(given.length ? given : [`${folder}/red.lut`, ...PANEL]);
const page = await openPage(browser, studio.url, { width: 1920, height: 1080 });
const tools = await page.context().newCDPSession(page);

/** Of the server and of the page's own thread. It grows far less on a busy machine. */
async function cpuMs() {
  const { metrics } = await tools.send("Performance.getMetrics");

  return (
    1000 * metrics.find(({ name }) => name === "ThreadTime").value +
    parseInt(readFileSync(`/proc/${studio.pid}/schedstat`, "utf8")) / 1e6
  );
}

const share = (times, part) => times.toSorted((a, b) => a - b)[Math.ceil(part * times.length) - 1];
const summary = (times) =>
  `median ${share(times, 0.5).toFixed(1)} ms, 95% within ${share(times, 0.95).toFixed(1)} ms`;

await tools.send("Performance.enable");
await settled(page);
await drop(page, "photograph.ppm", photograph(400, 240));
await page.waitForSelector("[name=dither]");
for (const [what, target] of Object.entries(TARGETS_MS)) {
  const [wall, cpu] = [[], []];

  await settled(page);
  for (let n = -WARM_UP; n < RUNS; n++) {
    const before = await cpuMs();

    wall[n] = await page.evaluate(timeOne, [what, n + WARM_UP]);
    cpu[n] = (await cpuMs()) - before;
  }
  const missed = share(wall, 0.95) > target;

  console.log(
    `${what}: ${summary(wall)}; CPU ${summary(cpu)}; target ${target}${missed ? ": MISSED" : ""}`,
  );
  if (missed) process.exitCode = 1;
}
await browser.close();
await studio.stop();
rmSync(folder, { recursive: true });
