// Where things are in the lanes, in pixels.
import { byId } from "./dom.js";
import { shownRows } from "./selection.js";
import { state } from "./store.js";

/** @typedef {import("./types.js").Row} Row */
/** @typedef {import("./types.js").Place} Place */
/** @typedef {{row: Row, top: number, height: number, middle: number}} Lane */

export const LEFT = 128;
export const RULER = 22;
export const TABS = 22;
const EDGE_REACH = 5;

let size = { width: 800, height: 400 };

/** @param {() => void} listener */
export function watchSize(listener) {
  new ResizeObserver(([entry]) => {
    size = { width: entry.contentRect.width, height: entry.contentRect.height };
    listener();
  }).observe(byId("lanes"));
}

/** A VCOM row that only rests needs little room. @param {Row} row */
function weightOf(row) {
  const rests = row.groups.every((group) => group.phases.every((phase) => phase.level === "0"));

  return row.name === "vcom" && (rests || (state.dragging && restedBefore)) ? 0.45 : 1;
}

/* Lanes keep their heights through a drag. */
let restedBefore = false;

export function geometry() {
  const { from, to } = state.view;
  const rows = shownRows();
  const weights = rows.map(weightOf);
  const unit = (size.height - RULER - TABS) / weights.reduce((sum, weight) => sum + weight, 1.15);
  const scale = (size.width - LEFT) / (to - from || 1);
  let top = RULER + TABS;

  if (!state.dragging) restedBefore = weights.some((weight) => weight < 1);
  return {
    ...size,
    scale,
    /** @type {Lane[]} */
    lanes: rows.map((row, i) => {
      const height = Math.round(unit * weights[i]);

      top += height;
      return { row, top: top - height, height, middle: top - Math.round(height / 2) };
    }),
    lightnessTop: top,
    /** Held near the picture, because a browser draws very large shapes badly. */
    x: (/** @type {number} */ time) =>
      Math.max(-1e5, Math.min(1e5, Math.round(10 * (LEFT + (time - from) * scale)) / 10)),
    time: (/** @type {number} */ x) => from + (x - LEFT) / scale,
  };
}

/** @typedef {ReturnType<typeof geometry>} Geometry */

/** The phase that a row plays at a time. @param {Row} row @param {number} time @returns {?Place} */
export function placeAt(row, time) {
  const g = row.groups.findIndex((group) => time >= group.start && time < group.end);
  const group = row.groups[g];

  if (!group) return null;
  const inFirstPass =
    group.start + ((time - group.start) % ((group.end - group.start) / group.times));
  const p = group.phases.findIndex(
    ({ start, length, plays, period }) =>
      inFirstPass >= start &&
      inFirstPass - start < plays * period &&
      (inFirstPass - start) % period < length,
  );

  return p < 0 ? null : { row: row.name, group: g + 1, phase: p + 1 };
}

/**
 * The phase whose end is within reach, where it first plays. A narrow one keeps its middle.
 * @param {Geometry} at @param {Row} row @param {number} x @returns {?Place}
 */
export function edgeAt(at, row, x) {
  let best = null;
  let least = Infinity;

  for (const [g, group] of row.groups.entries()) {
    for (const [p, { start, length }] of group.phases.entries()) {
      const beyond = x - at.x(start + length);
      const reach = beyond < 0 ? Math.min(EDGE_REACH, (length * at.scale) / 3) : EDGE_REACH - 1;

      if (length && Math.abs(beyond) <= reach && Math.abs(beyond) < least) {
        least = Math.abs(beyond);
        best = { row: row.name, group: g + 1, phase: p + 1 };
      }
    }
  }
  return best;
}

/**
 * The times at which a phase starts, as far as they show. Null if they are too close to draw.
 * @param {Geometry} at @param {import("./types.js").Group} group
 * @param {import("./types.js").Phase} phase
 */
export function startsOf(at, group, phase) {
  const { from, to } = state.view;
  const pass = (group.end - group.start) / group.times;
  const starts = [];

  if ((phase.plays > 1 ? phase.period : group.times > 1 ? pass : Infinity) * at.scale < 3)
    return null;
  for (let n = Math.max(0, Math.floor((from - group.start) / pass)); n < group.times; n++) {
    for (let k = 0; k < phase.plays; k++) {
      const start = phase.start + n * pass + k * phase.period;

      if (start > to) return starts;
      if (start + phase.length >= from) starts.push(start);
    }
  }
  return starts;
}
