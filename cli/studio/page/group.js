// The pane of the selected group: its phases' lengths, its repeats and its rate, as numbers.
import { box, byId, h, rebuild } from "./dom.js";
import { scope } from "./editing.js";
import { figure, parseNumber } from "./format.js";
import { edit } from "./history.js";
import { commandButton } from "./keys.js";
import { partsAt, select, selectGroup } from "./selection.js";
import { redraw, state } from "./store.js";

/** @typedef {import("./types.js").Group} Group */

/** @param {Group[]} groups */
function groupButtons(groups) {
  return h(
    "div",
    { class: "joined numbers", role: "group", "aria-label": "Groups" },
    ...groups.map((group, g) =>
      h(
        "button",
        {
          name: `group-${g + 1}`,
          class: group.muted || group.dead ? "silent" : null,
          "aria-pressed": String(g + 1 === state.selection.group),
          onclick: () => selectGroup(g + 1),
        },
        String(g + 1),
      ),
    ),
    commandButton("add-group", "+"),
  );
}

/** @param {Group} group @param {import("./types.js").Layout} layout */
function phaseTable(group, layout) {
  const { row, group: number } = state.selection;
  const now = () => partsAt({ row, group: number, phase: 1 }).group ?? group;

  /** @param {number} p @param {"frames" | "ms"} key @param {string} value */
  const length = (p, key, value) => {
    const step = { op: "length", row, group: number, phase: p + 1, ...scope() };

    return h(
      "td",
      { class: p + 1 === state.selection.phase ? "chosen" : null },
      box(
        {
          name: `${key}-${p + 1}`,
          "aria-label": `Phase ${p + 1}, ${key}`,
          placeholder: "–",
          onpointerdown: () =>
            group.phases[p].frames && setTimeout(select, 0, { row, group: number, phase: p + 1 }),
        },
        group.phases[p].frames ? value : "",
        (text) =>
          edit("change a length", () => ({ ...step, [key]: parseNumber(text || "0", key) })),
        (steps) =>
          edit("change a length", () => ({ ...step, frames: now().phases[p].frames + steps })),
      ),
    );
  };
  /** @param {number} pair  Or 0 for the group. */
  const repeats = (pair) => {
    const step = { op: "repeat", row, group: number, pair: pair || undefined, ...scope() };
    const count = () => (pair ? now().pair_times[pair - 1] : now().times);

    return box(
      { name: `times-${pair}`, "aria-label": pair ? `Repeats of pair ${pair}` : "Repeats" },
      String(count()),
      (text) => edit("change the repeats", () => ({ ...step, times: parseNumber(text) })),
      (steps) => edit("change the repeats", () => ({ ...step, times: count() + steps })),
    );
  };
  const rate = { op: "setting", key: "frame_hz", group: number };
  const total =
    group.end > group.start ? `${figure(group.end - group.start, 0)} ${layout.unit}` : "";

  return h(
    "table",
    { class: "phases" },
    h(
      "tr",
      {},
      h("th", {}, "frames"),
      ...group.phases.map((phase, p) => length(p, "frames", String(phase.frames))),
    ),
    layout.unit === "ms" &&
      h(
        "tr",
        {},
        h("th", {}, "ms"),
        ...group.phases.map((phase, p) => length(p, "ms", figure(phase.frames * group.frame))),
      ),
    layout.limits.pair_times > 1 &&
      h(
        "tr",
        {},
        h("th", {}, "pair ×"),
        ...[1, 2].map((pair) => h("td", { colspan: 2 }, repeats(pair))),
      ),
    layout.limits.times > 1 &&
      h(
        "tr",
        {},
        h("th", {}, "group ×"),
        h("td", {}, repeats(0)),
        ...(layout.limits.group_rates
          ? [
              h("th", { class: "end" }, "Hz"),
              h(
                "td",
                {},
                box(
                  { name: "rate", "aria-label": "The group's frame rate" },
                  figure(group.frame_hz),
                  (text) =>
                    edit("change a rate", () => ({ ...rate, value: parseNumber(text, "Hz") })),
                  (steps) => edit("change a rate", { ...rate, steps }),
                ),
              ),
            ]
          : []),
        h(
          "td",
          { class: "dim end", colspan: layout.limits.group_rates ? 1 : layout.limits.phases - 1 },
          total,
        ),
      ),
  );
}

function draw() {
  const { layout } = state;
  const { row, group } = partsAt(state.selection);

  if (!layout || !row) return;
  const solo = row.groups.length > 1 && row.groups.every((each) => each.muted !== (each === group));

  byId("group-room").textContent = `${row.groups.length} of ${layout.limits.groups} groups`;
  rebuild(
    byId("group"),
    groupButtons(row.groups),
    group && phaseTable(group, layout),
    group &&
      h(
        "div",
        { class: "row" },
        h(
          "div",
          { class: "joined" },
          commandButton("mute", "Mute", { "aria-pressed": String(group.muted) }),
          commandButton("solo", "Solo", { "aria-pressed": String(solo) }),
        ),
        h("div", { class: "joined" }, commandButton("earlier", "←"), commandButton("later", "→")),
        h(
          "div",
          { class: "joined" },
          commandButton("copy-group", "Copy"),
          commandButton("remove-group", "Remove"),
        ),
      ),
  );
}

export function mountGroup() {
  redraw(["layout", "selection", "alone"], draw);
}
