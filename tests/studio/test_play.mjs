// Playing: what a try holds, what gates a play, and benches that are missing or fail.
import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { epdlab, sourceDir, startStudio } from "../support/studio.mjs";
import { BALANCED, ON_STANDIN, PANEL, UNBALANCED, runJob, startJob, waveform } from "./jobs.mjs";

const black = { waveform: BALANCED, picture: "black", previous: "white" };
const near = (value, wanted, within) =>
  assert(Math.abs(value - wanted) <= within, `${value} is not ${wanted}`);

async function withStudio(args, options, test) {
  const studio = await startStudio(args, options);
  await test(studio);
  await studio.stop();
}

await withStudio([], {}, async (studio) => {
  assert.equal((await studio.ask("api/play")).attached, false);
  assert.match((await runJob(studio, "show", black)).error.message, /no panel is attached/);
});

// Bad bench options end the program before it serves.
for (const [words, message] of [
  [["--sim", "--panel", PANEL, "--allow-otp"], /cannot burn/],
  [["--sim", "--panel", PANEL, "--sim-set", "temperatur=3"], /temperature/],
  [["--meter", "manual"], /--panel/],
])
  assert.throws(() => epdlab("studio", "--port", "0", "--no-open", ...words),
    (error) => error.status === 2 && message.test(error.stderr));

// The film is set to reflect 40 % and 4 %, which are L* 69.5 and 23.7.
const film = ["--sim-set", "white_pct=40", "--sim-set", "black_pct=4"];
await withStudio(["--sim", "--panel", PANEL, ...film], {}, async (studio) => {
  const played = (await runJob(studio, "show", black)).try;
  const [reading] = played.readings;
  assert(played.simulated);
  near(played.busy_ms, 840, 15);
  near(played.l_star, 23.7, 1.5);
  assert.deepEqual([reading.from, reading.to], ["white", "black"]);
  near(reading.trace[0][1], 69.5, 1.5);
  near(reading.trace.at(-1)[1], 23.7, 1.5);
  assert.deepEqual(played.waveform.groups, BALANCED.groups);

  // A spot on a pattern is no one transition.
  const card = (await runJob(studio, "show", { ...black, picture: "card" })).try;
  assert(card.l_star > 0 && !card.readings[0].to);

  const measured = (await runJob(studio, "measure", { waveform: BALANCED })).try;
  assert.deepEqual(measured.readings.map((each) => `${each.from} ${each.to}`),
    ["white white", "white black", "black black", "black white"]);
  near(measured.figures.contrast, 10, 1);

  const factory = (await runJob(studio, "factory", { temperature_c: 8 })).try;
  const [range] = JSON.parse(epdlab("lut", "read", "--sim", "--panel", PANEL, ...film,
    "--temperature", "8", "-o", "cold.lut", "--json")).ranges;
  assert(factory.min_c < 8 && factory.max_c >= 8);
  assert.equal(factory.sha256, range.sha256);

  // A picture of the user's comes as inks. This one is black in its middle third, under the meter.
  const rows = (digit, count) => digit.repeat(104 * count);
  const own = { name: "own.png", width: 104, inks: rows("3", 70) + rows("0", 72) + rows("3", 70) };
  const shown = (await runJob(studio, "show", { ...black, picture: own })).try;
  near(shown.l_star, 23.7, 1.5);
  await studio.ask("api/play/forget", { id: shown.id });

  // Neither a waveform nor a picture can be a file's name.
  writeFileSync("dot.pgm", "P2 1 1 255 0\n");
  for (const bad of [{ waveform: "cold.lut" }, { picture: "dot.pgm" }, { previous: "../dot.pgm" },
    { waveform: { ...BALANCED, groups: 3 } }, { picture: { ...own, width: 212 } },
    { picture: { ...own, inks: own.inks.replace("0", "5") } }])
    assert.equal((await runJob(studio, "show", { ...black, ...bad })).error.status, "input");

  await studio.ask("api/play/forget", { id: card.id });
  assert.deepEqual((await studio.ask("api/play")).tries.map((each) => each.id),
    [played.id, measured.id, factory.id]);
  assert.deepEqual(readdirSync("."), ["cold.lut", "dot.pgm"]);
});

// A camera reads all four transitions from one refresh, and gives a picture of the panel.
const camera = ["--meter", "camera", "--sim-set", "camera_size=640x480"];
await withStudio(["--sim", "--panel", PANEL, ...camera], {}, async (studio) => {
  // This waveform leaves alone what should turn white, so only white to white ends light.
  const half = waveform([{ frames: [20, 2], black: "+0", white: "00" }]);
  const { try: measured, printed } = await runJob(studio, "measure", { waveform: half });
  assert.equal(printed.match(/Playing/g).length, 1);
  assert.deepEqual(measured.readings.map((each) => [each.from, each.to, each.l_star > 45]), [
    ["black", "black", false], ["white", "black", false],
    ["black", "white", false], ["white", "white", true]]);
  assert.equal(measured.relative, true);

  const png = Buffer.from(measured.photo, "base64");
  assert.deepEqual([png.readUInt32BE(16), png.readUInt32BE(20)], [104, 212]);
  assert.equal(png.subarray(-8).toString("hex"), "49454e44ae426082"); // IEND and its CRC
});

// Without --panel, the virtual bench has the page's. A typed meter asks in the page.
await withStudio(["--sim", "--meter", "manual"], {}, async (studio) => {
  assert.match((await runJob(studio, "show", { ...black, panel: "../x.panel" })).error.message,
    /shipped/);
  const job = await startJob(studio, "show", { ...black, panel: PANEL });
  await job.next("question");
  assert.match((await runJob(studio, "factory", { panel: PANEL })).error.message, /busy/);
  await studio.ask("api/play/answer", { answer: "18.42" });
  near((await studio.ask(`api/play/try?id=${(await job.next("done")).id}`)).l_star, 50, 0.1);
  assert.match((await studio.ask("api/play/answer", { answer: "1" })).error.message, /no answer/);
});

// Lint errors stop a real panel before any refresh, and are a notice with --ignore-lint.
const real = (more) => ({ wrapper: ON_STANDIN, env: { EPDLAB_STANDIN_PANEL: PANEL, ...more } });
const unbalanced = { ...black, waveform: UNBALANCED };
await withStudio(["--panel", PANEL], real(), async (studio) => {
  const refused = await runJob(studio, "show", unbalanced);
  assert.match(refused.error.message, /--ignore-lint/);
  assert.equal(refused.printed, "");
  assert.equal((await runJob(studio, "show", black)).try.simulated, false);
  assert.match((await runJob(studio, "measure", black)).error.message, /no meter/);
  assert.match((await runJob(studio, "tune", black)).error.message, /meter|from/);
  assert(!readdirSync(".").includes("tune-1"));
});
await withStudio(["--panel", PANEL, "--ignore-lint"], real(), async (studio) => {
  const played = await runJob(studio, "show", unbalanced);
  assert(played.try.busy_ms > 2000);
  assert.match(played.try.notices.join(), /lint/);
});

// The update interval holds from one play to the next. This meter tells the bench's time.
const profile = readFileSync(`${sourceDir}fixtures/panels/${PANEL}.panel`, "utf8");
writeFileSync("slow.panel", profile.replace("format = 1,", "format = 1, update_interval_s = 180,"));
writeFileSync("clock.lua", `local epd = require "epdlab"
  return function() epd.notice("at " .. epd.now()) return 10 end`);
for (const keep of [[], ["--keep-interval"]])
  await withStudio(["--sim", "--panel", "slow.panel", "--meter", "lua:clock.lua", ...keep], {},
    async (studio) => {
      const once = { waveform: BALANCED, picture: "black" };
      assert.doesNotMatch((await runJob(studio, "show", once)).notices, /between updates/);
      const { notices, printed } = await runJob(studio, "show", once);
      assert.equal(/180 s after/.test(printed), keep.length > 0);
      assert.equal(/180 s between updates/.test(notices), keep.length === 0);
      assert.equal(Number(notices.match(/at ([\d.]+)/)[1]) > 180, keep.length > 0);
    });

// No adapter, an adapter that is pulled out, and a meter that fails: the studio goes on.
await withStudio(["--panel", PANEL], real({ EPDLAB_STANDIN_USB: "absent" }), async (studio) => {
  assert.equal((await runJob(studio, "show", black)).error.status, "device");
  assert.equal((await studio.ask("api/play")).open, false);
});
// The virtual bench is plugged in again when it is opened afresh.
await withStudio(["--sim", "--panel", PANEL, "--sim-set", "unplug_at=1500"], {}, async (studio) => {
  const play = () => runJob(studio, "show", { waveform: BALANCED, picture: "card" });
  let plays = 0, error;
  while (!(error = (await play()).error)) assert(++plays < 100);
  assert(plays > 0 && error.status === "device");
  assert((await studio.ask("api/edit", { waveform: BALANCED })).layout);
  assert.equal((await play()).error, undefined);
  assert.equal((await studio.ask("api/play")).tries.length, plays + 1);
});
await withStudio(["--sim", "--panel", PANEL, "--meter", "command:false"], {}, async (studio) => {
  const played = await runJob(studio, "show", black);
  assert.match(played.notices, /no reading/);
  assert(played.try.busy_ms > 0 && !("l_star" in played.try));
});
