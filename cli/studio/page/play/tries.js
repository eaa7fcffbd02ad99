// The tries: a table to compare them, and the chosen one laid over the prediction.
import { ask, brief } from "../api.js";
import { h, put } from "../dom.js";
import { sentence } from "../format.js";
import { look, replace, setConditions } from "../history.js";
import { overlay } from "../overlay.js";
import { attempt } from "../status.js";
import { state, subscribe, update } from "../store.js";
import { getTry } from "./bench.js";

/** @typedef {import("./bench.js").Try} Try */
/** @typedef {import("./bench.js").WholeTry} WholeTry */

const simulatedTag = h("span", { class: "tag" }, "simulated");
const rows = h("tbody");
const details = h("div", { class: "play-details" });

const list = h("div", { class: "play-list" },
  h("table", { class: "figures", id: "tries" },
    h("thead", {}, h("tr", {}, h("th", { colspan: 2 }, "Tries ", simulatedTag),
      ...["ms", "L*", "Contrast", "Ghost"].map((text) => h("th", { class: "num" }, text)))),
    rows));

export const triesView = h("div", { class: "play-tries" }, list, details);

/** @type {Try[]} */
let tries = [];
/** @type {WholeTry?} */
let chosen = null;
let wanted = 0;
/** The pictures that the preview has shown. @type {Map<string, import("../types.js").Picture>} */
const seenPictures = new Map();

/** @param {number|undefined} value @param {number} decimals */
const figure = (value, decimals) => value?.toFixed(decimals) ?? "";

/** @param {Try} each */
function subject(each) {
  if (each.action === "factory") return `factory, ${figure(each.temperature_c, 0)} °C`;
  if (each.action === "show") return each.picture ?? "";
  return each.action === "tune" ? "tuned" : "transitions";
}

/** @param {Try} each */
const timeOf = (each) => (each.stalled ? "≤ " : "") + figure(each.busy_ms, 0);

/** @param {Try} each */
function drawRow(each) {
  const isChosen = each.id === chosen?.id;
  const toggle = () => attempt(() => chooseTry(isChosen ? 0 : each.id));
  const numbers = [timeOf(each), figure(each.l_star, 1), figure(each.figures?.contrast, 1),
    figure(each.figures?.ghosting_l_star, 2)];

  return h("tr", { class: isChosen ? "chosen" : "", "data-try": String(each.id), onclick: toggle },
    h("td", {}, h("button", { "aria-pressed": String(isChosen) }, String(each.id))),
    h("td", { title: `${each.name}: ${subject(each)}` }, subject(each)),
    ...numbers.map((text) => h("td", { class: "num" }, text)));
}

/** @param {WholeTry} each */
function describe(each) {
  const time = new Date(each.unix_s * 1000).toLocaleTimeString([], { timeStyle: "short" });

  return [
    each.name,
    each.previous && `${each.previous} to ${each.picture}`,
    each.busy_ms && each.predicted_ms &&
      `${timeOf(each)} ms, against ${figure(each.predicted_ms, 0)} ms predicted`,
    each.action === "factory"
      ? `for ${each.min_c} to ${each.max_c} °C`
      : each.temperature_c !== undefined && `at ${figure(each.temperature_c, 1)} °C`,
    each.relative && "relative readings",
    each.folder && `files in ${brief(each.folder)}/`,
    time,
  ].filter(Boolean).join(" · ");
}

/** A prediction for another temperature would not be a fair comparison. @param {WholeTry} each */
function temperatureButton(each) {
  const temperatureC = Math.round(each.temperature_c ?? state.temperatureC);

  const onclick = () => setConditions({ temperatureC });

  return temperatureC !== Math.round(state.temperatureC) &&
    h("button", { onclick }, `Predict at ${temperatureC} °C`);
}

/** A photo is laid only over the prediction of its own picture. @param {WholeTry} each */
function photoButton(each) {
  const picture = findPicture(each.picture), previous = findPicture(each.previous);
  const onclick = () => picture && update({ picture, previous: previous ?? state.previous });

  return each.photo && picture && picture.name !== state.picture.name &&
    h("button", { onclick }, "See its photo");
}

/** @param {string} [name] */
function findPicture(name = "") {
  const isPattern = state.catalogue.patterns.some((pattern) => pattern.name === name);

  return seenPictures.get(name) ?? (isPattern ? { name, bytes: null } : undefined);
}

/** @param {WholeTry} each */
function drawDetails(each) {
  const label = `Try ${each.id}`;
  /** @param {string} text @param {string} title @param {() => Promise<unknown>} work */
  const button = (text, title, work) => h("button", { title, onclick: () => attempt(work) }, text);

  return [
    h("div", { class: "row" },
      button("Go back", "Edit this waveform; undo returns (Shift+B)", goBack),
      button("Overlay", "Draw this waveform behind the edit", () => overlay(each.waveform, label)),
      button("Forget", "Remove it from the list", () => forget(each.id)),
      temperatureButton(each),
      photoButton(each)),
    h("p", {}, h("strong", {}, label), " ", h("span", { class: "dim" }, describe(each))),
    ...each.notices.map((text) => h("p", { class: "warning" }, sentence(brief(text)))),
  ];
}

function draw() {
  const focused = document.activeElement?.closest("#tries tr")?.getAttribute("data-try");

  triesView.hidden = tries.length === 0;
  simulatedTag.hidden = !tries.some((each) => each.simulated);
  rows.replaceChildren(...tries.toReversed().map(drawRow));
  put(details, ...(chosen ? drawDetails(chosen) : []));
  rows.querySelector(/** @type {"button"} */ (`[data-try="${focused}"] button`))?.focus();
  const row = /** @type {?HTMLElement} */ (rows.querySelector(".chosen"));

  if (row) list.scrollTop = row.offsetTop - list.clientHeight / 2;
}

/** @param {WholeTry} each */
function measuredOf(each) {
  return {
    label: `Try ${each.id}${each.relative ? ", relative" : ""}`,
    simulated: each.simulated,
    sha256: each.sha256,
    busyMs: each.busy_ms,
    transitions: each.readings?.flatMap(({ to, ...rest }) => (to ? [{ to, ...rest }] : [])),
    pictureUrl: each.photo && each.picture === state.picture.name
      ? `data:image/png;base64,${each.photo}`
      : undefined,
  };
}

function showChosen() {
  update({ measured: chosen?.busy_ms ? measuredOf(chosen) : null });
  draw();
}

/**
 * The editor knows a waveform by a hash that includes what the panel's set-up adds to it.
 * @param {WholeTry} each
 */
async function withEditorsHash(each) {
  const seen = await look({ waveform: each.waveform, muted: [] }).catch(() => null);

  return { ...each, sha256: seen?.changes.layout.info.sha256 ?? each.sha256 };
}

/** @param {number} id 0 for none @returns {Promise<WholeTry?>} */
export async function chooseTry(id) {
  wanted = id;
  const whole = id ? await withEditorsHash(await getTry(id)) : null;

  if (id === wanted) {
    chosen = whole;
    showChosen();
  }
  return whole;
}

/** @param {number} step 1 for the next newer try, -1 for the next older */
export function stepTry(step) {
  const at = tries.findIndex((each) => each.id === wanted);
  const next = at < 0 ? tries.at(-1) : tries[at + step];

  if (next) attempt(() => chooseTry(next.id));
}

export async function goBack() {
  const whole = wanted ? await getTry(wanted) : null;

  if (whole) await replace(whole.waveform, `Try ${whole.id}`);
}

/** @param {number} id */
async function forget(id) {
  await ask("api/play/forget", { id });
  tries = tries.filter((each) => each.id !== id);
  await chooseTry(0);
}

/** @param {Try[]} all */
export function showTries(all) {
  tries = all;
  draw();
}

subscribe(["temperatureC", "picture", "previous"], () => {
  for (const picture of [state.previous, state.picture]) seenPictures.set(picture.name, picture);
  if (chosen) showChosen();
});
