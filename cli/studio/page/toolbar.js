// The strip above the lanes, and the description of a phase at the foot of the page.
import { byId, h, rebuildIfChanged } from "./dom.js";
import { LEVELS, counted, figure, signed, spoken } from "./format.js";
import { commandButton } from "./keys.js";
import { chargePeak } from "./lanes.js";
import { partsAt } from "./selection.js";
import { redraw, state, update } from "./store.js";

/** @param {string} brush @param {string} text @param {string} title @param {string} style */
function brushButton(brush, text, title, style = "") {
  return h(
    "button",
    {
      name: `brush${brush}`,
      title,
      "aria-pressed": String(state.brush === brush),
      onclick: () => update({ brush: state.brush === brush ? "" : brush }),
    },
    style && h("i", { class: `swatch ${style}` }),
    text,
  );
}

function draw() {
  const { layout, overlay } = state;

  if (!layout) return;
  const levels = (partsAt(state.selection).row ?? layout.rows[0]).levels.toSorted(
    (a, b) => "+0-rz".indexOf(a.symbol) - "+0-rz".indexOf(b.symbol),
  );
  const hidden = layout.rows.some((row) => row.copy_of || row.unused);

  rebuildIfChanged(
    byId("toolbar"),
    h(
      "div",
      { class: "joined", role: "group", "aria-label": "Brush" },
      brushButton("", "Select", "Select phases, and drag their edges and levels (Esc)"),
      ...levels.map(({ symbol, volts }) =>
        brushButton(
          symbol,
          volts === null ? LEVELS[symbol].sign : `${signed(volts)} V`,
          `Paint: ${LEVELS[symbol].name}. The key ${symbol} sets the selected phase`,
          LEVELS[symbol].style,
        ),
      ),
    ),
    commandButton("split", "Split"),
    !layout.limits.shared_timing &&
      commandButton("alone", "Row alone", { "aria-pressed": String(state.alone) }),
    hidden && commandButton("all-rows", "All rows", { "aria-pressed": String(state.allRows) }),
    h(
      "span",
      { class: "legend spread", title: "The charge on the film, as it builds up" },
      h("i", { class: "swatch charge" }),
      `charge, ±${figure(chargePeak())} ${layout.unit === "ms" ? "V·s" : "V·frames"}`,
    ),
    overlay
      ? h(
          "span",
          { class: "legend overlay-name", title: overlay.label },
          h("i", { class: "swatch overlaid" }),
          h("span", {}, overlay.label),
          commandButton("pin", "×", { class: "quiet" }),
        )
      : commandButton("overlay", "Overlay…"),
    h(
      "div",
      { class: "joined" },
      commandButton("zoom-out", "−"),
      commandButton("fit", "Fit"),
      commandButton("zoom-in", "+"),
    ),
  );
}

function describe() {
  const place = state.hover ?? state.selection;
  const { row, group, phase } = partsAt(place);

  if (!row || !group || !phase) return void (byId("readout").textContent = "");
  const volts = row.levels.find(({ symbol }) => symbol === phase.level)?.volts;
  const plays = group.times * phase.plays;

  byId("readout").textContent = [
    `${spoken(row.name)}, group ${place.group}, phase ${place.phase}`,
    volts == null ? LEVELS[phase.level].name : `${signed(volts)} V`,
    counted(phase.frames, "frame") +
      (state.layout?.unit === "ms" ? `, ${figure(phase.frames * group.frame)} ms` : ""),
    group.muted ? "muted" : group.dead || !plays ? "never plays" : plays > 1 && `${plays} times`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function mountToolbar() {
  redraw(["layout", "selection", "brush", "alone", "allRows", "overlay"], draw);
  redraw(["layout", "selection", "hover"], describe);
}
