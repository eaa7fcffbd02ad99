// What the prediction is for: the panel, the pictures, the temperature, the updates and the film.
import { ask, askPicture } from "./api.js";
import { box, byId, field, h, menu, pickFile, rebuild } from "./dom.js";
import { parseNumber } from "./format.js";
import { setConditions } from "./history.js";
import { addCommands } from "./keys.js";
import { attempt } from "./status.js";
import { redraw, state, subscribe, update } from "./store.js";

const OWN = "/own";
const BROWSE = "/browse";
const UNITS = { temperatureC: "°C", updates: null, intervalS: "s" };
const MOST_PICTURE_BYTES = 30 << 20;

/** @type {string[]} */
let films = [];
/** The controller whose panels the menu lists. */
let drawnChip = "";

/** @param {File} file @param {"picture" | "previous"} key */
export async function takePicture(file, key = "picture") {
  if (file.size > MOST_PICTURE_BYTES)
    throw new Error(`${file.name} is over 30 MiB: scale it down.`);
  const picture = { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };

  /* A file that is no picture is refused here, and the old one stays. */
  await askPicture("api/picture", { waveform: state.waveform, name: file.name }, [picture.bytes]);
  update({ [key]: picture });
}

/** @param {"picture" | "previous"} key */
function pictureMenu(key) {
  const { name, bytes } = state[key];
  /** @param {string} value */
  const choose = async (value) => {
    const file = value === BROWSE && (await pickFile("image/*,.pbm,.pgm,.ppm"));

    if (file) await attempt(() => takePicture(file, key));
    else if (value !== BROWSE && value !== OWN) update({ [key]: { name: value, bytes: null } });
    draw();
  };

  return menu(
    { name: key, onchange: (/** @type {any} */ event) => choose(event.target.value) },
    [
      ...(bytes ? [[OWN, name]] : []),
      [BROWSE, "Your own…"],
      ...state.catalogue.patterns.map((pattern) => pattern.name),
    ],
    bytes ? OWN : name,
  );
}

/**
 * @param {"temperatureC" | "updates" | "intervalS"} key @param {number} least @param {number} most
 * @param {string} title
 */
function numberBox(key, least, most, title) {
  /** @param {() => number} value */
  const set = async (value) => {
    await attempt(() =>
      setConditions({
        [key]: Math.max(least, Math.min(most, key === "updates" ? Math.round(value()) : value())),
      }),
    );
    draw();
  };

  return box(
    { name: key, title },
    String(state[key]),
    (text) => set(() => parseNumber(text, UNITS[key])),
    (steps) => set(() => Math.round(state[key] + steps)),
  );
}

function draw() {
  const { catalogue, panel, film, waveform } = state;
  const panels = catalogue.panels.filter(
    ({ name, chips }) =>
      name === catalogue.panel || name === panel || chips.includes(waveform?.chip),
  );
  /** @param {"panel" | "film"} key */
  const setter = (key) => (/** @type {any} */ event) =>
    setConditions({ [key]: event.target.value });

  drawnChip = waveform?.chip;
  rebuild(
    byId("conditions"),
    field("from", pictureMenu("previous")),
    field("to", pictureMenu("picture")),
    field(
      "panel",
      menu(
        { name: "panel", onchange: setter("panel") },
        [["", "none"], ...panels.map(({ name }) => name)],
        panel,
      ),
    ),
    field(
      "film",
      menu(
        { name: "film", onchange: setter("film") },
        [
          ["", "default"],
          ...(catalogue.film ? [[catalogue.film, "the bench's"]] : []),
          ...new Set([...films, ...(film && film !== catalogue.film ? [film] : [])]),
        ],
        film,
      ),
    ),
    h(
      "div",
      { class: "row whole" },
      field(
        "at",
        numberBox("temperatureC", -40, 85, "The film's temperature"),
        h("small", {}, "°C,"),
      ),
      field(
        "after",
        numberBox(
          "updates",
          0,
          100000,
          "Earlier updates with this waveform, to and fro between the two pictures",
        ),
        h("small", {}, "updates"),
      ),
      field(
        "",
        numberBox("intervalS", 0.01, 3600, "The rest between updates"),
        h("small", {}, "s apart"),
      ),
    ),
    (state.picture.bytes || state.previous.bytes) &&
      h(
        "label",
        { class: "row whole dim" },
        h("input", {
          type: "checkbox",
          name: "dither",
          checked: state.dither,
          onchange: () => update({ dither: !state.dither }),
        }),
        "dither",
      ),
  );
}

/** Films are the .film files in the studio's folder. */
async function listFilms() {
  /** @type {{names: string[]}} */
  const { names } = await ask("api/files").catch(() => ({ names: films }));
  const found = names.filter((name) => /\.film$/i.test(name));

  if (found.join() === films.join()) return;
  films = found;
  draw();
}

export function mountConditions() {
  addCommands("Picture", [
    [
      "conditions",
      ["v"],
      "Temperature and updates",
      () => byId("conditions").querySelector("input")?.select(),
    ],
  ]);
  redraw(
    [
      "catalogue",
      "panel",
      "film",
      "picture",
      "previous",
      "dither",
      "temperatureC",
      "updates",
      "intervalS",
    ],
    draw,
  );
  subscribe(["waveform"], () => state.waveform?.chip !== drawnChip && draw());
  window.addEventListener("focus", listFilms);
  byId("conditions").addEventListener("pointerenter", listFilms);
  listFilms();
}
