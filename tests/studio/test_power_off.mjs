// The high voltage is off between plays, and however a play is cut short.
import assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { startStudio } from "../support/studio.mjs";
import { BALANCED, ENDLESS, ON_STANDIN, PANEL, PROBE, assertPowerOff, runJob, startJob,
  untilRefreshing, workerOf } from "./jobs.mjs";

async function startEndlessPlay(studio) {
  const job = await startJob(studio, "show", { waveform: ENDLESS, picture: "black" });
  await job.next("print");
  await untilRefreshing(studio);
  return job;
}

// On a bench that is real as far as the studio can tell: the server dies, or the bench's process.
for (const signal of ["SIGINT", "SIGTERM", "SIGKILL", null]) {
  const studio = await startStudio(["--panel", PANEL, "--ignore-lint"], {
    wrapper: ON_STANDIN,
    env: { EPDLAB_STANDIN_PANEL: PANEL, EPDLAB_STANDIN_SET: "realtime=1",
      EPDLAB_STANDIN_REPORT: "report.json" },
  });
  const job = await startEndlessPlay(studio);
  if (!signal) {
    process.kill(workerOf(studio), "SIGKILL");
    assert.match((await job.next("done")).error.message, /died. The panel has been reset/);
  }
  await studio.stop(signal ?? "SIGTERM");

  const report = JSON.parse(readFileSync("report.json", "utf8"));
  assert.deepEqual([report.high_voltage, report.vpp], [false, false]);
  assert.match(JSON.stringify(report.remarks), /reset during a display/);
  rmSync("report.json");
}

writeFileSync("probe.lua", PROBE);
const studio = await startStudio(["--sim", "--panel", PANEL, "--sim-set", "realtime=1", "--meter",
  "lua:probe.lua"]);

assert((await runJob(studio, "show", { waveform: BALANCED, picture: "black" })).try);
await assertPowerOff(studio, 0);

const stopped = await startEndlessPlay(studio);
await studio.ask("api/play/stop", {});
assert.equal((await stopped.next("done")).error.status, "interrupted");
await assertPowerOff(studio, 1);

(await startEndlessPlay(studio)).leave();
await assertPowerOff(studio, 2);

assert.equal((await studio.ask("api/play")).tries.length, 1);
await studio.stop();
