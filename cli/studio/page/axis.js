// The part of the time axis that shows: fitting, zooming and scrolling.
import { partsAt } from "./selection.js";
import { state, subscribe, update } from "./store.js";

/* Room after the end, so that the last edge can be dragged. */
const MARGIN = 1.06;
const MARGIN_FRAMES = 1;
const NARROWEST_FRAMES = 4;

/** Of all that is drawn. */
function extent() {
  const { layout, overlay, measured } = state;
  const timed = layout?.unit === "ms";

  return (
    Math.max(
      layout?.length ?? 0,
      (timed && measured?.busyMs) || 0,
      overlay && overlay.layout.unit === layout?.unit ? overlay.layout.length : 0,
    ) || 1
  );
}

function wholeSpan() {
  const frame = state.layout?.rows[0].groups.at(-1)?.frame ?? 0;

  return Math.max(extent() * MARGIN, extent() + MARGIN_FRAMES * frame);
}

export function fit() {
  update({ view: { from: 0, to: wholeSpan(), fitted: true } });
}

/** @param {number} from @param {number} span */
function show(from, span) {
  const whole = wholeSpan();
  const start = Math.max(0, Math.min(from, whole - span));

  if (span >= whole) fit();
  else update({ view: { from: start, to: start + span, fitted: false } });
}

/** @param {number} factor  Above 1 zooms in. @param {number} [about]  The time that stays put. */
export function zoom(factor, about) {
  const { from, to } = state.view;
  const { group, phase } = partsAt(state.selection);
  const centre =
    about ?? Math.min(to, Math.max(from, (phase?.start ?? 0) + (phase?.length ?? 0) / 2));
  const span = Math.max((to - from) / factor, NARROWEST_FRAMES * (group?.frame || 1));

  show(centre - ((centre - from) * span) / (to - from), span);
}

/** @param {number} share  Of what shows. */
export function scroll(share) {
  const { from, to } = state.view;

  show(from + share * (to - from), to - from);
}

/** To one pass through the selected group. */
export function zoomToGroup() {
  const { group } = partsAt(state.selection);
  const pass = group ? (group.end - group.start) / group.times : 0;

  if (group && pass) show(group.start - 0.15 * pass, 1.5 * pass);
}

function revealSelection() {
  const { phase } = partsAt(state.selection);
  const { from, to } = state.view;

  if (phase && (phase.start > to || phase.start + phase.length < from))
    show(phase.start - 0.2 * (to - from), to - from);
}

/** The axis stays still through small edits, and through all of a drag. */
function followLength() {
  const { from, to, fitted } = state.view;

  if (state.dragging) return;
  if (fitted ? extent() > to / 1.01 || wholeSpan() < 0.8 * to : extent() < from) fit();
}

export function mountAxis() {
  subscribe(["layout", "overlay", "measured", "dragging"], followLength);
  subscribe(["selection"], revealSelection);
}
