// Edits outlive a reload in the tab's own storage, and a closed tab or an ended server as a draft
// in the browser's. The .lut file stays the truth: it is compared again afterwards.
import { choose } from "./dialog.js";
import { byId, isTyping } from "./dom.js";
import { begin, isEditing } from "./history.js";
import { say } from "./status.js";
import { hasEdits, state, subscribe } from "./store.js";

const KEPT = /** @type {const} */ ([
  "waveform",
  "muted",
  "file",
  "driver",
  "origin",
  "past",
  "future",
  "panel",
  "film",
  "temperatureC",
  "updates",
  "intervalS",
  "picture",
  "previous",
  "dither",
  "selection",
]);
const KEPT_STEPS = 100;
const MOST_KEPT_BYTES = 1 << 20;

/** Of this page's draft. No two pages share one, so none can replace another's. */
const id = crypto.randomUUID();
let timer = 0;

const tabKey = () => `studio ${state.catalogue.folder} ${state.catalogue.source?.name ?? ""}`;
const lockName = (/** @type {string} */ draft) => location.pathname + draft;
const draftPrefix = () => `draft ${JSON.stringify(state.catalogue.folder)} `;

/** @param {string} key @param {any} value */
function encode(key, value) {
  if (key === "past" || key === "future") return value.slice(-KEPT_STEPS);
  if (value?.bytes?.length > MOST_KEPT_BYTES) return undefined;
  return value instanceof Uint8Array
    ? new TextDecoder("utf-16le").decode(Uint16Array.from(value))
    : value;
}

/** @param {string} key @param {any} value */
function decode(key, value) {
  return key === "bytes" && typeof value === "string"
    ? Uint8Array.from(value, (character) => character.charCodeAt(0))
    : value;
}

/**
 * False if the browser has no room, or allows no storage.
 * @param {boolean} leaving  The page is going, so the next one in this tab may take its draft.
 */
function store(leaving = false) {
  const kept = Object.fromEntries(KEPT.map((key) => [key, state[key]]));
  /* Drafts share little room, and a picture is no work to lose. */
  const work = { ...kept, picture: undefined, previous: undefined };
  const draft = { id, time: Date.now(), kept: work };

  clearTimeout(timer);
  if (!state.waveform) return false;
  try {
    if (hasEdits()) localStorage.setItem(draftPrefix() + id, JSON.stringify(draft, encode));
    else localStorage.removeItem(draftPrefix() + id);
    sessionStorage.setItem(tabKey(), JSON.stringify({ id, leaving, kept }, encode));
    return true;
  } catch {
    say("This browser cannot keep the edits over a reload: save them.", "warning");
    return false;
  }
}

/** @param {() => ?string | undefined} read */
function parse(read) {
  try {
    return JSON.parse(read() ?? "null", decode);
  } catch {
    return null;
  }
}

/** @param {{id: string, kept: any}} session @param {boolean} takeOver  Its draft becomes ours. */
async function resume(session, takeOver) {
  const known = state.catalogue.panels.some(({ name }) => name === session.kept.panel);

  await begin(session.kept.waveform, { ...session.kept, panel: known ? session.kept.panel : "" });
  if (hasEdits()) say("The edits that were not saved are back.");
  if (store() && takeOver) localStorage.removeItem(draftPrefix() + session.id);
  return true;
}

/** The newest first, without those of the tabs that are open on this run of the studio. */
async function drafts() {
  const wanted = state.catalogue.source?.name;
  const { held = [] } = await navigator.locks.query();
  /** @type {string[]} */
  const keys = parse(() => JSON.stringify(Object.keys(localStorage))) ?? [];

  return keys
    .filter((key) => key.startsWith(draftPrefix()))
    .map((key) => parse(() => localStorage.getItem(key)))
    .filter((each) => each && !held.some(({ name }) => name === lockName(each.id)))
    .filter(({ kept: { file, driver } }) => !wanted || !file || driver?.name === wanted ||
      file.name === wanted)
    .sort((a, b) => b.time - a.time);
}

/** True if there was something to go on with. */
export async function restore() {
  const session = parse(() => sessionStorage.getItem(tabKey()));

  /* A duplicated tab starts with a copy of the storage of one that is still open. */
  if (session) return resume(session, session.leaving);
  for (const draft of await drafts()) {
    const answer = await choose(
      "Go on with the unsaved edits?",
      `Edits to ${draft.kept.file?.name ?? draft.kept.waveform.name ?? "a waveform"} from ` +
        `${new Date(draft.time).toLocaleString()} were not saved.`,
      ["Restore", "Discard"],
    );

    if (answer !== "Discard") return answer === "Restore" && resume(draft, true);
    localStorage.removeItem(draftPrefix() + draft.id);
  }
  return false;
}

export function mountSession() {
  navigator.locks.request(lockName(id), () => new Promise(() => {})).catch(() => {});
  subscribe([...KEPT], () => {
    clearTimeout(timer);
    timer = setTimeout(store, 400);
  });
  window.addEventListener("pagehide", () => store(true));
  window.addEventListener("beforeunload", (event) => {
    store();
    if (hasEdits() || isEditing() || (isTyping() && byId("editor").matches(":focus-within")))
      event.preventDefault();
  });
}
