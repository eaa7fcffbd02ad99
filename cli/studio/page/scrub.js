// The moment of the refresh that the picture shows.
import { inTurn } from "./history.js";
import { addCommands } from "./keys.js";
import { partsAt } from "./selection.js";
import { state, update } from "./store.js";

/* Where the frame rate is not known, the prediction takes 50 Hz. */
const NOMINAL_FRAME_MS = 20;

let animation = 0;

/** @param {number} time */
function show(time) {
  update({ time: time >= (state.layout?.length ?? 0) ? null : Math.max(0, time) });
}

/** @param {number} time */
export function scrubTo(time) {
  cancelAnimationFrame(animation);
  animation = 0;
  show(time);
}

/** @param {number} frames */
function step(frames) {
  const time = state.time ?? state.layout?.length ?? 0;
  const groups = partsAt(state.selection).row?.groups ?? [];
  const group = groups.findLast(({ start, end }) => end > start && start <= time + frames / 1000);

  scrubTo(time + frames * (group?.frame ?? 1) + (frames > 0 ? 1e-6 : 0));
}

/** Plays at the panel's own speed, or stops. */
function run() {
  const from = state.time ?? 0;
  const started = performance.now();
  const unitMs = state.layout?.unit === "ms" ? 1 : NOMINAL_FRAME_MS;

  if (animation) return scrubTo(from);
  (function next() {
    show(from + (performance.now() - started) / unitMs);
    animation = state.time === null ? 0 : requestAnimationFrame(next);
  })();
}

export function mountScrub() {
  addCommands("Picture", [
    ["run", [" "], "Run the refresh, or stop it", run],
    ["frame-back", [","], "One frame back", () => step(-1)],
    ["frame-on", ["."], "One frame on", () => step(1)],
    [
      "to-phase",
      ["/"],
      "After the selected phase",
      () =>
        inTurn(() => {
          const { phase } = partsAt(state.selection);

          if (phase) scrubTo(phase.start + phase.length);
        }),
    ],
    ["to-end", ["e"], "To the end", () => scrubTo(Infinity)],
  ]);
}
