// The table of each transition's predicted lightness, beside the overlay's and the measured.
import { brief } from "./api.js";
import { byId, h, put } from "./dom.js";
import { sentence, signed, spoken } from "./format.js";
import { select } from "./selection.js";
import { redraw, state } from "./store.js";

/** @typedef {import("./types.js").Transition} Transition */

/** @param {{from?: string, to: string, l_star: number}[]} list @param {Transition} of */
function lightnessIn(list, { from, to }) {
  return list.find((each) => each.to === to && (each.from ?? from) === from)?.l_star;
}

/** @param {number | undefined} value @param {number} predicted @param {string} style */
function comparedCell(value, predicted, style) {
  return h(
    "td",
    { class: `num ${style}` },
    value !== undefined && value.toFixed(1),
    value !== undefined && h("small", {}, signed(value - predicted)),
  );
}

function draw() {
  const { prediction, overlay, measured, layout } = state;

  if (!prediction)
    return put(
      byId("transitions"),
      h("p", { class: "dim" }, sentence(brief(state.whyUnpredicted))),
    );
  const other = overlay?.prediction?.transitions;
  const readings = measured?.transitions?.length ? measured.transitions : undefined;
  const stale = measured?.sha256 && measured.sha256 !== layout?.info.sha256 ? " stale" : "";
  const red = layout?.info.colours === "bwr" && !(other && readings);
  /** @param {Transition} each */
  const line = (each) => {
    const swatch = h("i", { class: "ink" });

    swatch.style.background = `rgb(${each.rgb.join()})`;
    return h(
      "tr",
      {
        class: each.row === state.selection.row ? "chosen" : null,
        onclick: () => each.row && select({ ...state.selection, row: each.row }),
      },
      h("td", {}, swatch, `${spoken(each.from)} → ${spoken(each.to)}`),
      h("td", { class: "num" }, each.l_star.toFixed(1)),
      red && h("td", { class: "num" }, each.a_star.toFixed(1)),
      other && comparedCell(lightnessIn(other, each), each.l_star, "overlaid"),
      readings && comparedCell(lightnessIn(readings, each), each.l_star, `measured${stale}`),
    );
  };

  put(
    byId("transitions"),
    h(
      "div",
      { class: "row summary" },
      h(
        "span",
        { title: "The darkest white over the lightest black" },
        "contrast ",
        h("b", {}, prediction.contrast.toFixed(1)),
      ),
      h(
        "span",
        { title: "The most by which two transitions to one ink differ" },
        "ghosting ",
        h("b", {}, prediction.ghosting_l_star.toFixed(1)),
        " L*",
      ),
      h("span", { class: "tag" }, "simulated"),
    ),
    h(
      "table",
      { class: "figures" },
      h(
        "tr",
        {},
        h("th", {}, "transition"),
        h("th", { class: "num" }, "L*"),
        red && h("th", { class: "num" }, "a*"),
        other && h("th", { class: "num overlaid", title: overlay?.label }, "overlay"),
        readings &&
          h(
            "th",
            { class: `num measured${stale}`, title: measured?.label },
            measured?.simulated ? "virtual" : "measured",
          ),
      ),
      ...prediction.transitions.map(line),
    ),
  );
}

export function mountTransitions() {
  redraw(["prediction", "whyUnpredicted", "overlay", "measured", "selection"], draw);
}
