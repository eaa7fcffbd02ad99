// The pane of the whole waveform: rates and rails in physical units, its name and its notes.
import { lightBits } from "./bytes.js";
import { prompt } from "./dialog.js";
import { box, byId, field, h, leavesBox, menu, rebuildIfChanged } from "./dom.js";
import { hex, parseNumber } from "./format.js";
import { edit } from "./history.js";
import { addCommands, commandButton } from "./keys.js";
import { redraw, state } from "./store.js";
import { showTab } from "./tabs.js";

/** @type {Record<string, string>} */
const LABELS = {
  frame_hz: "rate",
  vcom_v: "VCOM",
  source_high_v: "high",
  source_low_v: "low",
  source_red_v: "red",
  gate_v: "gate",
  gate_low_v: "gate low",
  line_us: "line",
  dummy_lines: "dummy",
};

/** In the order of the labels, and then the bytes of options. @param {{key: string}} setting */
const rank = ({ key }) => Object.keys(LABELS).indexOf(key) + 1 || 100;

/** @param {import("./types.js").Setting} setting */
function settingField({ key, unit, value, code, stated, bits }) {
  const shown = unit && value !== null ? String(value) : code === null ? "?" : `0x${hex(code)}`;
  const step = { op: "setting", key };
  const label = `change ${key}`;
  const input = box(
    {
      name: key,
      "data-bits": bits.join(),
      placeholder: shown,
      onfocus: () => lightBits(bits),
      onblur: () => lightBits(null),
      title: `${key}: a value, or a code such as 0x1A. Empty leaves it to the panel`,
    },
    stated ? shown : "",
    (text) =>
      edit(label, () => ({
        ...step,
        [/^0x/i.test(text) ? "code" : "value"]: text ? parseNumber(text, unit) : null,
      })),
    (steps) => edit(label, { ...step, steps }),
  );

  return field(
    LABELS[key] ?? key.replace("_option", " opt").replace("_", " "),
    input,
    h("small", {}, value === null || unit === "lines" ? "" : unit?.replace("us", "µs")),
  );
}

/** @param {string} key @param {unknown} value */
function set(key, value) {
  return { op: "set", values: { [key]: value } };
}

function draw() {
  const { layout, waveform } = state;

  if (!layout || !waveform) return;
  const notes = h(
    "textarea",
    { name: "notes", rows: 2, "aria-label": "Notes", placeholder: "Notes" },
    waveform.notes,
  );
  const takeNotes = () => {
    if (notes.value === notes.defaultValue || notes.closest("[data-rebuilding]")) return;
    notes.defaultValue = notes.value;
    edit("change the notes", set("notes", notes.value));
  };

  notes.addEventListener("blur", takeNotes);
  notes.addEventListener("keydown", (event) => leavesBox(event) && takeNotes());
  rebuildIfChanged(
    byId("settings"),
    h(
      "div",
      { class: "fields" },
      ...layout.settings.toSorted((a, b) => rank(a) - rank(b)).map(settingField),
      layout.settings.some(({ key }) => key === "line_us") &&
        field(
          "gates",
          box(
            { name: "gates", placeholder: layout.info.gates ?? "?", title: "The panel's lines" },
            String(waveform.gates ?? ""),
            (text) => edit("change the gates", () => set("gates", parseNumber(text))),
          ),
          h("small"),
        ),
    ),
    h(
      "div",
      { class: "row" },
      menu(
        {
          name: "kind",
          "aria-label": "Kind",
          onchange: (/** @type {any} */ event) =>
            edit("change the kind", set("kind", event.target.value)),
        },
        ["absolute", "differential"],
        layout.info.kind,
      ),
      commandButton("scale", "Scale time…"),
    ),
    box(
      { name: "name", class: "wide", "aria-label": "Name", placeholder: "Name" },
      waveform.name ?? "",
      (text) => edit("rename", set("name", text)),
    ),
    notes,
  );
}

async function scale() {
  const text = await prompt(
    "Scale time",
    "Make every phase this many times as long. The balance is kept.",
    "0.9",
    "Scale",
  );

  if (text)
    await edit("scale time", () => ({
      op: "scale_time",
      factor: parseNumber(text, "%") / (text.endsWith("%") ? 100 : 1),
    }));
}

function focusSettings() {
  showTab("settings");
  byId("settings").querySelector("input")?.select();
}

export function mountSettings() {
  addCommands("Waveform", [
    ["settings", ["w"], "Rates and rails", focusSettings],
    ["scale", ["*"], "Scale time", scale],
  ]);
  redraw(["layout"], draw);
}
