// Reading a waveform from a file, with a dialog for what the file leaves open.
import { ask, briefAbout, sourceKeys } from "./api.js";
import { openDialog } from "./dialog.js";
import { field, h, menu, put } from "./dom.js";
import { figure, parseNumber, sentence, signed } from "./format.js";
import { busy } from "./status.js";
import { state } from "./store.js";

/** @typedef {import("./types.js").Source} Source */
/**
 * @typedef {{form: string, version: string, waveform?: import("./types.js").Table,
 *   problem?: string, chips?: string[], notices?: string[],
 *   candidates?: import("./types.js").Candidate[]}} Reading
 */

const MOST_BYTES = 4 << 20;
const SENT = /\b([0-9A-F]{2}=[0-9A-F]+) \(line (\d+)\)(?:, )?/g;

/** @param {File} file @returns {Promise<Source>} */
export async function sourceOf(file) {
  if (file.size > MOST_BYTES)
    throw new Error(`${file.name} is over 4 MiB: give a waveform or a driver.`);
  return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
}

/** @param {Source} source @returns {Promise<Reading>} */
export function read(source) {
  return busy(ask("api/open", sourceKeys(source), source.bytes));
}

/** What a driver sets outside its table, as a notice lists it. @param {Reading} reading */
function sentSettings({ notices = [] }) {
  return [...notices.join().matchAll(SENT)].map(([, register, line]) => ({ register, line }));
}

/**
 * The notices, less the settings that the user took.
 * @param {{notices?: string[]}} reading @param {Source} source
 */
export function remarks({ notices }, { name, registers = [] }) {
  return briefAbout(notices, name)
    .map((notice) => notice.replace(SENT, (all, sent) => (registers.includes(sent) ? "" : all)))
    .filter((notice) => !notice.includes("code sends: ;"));
}

/**
 * Only the user can say which settings go with this table.
 * @param {Reading} reading @param {Source} source
 */
function settingBoxes(reading, { registers = [] }) {
  const sent = sentSettings(reading);
  const opcode = (/** @type {string} */ register) => register.slice(0, 2);
  const boxes = sent.map(({ register }) =>
    h("input", {
      type: "checkbox",
      name: "sent",
      value: register,
      checked: registers.includes(register),
      onchange(/** @type {Event} */ { target }) {
        for (const other of boxes)
          if (other !== target && opcode(other.value) === opcode(register)) other.checked = false;
      },
    }),
  );

  /* Where the code sends several values to one register, the choice stays open. */
  const single = boxes.filter(
    ({ value }) => sent.filter(({ register }) => opcode(register) === opcode(value)).length === 1,
  );
  const tickAll = () => {
    for (const each of single) each.checked = true;
    single[0].dispatchEvent(new Event("change", { bubbles: true }));
  };

  return boxes.length
    ? [
        h(
          "p",
          { class: "row" },
          "Its code also sends these registers. Which go with this table?",
          single.length > 1 &&
            h("button", { type: "button", class: "spread", onclick: tickAll }, "Those sent once"),
        ),
        ...sent.map(({ register, line }, i) =>
          h("label", { class: "row" }, boxes[i], register, h("small", {}, `line ${line}`)),
        ),
      ]
    : [];
}

/** @param {import("./types.js").Candidate[]} candidates @param {string[]} chosen */
function tableList(candidates, chosen) {
  const rows = candidates.some(({ form }) => form === "row" || form === "settings");

  return h(
    "div",
    { class: "list" },
    h(
      "table",
      { class: "figures" },
      h("tr", {}, ...["table", "line", "bytes", "controller"].map((title) => h("th", {}, title))),
      ...candidates.map(({ name, line, length, chip, problem }) =>
        h(
          "tr",
          {},
          h(
            "td",
            {},
            h(
              "label",
              { class: "row" },
              h("input", {
                type: rows ? "checkbox" : "radio",
                name: "array",
                value: name,
                checked: chosen.includes(name),
              }),
              name,
            ),
          ),
          h("td", {}, String(line)),
          h("td", {}, String(length ?? "")),
          h("td", { title: problem }, chip ?? (problem ? "not certain" : "")),
        ),
      ),
    ),
  );
}

/** @param {import("./types.js").Table} waveform */
function summary({ chip, kind, colours, frame_hz, source_high_v, source_low_v, vcom_v }) {
  const parts = [
    kind,
    colours,
    frame_hz && `${figure(frame_hz)} Hz`,
    ...[source_high_v, source_low_v].map((volts) => volts && `${signed(volts)} V`),
    vcom_v && `VCOM ${signed(vcom_v, 2)} V`,
  ];

  return `For the ${chip}: ${parts.filter(Boolean).join(", ")}.`;
}

/** @param {HTMLFormElement} form @param {Source} source @returns {Source} */
function answersIn(form, source) {
  const data = new FormData(form);
  const text = (/** @type {string} */ key) => String(data.get(key) ?? "").trim();
  const words = (/** @type {string} */ key) => text(key).split(/\s+/).filter(Boolean);

  return {
    name: source.name,
    bytes: source.bytes,
    arrays: [...data.getAll("array").map(String), ...words("arrays")],
    chip: text("chip"),
    kind: text("kind"),
    colours: text("colours"),
    layout: text("layout"),
    defines: words("defines"),
    registers: [...data.getAll("sent").map(String), ...words("registers")],
    frame_hz: parseNumber(text("frame_hz") || "0", "Hz"),
    gates: parseNumber(text("gates") || "0"),
  };
}

/** @param {Source} source @param {string[]} tables  That the list cannot show. */
function moreFields(source, tables) {
  /** @param {string} name @param {string} placeholder */
  const input = (name, placeholder, value = "") =>
    h("input", { type: "text", name, placeholder, value });
  /** @param {"kind" | "colours" | "layout"} name @param {string[]} choices */
  const choice = (name, choices) =>
    field(name, menu({ name }, [["", "from the file"], ...choices], source[name] ?? ""));

  return h(
    "details",
    { open: tables.length > 0 },
    h("summary", {}, "What the file does not say"),
    h(
      "div",
      { class: "form-grid" },
      choice("kind", ["absolute", "differential"]),
      choice("colours", ["bw", "bwr", "grey"]),
      choice("layout", ["black-white", "three-colour"]),
      field("frame rate", input("frame_hz", "Hz")),
      field("gates", input("gates", "lines")),
      field("registers", input("registers", "30=3A")),
      field("defines", input("defines", "NAME=VALUE", source.defines?.join(" "))),
      field("tables", input("arrays", "23=NAME", tables.join(" "))),
    ),
  );
}

/**
 * Reads again after each answer, and shows what that gives.
 * @param {Source} given @param {Reading} first
 * @returns {Promise<?{source: Source, reading: Reading}>}
 */
async function askAbout(given, first) {
  const candidates = first.candidates ?? [];
  const likely =
    candidates.find((each) => each.default) ??
    candidates.find((each) => each.chip) ??
    candidates[0];
  const named = given.arrays ?? [];
  const listed = named.length < 2 && named.every((each) => candidates.some((c) => c.name === each));
  const chips = menu(
    { name: "chip" },
    [["", "from the file"], ...state.catalogue.chips],
    given.chip ?? "",
  );
  const result = h("div", { class: "result", role: "status" });
  const sent = h("div", { class: "sent" });
  const open = h("button", { class: "primary", name: "take" }, "Open");
  const form = h(
    "form",
    {},
    candidates.length > 0 &&
      tableList(candidates, listed ? [named[0] ?? likely.name] : []),
    h("div", { class: "form-grid" }, field("controller", chips)),
    sent,
    moreFields(given, listed ? [] : named),
    result,
    h(
      "div",
      { class: "buttons" },
      open,
      h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
    ),
  );
  const { dialog, closed } = openDialog("import", given.name, form);
  /** @type {?{source: Source, reading: Reading}} */
  let taken = null;
  let turn = 0;
  let offered = "";

  async function tryAnswers() {
    const mine = ++turn;
    let source = given;
    /** @type {Reading} */
    let reading;

    try {
      source = answersIn(form, given);
      reading = await read(source);
    } catch (error) {
      reading = { ...first, waveform: undefined, problem: /** @type {Error} */ (error).message };
    }
    if (mine !== turn) return;
    const { waveform, problem } = reading;

    if (waveform && offered !== JSON.stringify(sentSettings(reading))) {
      offered = JSON.stringify(sentSettings(reading));
      put(sent, ...settingBoxes(reading, source));
    }
    taken = waveform ? { source, reading } : null;
    put(
      result,
      waveform
        ? h("p", { class: "good" }, summary(waveform))
        : h("p", { class: "warning" }, sentence(briefAbout([problem ?? ""], given.name)[0])),
      !waveform &&
        Boolean(reading.chips?.length) &&
        h(
          "div",
          { class: "row wrap" },
          "Read it for",
          ...(reading.chips ?? []).map((chip) =>
            h(
              "button",
              {
                type: "button",
                onclick() {
                  chips.value = chip;
                  open.focus();
                  tryAnswers();
                },
              },
              chip,
            ),
          ),
        ),
      ...(waveform ? remarks(reading, source) : [])
        .filter((notice) => !notice.match(SENT))
        .map((notice) => h("p", { class: "dim" }, sentence(notice))),
    );
  }
  form.addEventListener("change", tryAnswers);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await tryAnswers();
    if (taken) dialog.close("open");
  });
  tryAnswers();
  return (await closed) ? taken : null;
}

/**
 * Null if the user gave up. The dialog comes where there is a choice of table, controller or
 * settings.
 * @param {Source} source
 */
export async function readOrAsk(source) {
  const reading = await read(source);
  const settled = source.arrays?.length || (reading.candidates?.length ?? 0) < 2;

  if (reading.waveform && settled && !sentSettings(reading).length) return { source, reading };
  if (reading.form === "lut" && !/chip/.test(reading.problem ?? ""))
    throw new Error(reading.problem);
  return askAbout(source, reading);
}
