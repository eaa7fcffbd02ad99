// The selected phase, and the ways to move it.
import { state, subscribe, update } from "./store.js";

/** @typedef {import("./types.js").Place} Place */
/** @typedef {import("./types.js").Row} Row */

/** Rows that copy another, or that no pixel selects, show only when asked for. */
export function shownRows() {
  return (state.layout?.rows ?? []).filter((row) => state.allRows || !(row.copy_of || row.unused));
}

/** What is at a place. Each part may be missing. @param {?Place} place */
export function partsAt(place) {
  const row = state.layout?.rows.find((each) => each.name === place?.row);
  const group = place ? row?.groups[place.group - 1] : undefined;

  return { row, group, phase: place ? group?.phases[place.phase - 1] : undefined };
}

/** @param {?Place} a @param {?Place} b */
export function samePlace(a, b) {
  return a?.row === b?.row && a?.group === b?.group && a?.phase === b?.phase;
}

/** A row's phases that have frames, and one for each group that has none. @param {Row} row */
function placesOf(row) {
  return row.groups.flatMap((group, g) =>
    group.phases
      .map((phase, p) => ({ row: row.name, group: g + 1, phase: p + 1 }))
      .filter(
        (place, p) =>
          group.phases[p].frames || (!p && group.phases.every((phase) => !phase.frames)),
      ),
  );
}

/** @param {Place} place */
const rank = (place) => 100 * place.group + place.phase;

/** The row's place that is nearest by number. @param {Row} row @param {Place} wanted */
function nearest(row, wanted) {
  return placesOf(row).reduce(
    (best, place) =>
      Math.abs(rank(place) - rank(wanted)) < Math.abs(rank(best) - rank(wanted)) ? place : best,
    placesOf(row)[0] ?? { row: row.name, group: 1, phase: 1 },
  );
}

/** @param {Place} wanted */
export function select(wanted) {
  const rows = shownRows();
  const row = rows.find((each) => each.name === wanted.row) ?? rows[0];
  /* A waveform that has just been opened starts on the first group that plays. */
  const first = row?.groups.findIndex(({ dead }) => !dead) + 1;
  const selection = row && nearest(row, wanted.row ? wanted : { ...wanted, group: first });

  if (selection && !samePlace(selection, state.selection)) update({ selection });
}

/** @param {number} steps */
export function selectPhase(steps) {
  const { row } = partsAt(state.selection);
  const places = row ? placesOf(row) : [];
  const at = places.findIndex((place) => samePlace(place, state.selection));

  if (places.length) select(places[Math.max(0, Math.min(places.length - 1, at + steps))]);
}

/** @param {number} group */
export function selectGroup(group) {
  select({ ...state.selection, group, phase: 0 });
}

/** @param {number} steps */
export function selectRow(steps) {
  const rows = shownRows();
  const row = rows[rows.findIndex((each) => each.name === state.selection.row) + steps];

  if (row) select({ ...state.selection, row: row.name });
}

export function mountSelection() {
  subscribe(["layout", "allRows"], () => select(state.selection));
}
