// The pane of lint findings and of assumptions.
import { brief } from "./api.js";
import { prompt } from "./dialog.js";
import { byId, h, put, rebuild } from "./dom.js";
import { counted, sentence, spoken } from "./format.js";
import { edit } from "./history.js";
import { addCommands } from "./keys.js";
import { samePlace, select } from "./selection.js";
import { say } from "./status.js";
import { redraw, state, update } from "./store.js";

/** @typedef {import("./types.js").Finding} Finding */

const SEVERITIES = ["error", "warning", "note"];
/** @type {Record<string, string>} */
const FIXES = { rebalance: "Rebalance", add_group: "Add a rest" };

/** @type {Record<string, string>} */
export const SIGNS = { error: "×", warning: "!", note: "i" };

export function worstFirst() {
  return (state.layout?.findings ?? []).toSorted(
    (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity),
  );
}

/** @param {string} rule */
async function waive(rule) {
  const reason = await prompt(
    `Waive ${rule}`,
    "Say why it is safe. The file keeps the reason.",
    "",
    "Waive",
  );

  if (reason) await edit(`waive ${rule}`, { op: "waive", rule, reason });
}

/** @param {Finding} finding @param {number} index @param {Finding[]} all */
function item({ rule, severity, message, place, phases, fix }, index, all) {
  /* One click mends every finding of its kind, so only the first has the button. */
  const first = all.findIndex((each) => each.fix?.op === fix?.op) === index;
  const waived = state.waveform?.waivers?.some((/** @type {any} */ each) => each.rule === rule);
  /** @param {string} text @param {string} style @param {() => unknown} onclick */
  const button = (text, style, onclick) =>
    h("button", { name: `${text}-${index}`, class: style, onclick }, text);

  return h(
    "li",
    {
      class: severity,
      onpointerenter: () => update({ hover: phases[0] ?? null }),
      onpointerleave: () => update({ hover: null }),
      onclick: (/** @type {any} */ event) =>
        phases[0] && !event.target.closest("button") && select(phases[0]),
    },
    h(
      "div",
      { class: "row" },
      h(
        "i",
        { class: "badge", role: "img", "aria-label": severity, title: severity },
        SIGNS[severity],
      ),
      h("span", { class: "rule" }, rule),
      waived
        ? button("Unwaive", "quiet", () => edit("remove a waiver", { op: "waive", rule }))
        : severity !== "note" && button("Waive…", "quiet", () => waive(rule)),
      fix &&
        first &&
        !waived &&
        button(FIXES[fix.op], severity === "note" ? "" : "primary", () =>
          edit(FIXES[fix.op].toLowerCase(), fix),
        ),
    ),
    h(
      "p",
      {},
      place && h("em", {}, `${place.replace(/\w+_to_\w+|\w+_grey|\bvcom\b/g, spoken)}: `),
      place ? brief(message) : sentence(brief(message)),
    ),
  );
}

function draw() {
  const findings = worstFirst();
  const counts = SEVERITIES.map((severity) => ({
    severity,
    count: findings.filter((each) => each.severity === severity).length,
  }));
  const assumed = [
    ...(state.layout?.info.assumptions ?? []),
    state.layout?.info.busy_ms_reason,
    ...(state.prediction?.assumptions ?? []),
  ].filter(Boolean);
  /** @param {string} title @param {any[]} lines */
  const remarks = (title, lines) =>
    lines.length > 0 &&
    h(
      "li",
      { class: "remarks" },
      h("b", {}, title),
      ...lines.map((line) => h("p", {}, sentence(brief(line)))),
    );

  put(
    byId("lint-counts"),
    ...counts.map(
      ({ severity, count }) =>
        count > 0 && h("span", { class: severity }, counted(count, severity)),
    ),
  );
  rebuild(
    byId("findings"),
    ...findings.map(item),
    !findings.length && h("li", { class: "clean" }, "Balanced, and nothing else to mend."),
    remarks("Assumed", assumed),
    remarks("When it was read", state.origin),
  );
}

function selectNextFault() {
  const faults = worstFirst().filter(({ phases }) => phases.length);
  const at = faults.findLastIndex(({ phases }) => samePlace(phases[0], state.selection));
  const next = faults[(at + 1) % faults.length];

  if (next) select(next.phases[0]);
  say(next ? next.message : "No finding is about a phase.");
}

export function mountFindings() {
  addCommands("Waveform", [["next-fault", ["l"], "Next phase at fault", selectNextFault]]);
  redraw(["layout", "origin"], draw);
}
