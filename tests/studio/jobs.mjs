// Waveforms to play, and jobs on a studio's bench without a browser.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { sourceDir, until } from "../support/studio.mjs";

export const PANEL = "GDEH0213D30LT";
export const ON_STANDIN = [`${sourceDir}tests/standin/with-standin`];

export function waveform(groups, more) {
  return { format: 1, chip: "ssd1675", kind: "absolute", colours: "bw", gates: 212, frame_hz: 50,
    source_high_v: 15, source_low_v: -15, groups, ...more };
}

/** 42 frames at 50 Hz, so 840 ms. */
export const BALANCED = waveform([{ frames: [20, 20, 2], black: "-+0", white: "+-0" }]);
export const UNBALANCED = waveform([{ frames: [5, 100, 2], black: "-+0", white: "+-0" }]);
/** Outlasts any test: 1000 s. */
export const ENDLESS = waveform([{ frames: [250, 250], times: 100, black: "-+", white: "+-" }]);

/** `next(key)` waits for a message with that key; `leave()` is the page going away. */
export async function startJob(studio, action, body) {
  const page = new AbortController();
  const reply = await fetch(`${studio.url}api/play/${action}`,
    { method: "POST", body: JSON.stringify(body), signal: page.signal });
  const messages = [];
  let ended = false;

  if (reply.ok) {
    createInterface(Readable.fromWeb(reply.body))
      .on("line", (line) => line && messages.push(JSON.parse(line)))
      .on("error", () => (ended = true))
      .on("close", () => (ended = true));
  } else {
    messages.push({ done: await reply.json() });
  }
  return {
    all: (key) => messages.flatMap((message) => message[key] ?? []),
    async next(key) {
      await until(() => ended || messages.some((message) => key in message));
      return messages.find((message) => key in message)?.[key];
    },
    leave: () => page.abort(),
  };
}

/** Runs a job to its end: gives its `error` or its `try`, and what it said meanwhile. */
export async function runJob(studio, action, body) {
  const job = await startJob(studio, action, body);
  const { error, id } = await job.next("done");
  return { error, try: id && (await studio.ask(`api/play/try?id=${id}`)),
    notices: job.all("notice").join("\n"), printed: job.all("print").join("") };
}

export function workerOf(studio) {
  return Number(readFileSync(`/proc/${studio.pid}/task/${studio.pid}/children`, "utf8"));
}

/** Waits until the studio's bench, which runs in real time, has polled BUSY for a while. */
export async function untilRefreshing(studio) {
  const pid = await until(() => workerOf(studio));
  const sleeps = () => Number(readFileSync(`/proc/${pid}/status`, "utf8")
    .match(/^voluntary_ctxt_switches:\s*(\d+)/m)[1]);
  const before = sleeps();
  await until(() => sleeps() > before + 150);
}

/** A meter's file for the virtual bench. It never opens, so each job runs it before all else. */
export const PROBE = `local sim, cuts = require("epdlab").sim, 0
  for _, remark in ipairs(sim.remarks()) do
    cuts = remark.message:find("reset during a display") and remark.count or cuts
  end
  error(("high voltage: %s, after %d cuts"):format(sim.high_voltage(), cuts))`;

/** `cuts` is how many refreshes have been cut short. The studio's meter is the probe. */
export async function assertPowerOff(studio, cuts) {
  await until(async () => !(await studio.ask("api/play")).busy);
  const { error } = await runJob(studio, "measure", { waveform: BALANCED });
  assert.match(error.message, RegExp(`high voltage: false, after ${cuts} cuts`));
}
