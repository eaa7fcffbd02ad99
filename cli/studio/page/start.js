// Where a waveform comes from: a file, a panel's starter or a generator. The same dialog picks the
// overlay.
import { ask } from "./api.js";
import { takePicture } from "./conditions.js";
import { openDialog } from "./dialog.js";
import { byId, field, h, menu, pickFile, put } from "./dom.js";
import { parseNumber, sentence } from "./format.js";
import { begin } from "./history.js";
import { readOrAsk, remarks, sourceOf } from "./import.js";
import { mayClose } from "./keep.js";
import { addCommand, addCommands } from "./keys.js";
import { overlay } from "./overlay.js";
import { factoryWaveform } from "./play/pane.js";
import { attempt, busy, say } from "./status.js";
import { state } from "./store.js";

/** @typedef {import("./types.js").Source} Source */
/**
 * @typedef {{waveform: import("./types.js").Table, label: string,
 *   about: Partial<import("./store.js").State>, file?: ?{name: string, version: string}}} Found
 */

const PICTURES = /\.(png|jpe?g|bmp|p[bgpn]m|gif|webp)$/i;
const NOT_WAVEFORMS = /\.(film|otp|panel|station|csv|json|md|html|svg|pdf|log|zip|o|sr|vcd)$/i;

/** The unit in the name of a generator's parameter. @param {string} key */
function unitOf(key) {
  return key.endsWith("volts") ? "V" : /_(ms|hz|frames|v)$/.exec(key)?.[1];
}

/** @param {string[]} names */
export function waveformFiles(names) {
  return names
    .filter((name) => !PICTURES.test(name) && !NOT_WAVEFORMS.test(name))
    .sort((a, b) => Number(/\.lut$/i.test(b)) - Number(/\.lut$/i.test(a)));
}

/** @param {Source} given @returns {Promise<?Found>} */
async function fromFile(given) {
  const taken = await readOrAsk(given);

  if (!taken?.reading.waveform) return null;
  const {
    source,
    reading: { waveform, form, version },
  } = taken;
  const own = form === "lut" && !source.bytes && /\.lut$/i.test(source.name);

  return {
    waveform,
    label: source.name,
    file: own ? { name: source.name, version } : null,
    about: { driver: form === "source" ? source : null, origin: remarks(taken.reading, source) },
  };
}

/** @param {?Found} found */
async function openFound(found) {
  if (!found || !(await mayClose())) return false;
  await begin(found.waveform, found.about, found.file);
  say(state.layout?.info.busy_ms_reason ?? "Press ? for the keys.");
  return true;
}

/** @param {(find: () => Promise<?Found>) => unknown} take */
function fileSection(take) {
  const list = h("div", { class: "list files" });
  const browse = async () => {
    const file = await pickFile();

    return file && fromFile(await sourceOf(file));
  };
  const search = h("input", {
    type: "text",
    name: "search",
    class: "wide",
    spellcheck: "false",
    autocomplete: "off",
    "aria-label": "Find a file",
    placeholder: "Find a file, or type a path below this folder",
    oninput: drawList,
    /* A path is not in the list, so it is tried as it was typed. */
    onkeydown(/** @type {KeyboardEvent} */ { key }) {
      const typed = search.value.trim();
      const name = all.includes(typed) ? typed : (matching()[0] ?? typed);

      if (key === "Enter" && typed) take(() => fromFile({ name }));
    },
  });
  /** @type {string[]} */
  let all = [];
  const matching = () =>
    all.filter((name) => name.toLowerCase().includes(search.value.trim().toLowerCase()));

  function drawList() {
    const names = matching();

    put(
      list,
      ...names.map((name) =>
        h(
          "button",
          { class: "quiet", title: name, onclick: () => take(() => fromFile({ name })) },
          name,
        ),
      ),
      !all.length && h("p", { class: "dim" }, "No waveforms in this folder yet."),
    );
  }
  attempt(async () => {
    all = waveformFiles((await ask("api/files")).names);
    drawList();
  });
  return h(
    "section",
    {},
    h("h3", {}, "Open a file"),
    h(
      "button",
      { class: "drop", name: "browse", onclick: () => take(browse) },
      h("b", {}, "Drop a driver's source here"),
      "or a .lut file or a dump; or click to choose one",
    ),
    h("p", { class: "dim path", title: state.catalogue.folder }, state.catalogue.folder),
    search,
    list,
  );
}

/** @returns {Promise<Found>} */
async function readFactory() {
  const { panel } = state.catalogue;

  return { waveform: await factoryWaveform(), label: "factory", about: { panel } };
}

/** @param {(find: () => Promise<?Found>) => unknown} take */
function newSection(take) {
  const { panels, chips } = state.catalogue;
  const first = state.panel || (state.waveform ? `/${state.waveform.chip}` : panels[0].name);
  const target = menu(
    { name: "target", class: "wide", "aria-label": "Panel or controller" },
    [
      ...panels.map(({ name, description }) => [name, `${name}: ${description}`]),
      ...chips.map((chip) => [`/${chip}`, `any panel with the ${chip}`]),
    ],
    first,
  );
  const family = menu({ name: "family", class: "wide", "aria-label": "Generator" }, [], "");
  const fields = h("div", { class: "form-grid" });
  const starters = h("div", { class: "row" });
  /** @type {{name: string, summary: string, parameters: any[]}[]} */
  let families = [];
  const chosen = () =>
    target.value[0] === "/" ? { chip: target.value.slice(1), panel: "" } : { panel: target.value };

  /** @param {object} request @param {string} label @returns {Promise<Found>} */
  async function make(request, label) {
    const { waveform, notices } = await busy(ask("api/new", { ...chosen(), ...request }));

    return { waveform, label, about: { panel: chosen().panel, origin: notices ?? [] } };
  }
  function drawFields() {
    const common = [
      { key: "volts", help: "both source rails" },
      { key: "frame_hz", default: 50 },
      ...(chosen().chip
        ? [{ key: "gates", help: "the panel's lines, where they set the rate" }]
        : []),
    ];

    put(
      fields,
      ...[...(families.find(({ name }) => name === family.value)?.parameters ?? []), ...common].map(
        ({ key, help, default: usual }) =>
          field(
            key.replaceAll("_", " "),
            h("input", { type: "text", name: key, title: help, placeholder: String(usual ?? "") }),
          ),
      ),
    );
  }
  async function followTarget() {
    const was = family.value || "full";
    const chip = chosen().chip ?? panels.find(({ name }) => name === target.value)?.chips[0];

    put(
      starters,
      ...[
        ["full", "every pixel"],
        ["fast", "what changes"],
      ].map(([starter, what]) =>
        h(
          "button",
          {
            type: "button",
            name: starter,
            class: "starter",
            disabled: !chosen().panel,
            onclick: () => take(() => make({ starter }, `starter ${starter}`)),
          },
          h("b", {}, `Starter: ${starter}`),
          what,
        ),
      ),
      Boolean(chosen().panel) &&
        chosen().panel === state.catalogue.panel &&
        h(
          "button",
          { type: "button", name: "factory", class: "starter", onclick: () => take(readFactory) },
          h("b", {}, "Factory"),
          "from the panel",
        ),
    );
    families = (await ask("api/families", { chip })).families;
    put(
      family,
      ...families.map(({ name, summary }) =>
        h("option", { value: name, selected: name === was }, `${name}: ${summary}`),
      ),
    );
    drawFields();
  }
  const generate = () =>
    make(
      {
        family: family.value,
        parameters: Object.fromEntries(
          [...fields.querySelectorAll("input")]
            .filter(({ value }) => value.trim())
            .map(({ name, value }) => [
              name,
              /^(true|false)$/i.test(value) ? /^t/i.test(value) : parseNumber(value, unitOf(name)),
            ]),
        ),
      },
      `generated ${family.value}`,
    );

  target.addEventListener("change", () => attempt(followTarget));
  family.addEventListener("change", drawFields);
  attempt(() => busy(followTarget()));
  return h(
    "form",
    {
      onsubmit: (/** @type {Event} */ event) => {
        event.preventDefault();
        take(generate);
      },
    },
    h("h3", {}, "Start a new one"),
    target,
    starters,
    h("h3", {}, "Or generate it"),
    family,
    fields,
    h("div", { class: "buttons" }, h("button", { class: "primary", name: "generate" }, "Generate")),
  );
}

/** @param {() => Promise<?Found>} find */
const openDropped = (find) => attempt(async () => openFound(await find()));

/** While the dialog is open, a dropped file goes to it. @type {typeof openDropped | Function} */
let takeDropped = openDropped;

/** @param {string} title @param {(found: ?Found) => Promise<boolean>} use */
async function pick(title, use, why = "") {
  const problem = h("p", { class: "error", role: "alert" }, why);
  /** @param {() => Promise<?Found>} find */
  const take = async (find) => {
    try {
      if (await use(await find())) dialog.close();
    } catch (error) {
      problem.textContent = sentence(/** @type {Error} */ (error).message);
    }
  };
  const { dialog, closed } = openDialog(
    "start",
    title,
    h("div", { class: "halves" }, fileSection(take), newSection(take)),
    problem,
  );

  takeDropped = take;
  await closed;
  takeDropped = openDropped;
}

function showStart(why = "") {
  return pick(state.waveform ? "Open or start a waveform" : "epdlab studio", openFound, why);
}

/** The command line's FILE. One that does not exist yet is where the new waveform is saved. */
export async function openFirst() {
  const { source } = state.catalogue;

  try {
    if (source && /\.lut$/i.test(source.name) && !(await ask("api/version", source)).version)
      pick(`Start ${source.name}`, (found) =>
        openFound(
          found &&
            (found.file
              ? found
              : {
                  ...found,
                  about: { ...found.about, file: { name: source.name, version: "", saved: "" } },
                }),
        ),
      );
    else if (!source || !(await openFound(await fromFile(source)))) showStart();
  } catch (error) {
    showStart(/** @type {Error} */ (error).message);
  }
}

function pickOverlay() {
  return pick("Overlay another waveform", async (found) => {
    if (found) await overlay(found.waveform, found.label);
    return Boolean(found);
  });
}

/** @param {DragEvent} event */
function drop(event) {
  const file = event.dataTransfer?.files[0];

  event.preventDefault();
  document.body.classList.remove("dropping");
  if (!file || document.querySelector("dialog:not(#start)")) return;
  if (PICTURES.test(file.name) && state.waveform) attempt(() => takePicture(file));
  else takeDropped(async () => fromFile(await sourceOf(file)));
}

export function mountStart() {
  addCommand({
    id: "open",
    section: "File",
    keys: ["Ctrl+o"],
    label: "Open, or start anew",
    run: () => showStart(),
    always: true,
  });
  addCommands("View", [["overlay", ["C"], "Overlay another waveform", pickOverlay]]);
  byId("empty").addEventListener("click", () => showStart());
  document.addEventListener("drop", drop);
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
}
