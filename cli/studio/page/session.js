// Edits outlive a reload in the tab's own storage, and a closed tab or an ended server as a draft
// in the browser's. The .lut file stays the truth: it is compared again afterwards.
import { choose } from "./dialog.js";
import { begin } from "./history.js";
import { say } from "./status.js";
import { isUnsaved, state, subscribe } from "./store.js";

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

let id = String(Math.random()).slice(2);
let timer = 0;

const tabKey = () => `studio ${state.catalogue.folder} ${state.catalogue.source?.name ?? ""}`;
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

/** False if the browser has no room, or allows no storage. */
function store() {
  const kept = Object.fromEntries(KEPT.map((key) => [key, state[key]]));
  const edited = isUnsaved() && Boolean(state.file || state.past.length);

  clearTimeout(timer);
  if (!state.waveform) return true;
  try {
    const { waveform, muted, file, panel } = state;

    if (edited)
      localStorage.setItem(
        draftPrefix() + id,
        JSON.stringify({ id, time: Date.now(), kept: { waveform, muted, file, panel } }),
      );
    else localStorage.removeItem(draftPrefix() + id);
    sessionStorage.setItem(tabKey(), JSON.stringify({ id, kept }, encode));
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

/** @param {{id: string, kept: any}} session */
async function resume(session) {
  const known = state.catalogue.panels.some(({ name }) => name === session.kept.panel);

  await begin(session.kept.waveform, { ...session.kept, panel: known ? session.kept.panel : "" });
  id = session.id;
  if (isUnsaved()) say("The edits that were not saved are back.");
  return true;
}

/** True if there was something to go on with. */
export async function restore() {
  const session = parse(() => sessionStorage.getItem(tabKey()));

  if (session) return resume(session);
  const wanted = state.catalogue.source?.name;
  /** @type {string[]} */
  const keys = parse(() => JSON.stringify(Object.keys(localStorage))) ?? [];
  const [draft] = keys
    .filter((key) => key.startsWith(draftPrefix()))
    .map((key) => parse(() => localStorage.getItem(key)))
    .filter((each) => each && (!wanted || each.kept.file?.name === wanted || !each.kept.file))
    .sort((a, b) => b.time - a.time);

  if (!draft) return false;
  const answer = await choose(
    "Go on with the unsaved edits?",
    `Edits to ${draft.kept.file?.name ?? draft.kept.waveform.name ?? "a waveform"} from ` +
      `${new Date(draft.time).toLocaleString()} were not saved.`,
    ["Restore", "Discard"],
  );

  if (answer === "Discard") localStorage.removeItem(draftPrefix() + draft.id);
  return answer === "Restore" && resume(draft);
}

export function mountSession() {
  subscribe([...KEPT], () => {
    clearTimeout(timer);
    timer = setTimeout(store, 400);
  });
  window.addEventListener("pagehide", store);
  window.addEventListener("beforeunload", (event) => {
    store();
    if (isUnsaved() && (state.file || state.past.length)) event.preventDefault();
  });
}
