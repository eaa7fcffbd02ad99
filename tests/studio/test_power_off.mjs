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

// The server dies, on a real bench as far as it can tell.
for (const signal of ["SIGINT", "SIGTERM", "SIGKILL"]) {
  const studio = await startStudio(["--panel", PANEL, "--ignore-lint"], {
    wrapper: ON_STANDIN,
    env: { EPDLAB_STANDIN_PANEL: PANEL, EPDLAB_STANDIN_SET: "realtime=1",
      EPDLAB_STANDIN_REPORT: "report.json" },
  });
  await startEndlessPlay(studio);
  await studio.stop(signal);

  const report = JSON.parse(readFileSync("report.json", "utf8"));
  assert.deepEqual([report.high_voltage, report.vpp, report.kernel_driver], [false, false, true]);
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

// If the bench's own process is killed, the server has the panel reset, and says so.
const lost = await startEndlessPlay(studio);
process.kill(workerOf(studio), "SIGKILL");
assert.match((await lost.next("done")).error.message, /died. The panel has been reset/);

assert.equal((await studio.ask("api/play")).tries.length, 1);
await studio.stop();
