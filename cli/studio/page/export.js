// Exporting: as new source in any format, for another controller, or into a driver.
import { ask, newestOnly, sourceKeys } from "./api.js";
import { choose, openDialog } from "./dialog.js";
import { field, h, menu, pickFile, put } from "./dom.js";
import { parseNumber, sentence } from "./format.js";
import { begin, inTurn } from "./history.js";
import { read, remarks, sourceOf } from "./import.js";
import { mayClose, mutedText, stem } from "./keep.js";
import { addCommands } from "./keys.js";
import { waveformFiles } from "./start.js";
import { busy, say } from "./status.js";
import { state, update } from "./store.js";

/** @typedef {import("./types.js").Source} Source */

const INTO = "/into";
const DROPPED = "/dropped";
const BROWSE = "/browse";
const SHOWN_BYTES = 60000;

/** @type {Record<string, [string, string]>} */
const FORMATS = {
  c: ["C source", "h"],
  python: ["Python", "py"],
  rust: ["Rust", "rs"],
  devicetree: ["Zephyr devicetree", "dtsi"],
  hex: ["register listing", "hex"],
  bin: ["bare bytes", "bin"],
  lut: [".lut file", "lut"],
};

/** @param {string} hex */
function bytesOf(hex) {
  return Uint8Array.from({ length: hex.length / 2 }, (_, i) =>
    parseInt(hex.slice(2 * i, 2 * i + 2), 16),
  );
}

/** @param {string} name @param {Uint8Array} bytes */
function download(name, bytes) {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(bytes)]));

  h("a", { href, download: name.split("/").at(-1) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** The dialog's controls. @param {string[]} files */
function makeControls(files) {
  const { driver, catalogue, waveform } = state;
  const input = (/** @type {string} */ name, placeholder = "") =>
    h("input", { type: "text", name, placeholder, spellcheck: "false" });

  return {
    format: menu(
      { name: "format" },
      [
        [INTO, "into a driver"],
        ...catalogue.formats.map((name) => [name, FORMATS[name]?.[0] ?? name]),
      ],
      driver ? INTO : "c",
    ),
    driver: menu(
      { name: "driver" },
      [
        ["", "choose…"],
        ...(driver?.bytes ? [[DROPPED, driver.name]] : []),
        ...new Set([...(driver && !driver.bytes ? [driver.name] : []), ...files]),
        [BROWSE, "From this computer…"],
      ],
      driver?.bytes ? DROPPED : (driver?.name ?? ""),
    ),
    table: menu({ name: "table" }, [], ""),
    identifier: input("identifier", "lut"),
    chip: menu({ name: "chip" }, catalogue.chips, waveform?.chip),
    gates: input("gates", "the panel's"),
    trade: h("input", { type: "checkbox", name: "trade" }),
    output: input("output"),
  };
}

/** @typedef {ReturnType<typeof makeControls>} Controls */

/** The waveform for the chosen controller, and what that changed. @param {Controls} controls */
async function converted({ chip, gates, trade }) {
  if (chip.value === state.waveform?.chip) return { waveform: state.waveform, notices: [] };
  return ask("api/convert", {
    waveform: state.waveform,
    panel: state.panel,
    chip: chip.value,
    gates: parseNumber(gates.value || "0"),
    trade_voltage: trade.checked,
  });
}

/** @param {Controls} controls @param {?Source} driver @param {object} more */
async function exported(controls, driver, more = {}) {
  const { waveform, notices = [] } = await converted(controls);
  const into = controls.format.value === INTO;

  if (into && !driver) throw new Error("Choose the driver whose table this is to replace.");
  const target =
    into && driver
      ? sourceKeys({
          ...driver,
          chip: waveform.chip,
          kind: "",
          colours: "",
          arrays: JSON.parse(controls.table.value || "[]"),
        })
      : { format: controls.format.value, identifier: controls.identifier.value.trim() };
  const reply = await ask(
    "api/export",
    { waveform, ...target, ...more },
    into ? driver?.bytes : null,
  );

  return { ...reply, notices: [...notices, ...(reply.notices ?? [])] };
}

/** @param {Controls} controls @param {?Source} driver */
async function listTables({ table }, driver) {
  const candidates = (driver && (await read(driver).catch(() => null))?.candidates) || [];
  const own = driver?.arrays?.length
    ? driver.arrays
    : candidates.filter((each) => each.default).map(({ name }) => name);
  const choices = new Set(
    [own, ...candidates.map(({ name }) => [name])].map((each) => JSON.stringify(each)),
  );

  put(
    table,
    ...[...choices].map((value) =>
      h("option", { value }, JSON.parse(value).join(", ") || "choose…"),
    ),
  );
}

/** Asks before it replaces a file. True if it wrote one. @param {Controls} controls */
async function write(controls, /** @type {?Source} */ driver) {
  const output = controls.output.value.trim();
  let reply = await exported(controls, driver, { output });

  while (!reply.written) {
    const same = controls.format.value === INTO && !driver?.bytes && output === driver?.name;

    if (
      !(await choose(
        `Replace ${output}?`,
        same ? "Only the table's numbers change." : "All that is in it now is lost.",
        ["Replace"],
      ))
    )
      return false;
    reply = await exported(controls, driver, { output, version: reply.exists });
  }
  say(
    `Exported to ${output}${state.muted.length ? `, with the muted ${mutedText()}` : ""}.`,
    "good",
  );
  return true;
}

/** @param {HTMLElement} view @param {Uint8Array} bytes @param {?Uint8Array} [original] */
function showText(view, bytes, original) {
  const text = new TextDecoder().decode(bytes);
  const old = original ? new TextDecoder().decode(original).split("\n") : null;
  const lines = text.split("\n");
  const changed = old && lines.flatMap((line, i) => (line === old[i] ? [] : `${i + 1}\t${line}`));

  view.textContent = bytes.includes(0)
    ? `${bytes.length} bytes`
    : changed
      ? `${changed.length} of its lines change\n\n${changed.join("\n")}`
      : text.slice(0, SHOWN_BYTES);
}

async function showExport() {
  await inTurn(() => {});
  const files = waveformFiles((await ask("api/files")).names).filter(
    (name) => !/\.(lut|hex|bin)$/i.test(name),
  );
  const controls = makeControls(files);
  const notes = h("div", { class: "result", role: "status" });
  const view = h("pre", { tabindex: 0, "aria-label": "What would be written" });
  let { driver } = state;

  /** @param {() => Promise<unknown>} work */
  const guarded = (work) =>
    busy(work()).catch((/** @type {Error} */ error) => {
      put(notes, h("p", { class: "error" }, sentence(error.message)));
      put(view);
    });
  const preview = newestOnly(() =>
    guarded(async () => {
      const into = controls.format.value === INTO;

      form.dataset.into = String(into);
      form.dataset.converted = String(controls.chip.value !== state.waveform?.chip);
      const { hex, original, notices } = await exported(controls, driver);

      put(
        notes,
        state.muted.length > 0 &&
          h("p", { class: "warning" }, `This includes the muted ${mutedText()}.`),
        ...remarks({ notices }, driver ?? { name: "" }).map((text) => h("p", {}, sentence(text))),
      );
      showText(view, bytesOf(hex), original && bytesOf(original));
    }),
  );
  const suggestName = () => {
    const suffix = controls.chip.value === state.waveform?.chip ? "" : `-${controls.chip.value}`;

    controls.output.value =
      controls.format.value === INTO
        ? (driver?.name ?? "")
        : `${stem()}${suffix}.${FORMATS[controls.format.value]?.[1] ?? "txt"}`;
  };
  async function takeDriver() {
    const { value } = controls.driver;
    const file = value === BROWSE && (await pickFile());

    driver = file
      ? await sourceOf(file)
      : value === DROPPED || value === state.driver?.name
        ? state.driver
        : value && value !== BROWSE
          ? { name: value }
          : null;
    await listTables(controls, driver);
  }
  /** @param {string} text @param {() => Promise<unknown>} work @param {object} attributes */
  const button = (text, work, attributes = {}) =>
    h(
      "button",
      {
        type: "button",
        ...attributes,
        onclick: () => guarded(async () => (await work()) && dialog.close()),
      },
      text,
    );
  const save = button(
    "Write to the folder",
    async () => {
      const written = await write(controls, driver);

      if (written && driver && controls.format.value === INTO)
        update({ driver: { ...driver, arrays: JSON.parse(controls.table.value || "[]") } });
      return written;
    },
    { class: "primary", name: "write" },
  );
  const form = h(
    "form",
    {
      onsubmit: (/** @type {Event} */ event) => event.preventDefault(),
      onchange: (/** @type {Event} */ { target }) =>
        guarded(async () => {
          if (target === controls.driver) await takeDriver();
          if ([controls.driver, controls.format, controls.chip].some((each) => each === target))
            suggestName();
          if (target !== controls.output) await preview();
        }),
    },
    h(
      "div",
      { class: "form-grid" },
      field("as", controls.format),
      field("for the", controls.chip),
      h(
        "div",
        { class: "if-into" },
        field("driver", controls.driver),
        field("table", controls.table),
      ),
      h(
        "div",
        { class: "if-converted" },
        field("gates", controls.gates),
        h("label", { class: "row" }, controls.trade, "trade voltage for time"),
      ),
      field("file", controls.output),
      h("div", { class: "if-new" }, field("array", controls.identifier)),
    ),
    notes,
    view,
    h(
      "div",
      { class: "buttons" },
      save,
      button("Download", async () => {
        download(controls.output.value, bytesOf((await exported(controls, driver)).hex));
        return true;
      }),
      button(
        "Edit the conversion",
        async () => {
          const { waveform, notices } = await converted(controls);

          return (await mayClose()) && begin(waveform, { origin: notices ?? [] }).then(() => true);
        },
        { class: "when-converted" },
      ),
    ),
  );
  const { dialog } = openDialog("export", "Export", form);

  controls.output.addEventListener("keydown", ({ key }) => key === "Enter" && save.click());
  suggestName();
  await guarded(() => listTables(controls, driver).then(preview));
}

export function mountExport() {
  addCommands("File", [["export", ["Ctrl+e"], "Export", showExport]]);
}
