// Commands: their keys, their buttons, and the sheet that lists them.
import { openDialog } from "./dialog.js";
import { byId, h, isTyping } from "./dom.js";
import { attempt } from "./status.js";
import { state } from "./store.js";

/**
 * A key is as KeyboardEvent has it, after any "Ctrl+" and, unless it is a plain character,
 * "Shift+". With `always`, the command needs no waveform.
 * @typedef {{id: string, section: string, keys: string[], label: string, run: () => unknown,
 *   always?: boolean}} Command
 */

/** @type {Command[]} */
const commands = [];

/** @type {Record<string, string>} */
const KEY_SIGNS = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  " ": "Space",
  Escape: "Esc",
  Delete: "Del",
};

const POINTER_HELP = [
  ["Drag an edge", "change a phase's length"],
  ["… with Shift", "keep the group's length"],
  ["Drag up or down", "change its level"],
  ["Drag a group's tab", "move the group"],
  ["Drag the ruler", "scrub the picture"],
  ["Wheel", "zoom; with Shift, scroll"],
];

/** @param {Command} command */
export function addCommand(command) {
  commands.push(command);
}

/** @param {string} section @param {[string, string[], string, () => unknown][]} list */
export function addCommands(section, list) {
  for (const [id, keys, label, run] of list) addCommand({ id, section, keys, label, run });
}

/** @param {string} key */
function keyText(key) {
  const [, held, last] = /^((?:\w+\+)*)(.+)$/s.exec(key) ?? [];
  const letter = /^[a-z]$/i.test(last);

  return (
    held +
    (/^[A-Z]$/.test(last) ? "Shift+" : "") +
    (letter ? last.toUpperCase() : (KEY_SIGNS[last] ?? last))
  );
}

/** @param {string} id */
function commandOf(id) {
  return /** @type {Command} */ (commands.find((command) => command.id === id));
}

/** @param {Command} command */
function start(command) {
  if (command.always || state.layout) attempt(command.run);
}

/**
 * @param {string} id @param {string} text @param {Record<string, any>} attributes
 */
export function commandButton(id, text, attributes = {}) {
  const command = commandOf(id);
  const title = command.label + (command.keys.length ? ` (${keyText(command.keys[0])})` : "");

  return h(
    "button",
    {
      type: "button",
      name: id,
      title,
      onclick: () => start(command),
      "aria-label": /[a-z]{2}/i.test(text) ? null : command.label,
      ...attributes,
    },
    text,
  );
}

/** @param {KeyboardEvent} event */
function keyOf(event) {
  const control = event.ctrlKey || event.metaKey;
  const plain = event.key.length === 1;
  /* Caps Lock must not turn one command into another. */
  const cased = event.shiftKey && !control ? event.key.toUpperCase() : event.key.toLowerCase();

  /* AltGr, which types brackets on many keyboards, may come as Ctrl and Alt. */
  if (event.altKey) return plain && !/\w/.test(event.key) ? event.key : "";
  return (
    (control ? "Ctrl+" : "") +
    (event.shiftKey && (control || !plain) ? "Shift+" : "") +
    (plain ? cased : event.key)
  );
}

/** Whether the control that has the focus uses this key itself. @param {string} key */
function belongsToControl(key) {
  const control = /** @type {HTMLElement} */ (document.activeElement);

  /* Undo is the box's own only while it has something to undo. */
  if (/^Ctrl\+(Shift\+)?[zy]$/.test(key)) return isTyping();
  if (control.matches("textarea, select, input:not([type=checkbox], [type=range])"))
    return !/^Ctrl\+(Shift\+)?[soe]$/.test(key);
  if (control.matches("[type=range]")) return /Arrow|Home|End|Page/.test(key);
  return control.matches("button, input, summary, a") && (key === " " || key === "Enter");
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = keyOf(event);
  const command = commands.find((each) => each.keys.includes(key));
  const entered = key === "Enter" && document.activeElement?.matches("input[type=text]");

  if (document.querySelector("dialog") || event.defaultPrevented) return;
  if (key === "Escape" || entered) byId("lanes").focus();
  if (!command || entered || belongsToControl(key)) return;
  event.preventDefault();
  start(command);
}

/** @param {string} title @param {string[][]} lines */
function sheetSection(title, lines) {
  return h(
    "section",
    {},
    h("h3", {}, title),
    h(
      "dl",
      {},
      ...lines.flatMap(([keys, label]) => [
        h("dt", {}, title === "Pointer" ? keys : h("kbd", {}, keys)),
        h("dd", {}, label),
      ]),
    ),
  );
}

function showSheet() {
  const listed = commands.filter((command) => command.keys.length);
  const sections = [...new Set(listed.map((command) => command.section))].map((title) =>
    sheetSection(
      title,
      listed
        .filter((command) => command.section === title)
        .map((command) => [keyText(command.keys[0]), command.label]),
    ),
  );

  openDialog(
    "sheet",
    "Keys",
    h("div", { class: "columns", tabindex: 0 }, ...sections, sheetSection("Pointer", POINTER_HELP)),
    h(
      "p",
      { class: "dim" },
      "Tab reaches every other control, and Esc comes back to the lanes. " +
        "In a box, ↑ and ↓ step through the values that the controller has.",
    ),
  );
}

export function mountKeys() {
  addCommand({
    id: "keys",
    section: "View",
    keys: ["?", "F1"],
    label: "This sheet of keys",
    run: showSheet,
    always: true,
  });
  document.addEventListener("keydown", onKey);
  /* After a click, Space and Enter should act on the lanes, and not press the button again. */
  document.addEventListener("click", (event) => {
    if (event.detail && document.activeElement?.matches("#editor button, header button"))
      byId("lanes").focus();
  });
}
