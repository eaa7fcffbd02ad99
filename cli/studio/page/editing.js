// The commands that select, edit and zoom.
import { fit, scroll, zoom, zoomToGroup } from "./axis.js";
import { byId } from "./dom.js";
import { LEVELS } from "./format.js";
import { edit, inTurn, redo, undo } from "./history.js";
import { addCommands } from "./keys.js";
import { partsAt, selectGroup, selectPhase, selectRow } from "./selection.js";
import { say } from "./status.js";
import { state, update } from "./store.js";
import { showTab } from "./tabs.js";

/** Which rows a change of time is for. */
export function scope() {
  return { alone: state.alone && !state.layout?.limits.shared_timing };
}

function inGroup() {
  return { row: state.selection.row, group: state.selection.group, ...scope() };
}

/** @param {number} steps @param {boolean} keepTotal */
function lengthen(steps, keepTotal = false) {
  return edit("change a length", () => ({
    op: "length",
    ...state.selection,
    ...scope(),
    keep_total: keepTotal,
    frames: Math.max(1, (partsAt(state.selection).phase?.frames ?? 0) + steps),
  }));
}

/** @param {number} steps */
function repeat(steps) {
  return edit("change the repeats", () => ({
    op: "repeat",
    ...inGroup(),
    times: (partsAt(state.selection).group?.times ?? 0) + steps,
  }));
}

/** @param {number} steps */
const followGroup = (steps) => () => ({
  selection: { ...state.selection, group: state.selection.group + steps },
});

/** @param {boolean} copy */
function addGroup(copy) {
  return edit(
    copy ? "copy a group" : "add a group",
    () => ({
      op: "add_group",
      ...inGroup(),
      copy,
      group: partsAt(state.selection).group ? state.selection.group + 1 : 1,
    }),
    followGroup(1),
  );
}

/** @param {number} steps */
function moveGroup(steps) {
  return edit(
    "move a group",
    () => {
      const to = state.selection.group + steps;

      if (!state.layout?.rows.some((row) => row.groups[to - 1]))
        throw new Error(`This is the ${steps > 0 ? "last" : "first"} group already.`);
      return { op: "move_group", ...inGroup(), to };
    },
    followGroup(steps),
  );
}

function toggleAlone() {
  if (state.layout?.limits.shared_timing)
    say(`The ${state.layout.info.chip} has one timing for all rows.`, "warning");
  else update({ alone: !state.alone });
}

function typeLength() {
  const selector = `[name=frames-${state.selection.phase}]`;

  showTab("group");
  /** @type {?HTMLInputElement} */ (byId("group").querySelector(selector))?.select();
}

/** A move of the selection waits for the edits that were typed before it. */
const later = (/** @type {() => void} */ work) => () => inTurn(work);

/**
 * @param {string} level @param {string[]} keys
 * @returns {[string, string[], string, () => unknown]}
 */
function levelCommand(level, keys) {
  return [
    `level${level}`,
    keys,
    `Level: ${LEVELS[level].name}`,
    () => edit("change a level", () => ({ op: "level", ...state.selection, level })),
  ];
}

export function mountEditing() {
  addCommands("Select", [
    ["previous", ["ArrowLeft"], "Previous phase", later(() => selectPhase(-1))],
    ["next", ["ArrowRight"], "Next phase", later(() => selectPhase(1))],
    ["up", ["ArrowUp"], "Row above", later(() => selectRow(-1))],
    ["down", ["ArrowDown"], "Row below", later(() => selectRow(1))],
    [
      "previous-group",
      ["PageUp", "Ctrl+ArrowLeft"],
      "Previous group",
      later(() => selectGroup(state.selection.group - 1)),
    ],
    [
      "next-group",
      ["PageDown", "Ctrl+ArrowRight"],
      "Next group",
      later(() => selectGroup(state.selection.group + 1)),
    ],
    ["first", ["Home"], "First phase", later(() => selectPhase(-Infinity))],
    ["last", ["End"], "Last phase", later(() => selectPhase(Infinity))],
    ["select", ["Escape"], "Put the brush away", () => update({ brush: "" })],
  ]);
  addCommands("Phase", [
    levelCommand("+", ["+", "="]),
    levelCommand("0", ["0"]),
    levelCommand("-", ["-"]),
    levelCommand("r", ["r"]),
    levelCommand("z", ["z"]),
    ["longer", ["Shift+ArrowRight"], "One frame longer", () => lengthen(1)],
    ["shorter", ["Shift+ArrowLeft"], "One frame shorter", () => lengthen(-1)],
    ["much-longer", ["Shift+ArrowUp"], "Ten frames longer", () => lengthen(10)],
    ["much-shorter", ["Shift+ArrowDown"], "Ten frames shorter", () => lengthen(-10)],
    ["edge-right", ["]"], "Take a frame from the next", () => lengthen(1, true)],
    ["edge-left", ["["], "Give a frame to the next", () => lengthen(-1, true)],
    ["type-length", ["Enter"], "Type its length", later(typeLength)],
    [
      "split",
      ["x"],
      "Split the phase",
      () => edit("split a phase", () => ({ op: "split", ...state.selection, ...scope() })),
    ],
    [
      "remove-phase",
      ["Delete", "Backspace"],
      "Remove the phase",
      () =>
        edit("remove a phase", () => ({ op: "length", ...state.selection, ...scope(), frames: 0 })),
    ],
    ["alone", ["a"], "Time this row alone", later(toggleAlone)],
  ]);
  addCommands("Group", [
    ["add-group", ["n"], "Add a group after it", () => addGroup(false)],
    ["copy-group", ["d"], "Copy the group", () => addGroup(true)],
    [
      "remove-group",
      ["Shift+Delete", "Shift+Backspace"],
      "Remove the group",
      () => edit("remove a group", () => ({ op: "remove_group", ...inGroup() })),
    ],
    ["earlier", ["<"], "Move it earlier", () => moveGroup(-1)],
    ["later", [">"], "Move it later", () => moveGroup(1)],
    ["more", ["t"], "Once more", () => repeat(1)],
    ["fewer", ["T"], "Once less", () => repeat(-1)],
    [
      "mute",
      ["m"],
      "Mute the group",
      () => edit("mute", () => ({ op: "mute", group: state.selection.group })),
    ],
    [
      "solo",
      ["s"],
      "Solo the group",
      () => edit("solo", () => ({ op: "solo", group: state.selection.group })),
    ],
    ["unmute", ["u"], "Unmute all", () => edit("unmute", { op: "unmute" })],
    [
      "remove-muted",
      [],
      "Remove the muted groups from the waveform",
      () => edit("remove the muted groups", { op: "remove_muted" }),
    ],
  ]);
  addCommands("Waveform", [
    ["undo", ["Ctrl+z"], "Undo", undo],
    ["redo", ["Ctrl+Shift+z", "Ctrl+y"], "Redo", redo],
    ["rebalance", ["b"], "Rebalance", () => edit("rebalance", { op: "rebalance" })],
  ]);
  addCommands("View", [
    ["zoom-in", ["i"], "Zoom in", () => zoom(1.6)],
    ["zoom-out", ["o"], "Zoom out", () => zoom(1 / 1.6)],
    ["fit", ["f"], "Show all of it", fit],
    ["fit-group", ["g"], "Show the group", zoomToGroup],
    ["scroll-left", ["Shift+PageUp"], "Scroll back", () => scroll(-0.5)],
    ["scroll-right", ["Shift+PageDown"], "Scroll on", () => scroll(0.5)],
    ["all-rows", ["h"], "Show copied and unused rows", () => update({ allRows: !state.allRows })],
  ]);
}
