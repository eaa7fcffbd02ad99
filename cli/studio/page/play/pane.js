// The Play pane: its controls, and the course of a job from its button to its try.
import { ask } from "../api.js";
import { byId, h, put } from "../dom.js";
import { inTurn, replace } from "../history.js";
import { addCommand } from "../keys.js";
import { loadInks } from "../preview.js";
import { attempt, say } from "../status.js";
import { state, subscribe } from "../store.js";
import { showTab } from "../tabs.js";
import { activity, beginActivity, endActivity, showMessage } from "./activity.js";
import { getBench, runJob } from "./bench.js";
import { chooseTry, goBack, showTries, stepTry, triesView } from "./tries.js";

const BUSY_POLL_MS = 500;
const EDIT_PAUSE_MS = 400;

/** @param {Record<string, any>} attributes */
const input = (attributes) => h("input", attributes);
/** @param {string} id @param {string} text @param {Record<string, any>} attributes */
const button = (id, text, attributes) => h("button", { id, ...attributes }, text);

const playButton = button("play-show", "Play", { class: "primary", onclick: play,
  title: "Show the picture on the panel with this waveform (P)" });
const measureButton = button("play-measure", "Measure", { onclick: measure,
  title: "Read the transitions with the meter (Shift+P)" });
const stopButton = button("play-stop", "Stop", { class: "error", onclick: stop,
  title: "Stop the bench (Y)" });
const factoryButton = button("play-factory", "Read", { class: "primary spread" });
const tuneButton = button("play-tune", "Start", { class: "primary" });
const releaseButton = button("play-release", "Release", { onclick: release,
  title: "Close the adapter, to change the panel or to use it from another program" });

const clearFirst = input({ type: "checkbox", id: "play-clear", checked: "" });
const onEachEdit = input({ type: "checkbox", id: "play-each-edit" });
const factoryC = input({ type: "number", id: "play-celsius", step: "any", placeholder: "sensor" });
const factoryPartial = input({ type: "checkbox" });
const targets = Object.entries({ white: "White, %", contrast: "Contrast", ghosting: "Ghost, L*",
  budget: "Most trials" }).map(([name, label]) =>
  ({ name, label, field: input({ type: "number", name, step: "any", placeholder: "default" }) }));

const factoryForm = h("form", { class: "row", onsubmit: readFactory },
  h("label", { class: "row" }, "For", factoryC, "°C"),
  h("label", { class: "row", title: "Solomon's display mode 2" }, factoryPartial, "Differential"),
  factoryButton);
const tuneForm = h("form", { class: "play-targets", onsubmit: tune },
  ...targets.map(({ label, field }) => h("label", {}, label, field)),
  h("p", { class: "dim" }, "Shortens this waveform while it stays as good, or meets your targets."),
  tuneButton);
const factoryToggle = button("play-factory-form", "Factory…", {
  title: "Read the waveform in the panel's OTP (Shift+F)",
  onclick: () => showForm(factoryForm.hidden ? factoryForm : null) });
const tuneToggle = button("play-tune-form", "Tune…", {
  title: "Let the tuner shorten this waveform (Shift+U)",
  onclick: () => showForm(tuneForm.hidden ? tuneForm : null) });
const benchState = h("span", { class: "dim" });
const benchName = h("span", { class: "dim" });

/** @type {import("./bench.js").Bench?} */
let bench = null;
let running = false;
/** The waveform of the last play, so that only a change plays again. */
let lastPlayed = "";
let editTimer = 0;

const isBusy = () => running || Boolean(bench?.busy);

function describeBench() {
  if (!bench) return "";
  const wait = bench.keep_interval ? "and plays wait for that" : "which plays do not wait for";
  const panel = bench.panel ?? (state.panel || "panel: choose one");
  const seconds = bench.update_interval_s;

  return (bench.simulated ? `Virtual ${panel}.` : `${panel}, ${bench.adapter || "not open"}.`) +
    (seconds ? ` Its sheet asks for ${seconds} s between updates, ${wait}.` : "");
}

function drawControls() {
  benchState.textContent = !bench?.attached ? "no panel is attached"
    : isBusy() ? "busy" : bench.simulated ? "virtual bench" : bench.panel;
  playButton.disabled = measureButton.disabled = tuneToggle.disabled = isBusy() || !state.played;
  factoryToggle.disabled = isBusy();
  stopButton.hidden = !isBusy();
  releaseButton.hidden = isBusy() || !bench?.open || bench.simulated;
  benchName.textContent = describeBench();
}

/** A job that another page started, or that a reload stopped, is watched until it ends. */
async function refresh() {
  bench = await getBench().catch(() => bench && { ...bench, busy: false });
  showTries(bench?.tries ?? []);
  drawControls();
  if (bench?.busy && !running) setTimeout(refresh, BUSY_POLL_MS);
}

/**
 * @param {import("./bench.js").Try["action"]} action
 * @param {string} title
 * @param {() => object|Promise<object>} makeRequest called after the edits that are waiting,
 *   so that the bench gets what the user typed last
 * @returns {Promise<import("./bench.js").WholeTry?>} null if it left no try
 */
async function run(action, title, makeRequest) {
  if (isBusy()) return null;
  running = true;
  const request = await attempt(() => inTurn(makeRequest));

  if (!request) {
    running = false;
    return null;
  }
  showForm(null);
  drawControls();
  beginActivity(title);

  const { id, error } = await runJob(action, { ...request, panel: state.panel }, (message) => {
    if (message.question) showTab("play");
    showMessage(message);
  });
  const stopped = error?.status === "interrupted" && !error.message.includes("high voltage");
  const failure = stopped ? undefined : error?.message;
  endActivity({ keep: action === "tune", failure });
  if (failure) showTab("play");
  if (error) say(failure ?? "Stopped. The high voltage is off.", failure ? "error" : "info");

  const made = id ? (await attempt(() => chooseTry(id))) ?? null : null;
  running = false;
  await refresh();
  playSoonIfEdited();
  return made;
}

/**
 * A file goes as the inks that the preview shows, so that both are dithered alike.
 * @param {{name: string, bytes: Uint8Array?}} picture
 * @param {"before"|"after"} which
 */
async function pictureRequest({ name, bytes }, which) {
  const inks = bytes && (await loadInks());
  return inks ? { name, width: inks.width, inks: inks[which].join("") } : name;
}

function play() {
  if (!state.played) return;
  run("show", "Opening the bench", async () => {
    lastPlayed = JSON.stringify(state.played);
    return {
      waveform: state.played,
      picture: await pictureRequest(state.picture, "after"),
      previous: clearFirst.checked ? await pictureRequest(state.previous, "before") : null,
    };
  });
}

function measure() {
  if (state.played) run("measure", "Measuring each transition", () => ({ waveform: state.played }));
}

function stop() {
  onEachEdit.checked = false;
  attempt(() => ask("api/play/stop", {}));
}

async function release() {
  await attempt(() => ask("api/play/release", {}));
  await refresh();
}

/** Edits that come while the panel is busy are played once, as they stand at the end. */
function playSoonIfEdited() {
  clearTimeout(editTimer);
  if (onEachEdit.checked && !state.dragging && JSON.stringify(state.played) !== lastPlayed)
    editTimer = setTimeout(() => onEachEdit.checked && play(), EDIT_PAUSE_MS);
}

/**
 * Opens a job's waveform, unless there were edits meanwhile: then it waits among the tries.
 * @param {"factory"|"tune"} action
 * @param {string} title
 * @param {() => object} makeRequest
 */
async function fetchWaveform(action, title, makeRequest) {
  let before = "";
  const made = await run(action, title, () => {
    before = JSON.stringify(state.waveform);
    return makeRequest();
  });

  if (!made) return;
  await inTurn(() => {});
  if (JSON.stringify(state.waveform) !== before || state.dragging)
    return say(`Try ${made.id} is ready, and “Go back” opens it. Your edit is untouched.`, "good");
  await replace(made.waveform, `Try ${made.id}`);
  say(`This is the ${action === "tune" ? "tuned" : "factory"} waveform.` +
    (state.past.length ? " Undo brings yours back." : ""), "good");
}

/** For the dialog that opens a waveform: the panel's own, at its present temperature. */
export async function factoryWaveform() {
  if (isBusy()) throw new Error("The bench is busy: wait for it, or stop it.");
  const made = await run("factory", "Reading the factory waveform", () => ({}));

  if (!made) throw new Error(byId("message").textContent ?? "");
  return made.waveform;
}

/** @param {Event} event */
function readFactory(event) {
  event.preventDefault();
  attempt(() => fetchWaveform("factory", "Reading the factory waveform", () => ({
    temperature_c: factoryC.value ? factoryC.valueAsNumber : undefined,
    differential: factoryPartial.checked,
  })));
}

/** @param {Event} event */
function tune(event) {
  const given = targets.filter(({ field }) => field.value);

  event.preventDefault();
  attempt(() => fetchWaveform("tune", "Tuning", () => ({
    waveform: state.played,
    targets: Object.fromEntries(given.map(({ name, field }) => [name, field.valueAsNumber])),
  })));
}

/** Shows one of the two forms, or neither. @param {HTMLFormElement?} shown */
function showForm(shown) {
  const hadFocus = [factoryForm, tuneForm].some((form) => form.contains(document.activeElement));

  for (const [toggle, form] of [[factoryToggle, factoryForm], [tuneToggle, tuneForm]]) {
    form.hidden = form !== shown;
    toggle.setAttribute("aria-pressed", String(form === shown));
  }
  if (shown) shown.querySelector("input")?.focus();
  else if (hadFocus) byId("lanes").focus();
}

function controls() {
  showForm(null);
  return [
    h("div", { class: "play-buttons" },
      h("div", { class: "row" }, playButton, measureButton, factoryToggle, tuneToggle),
      h("label", { class: "row", title: "First show the “from” picture, by the factory waveform" },
        clearFirst, "Clear first"),
      h("label", { class: "row" }, onEachEdit, "Play each edit")),
    factoryForm,
    tuneForm,
    activity,
    triesView,
    h("p", { class: "play-bench" }, benchName, releaseButton),
  ];
}

function noBench() {
  return [
    h("p", {}, h("strong", {}, "No panel is attached.")),
    h("p", { class: "dim" }, "To play on a real one, start the studio with its name:"),
    h("pre", {}, "epdlab studio FILE --panel NAME"),
    h("p", { class: "dim" }, "Add --sim for a virtual panel, or --meter to measure a real one."),
  ];
}

function addKeys() {
  /** @type {[string, string, string, () => void][]} */
  const commands = [
    ["play", "p", "Play on the panel", play],
    ["measure", "P", "Measure each transition", measure],
    ["factory", "F", "Read the factory waveform", () => isBusy() || showForm(factoryForm)],
    ["tune", "U", "Tune", () => tuneToggle.disabled || showForm(tuneForm)],
    ["stop", "y", "Stop the bench", stop],
    ["newer-try", "k", "Show the next newer try", () => stepTry(1)],
    ["older-try", "j", "Show the next older try", () => stepTry(-1)],
    ["back-to-try", "B", "Go back to that try", () => attempt(goBack)],
  ];

  for (const [id, key, label, act] of commands)
    addCommand({ id, section: "Play", keys: [key], label, always: true, run() {
      showTab("play");
      if (bench?.attached) act();
    } });
}

/** @param {HTMLElement} pane */
export async function mountPlay(pane) {
  addKeys();
  put(byId("bench"), benchState, stopButton);
  await refresh();
  pane.replaceChildren(...(bench?.attached ? controls() : noBench()));
  onEachEdit.addEventListener("change", playSoonIfEdited);
  subscribe(["played", "dragging"], playSoonIfEdited);
  subscribe(["played", "panel"], drawControls);
  stepTry(0);
}
