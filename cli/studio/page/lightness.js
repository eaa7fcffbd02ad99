// The lane under the rows: each transition's predicted lightness through the refresh.
import { svg } from "./dom.js";
import { LEFT } from "./geometry.js";
import { state } from "./store.js";

/** @param {import("./geometry.js").Geometry} at */
export function drawLightness(at) {
  const { prediction, overlay, measured, layout } = state;
  const other = overlay?.layout.unit === layout?.unit ? overlay : null;
  const values = [...(prediction?.transitions ?? []), ...(other?.prediction?.transitions ?? [])]
    .flatMap(({ trace }) => trace ?? [])
    .concat(measured?.transitions?.map((t) => t.l_star) ?? []);
  const low = 10 * Math.floor(Math.min(20, ...values) / 10 + 0.2);
  const high = 10 * Math.ceil(Math.max(60, ...values) / 10 - 0.2);
  const top = at.lightnessTop + 9;
  const bottom = at.height - 9;
  const y = (/** @type {number} */ value) =>
    Math.round(10 * (bottom - ((bottom - top) * (value - low)) / (high - low))) / 10;

  /** @param {?import("./types.js").Prediction | undefined} of @param {number} length */
  const traces = (of, length, overlaid = false) =>
    (of?.transitions ?? [])
      .filter(
        ({ row }) =>
          !overlaid || row === state.selection.row || layout?.info.kind !== other?.layout.info.kind,
      )
      .toSorted(
        (a, b) => Number(a.row === state.selection.row) - Number(b.row === state.selection.row),
      )
      .map(
        ({ trace, to, row }) =>
          trace &&
          svg("path", {
            class: overlaid
              ? "overlaid"
              : `trace ${to}${row === state.selection.row ? " chosen" : ""}`,
            d: trace
              .map(
                (value, i) =>
                  `${i ? "L" : "M"}${at.x((length * i) / (trace.length - 1))} ${y(value)}`,
              )
              .join(""),
          }),
      );
  const stale = measured?.sha256 && measured.sha256 !== layout?.info.sha256;
  const middle = (top + bottom) / 2;

  return {
    plot: [
      svg("path", {
        class: "grid",
        d: [low, high].map((v) => `M${LEFT} ${y(v)}H${at.width}`).join(""),
      }),
      ...traces(other?.prediction, other?.layout.length ?? 0, true),
      ...traces(prediction, layout?.length ?? 0),
      ...(measured?.transitions ?? []).map(
        ({ trace }) =>
          trace &&
          layout?.unit === "ms" &&
          svg("path", {
            class: stale ? "trace measured stale" : "trace measured",
            d: trace.map(([ms, value], i) => `${i ? "L" : "M"}${at.x(ms)} ${y(value)}`).join(""),
          }),
      ),
      ...(measured?.transitions ?? []).map(({ l_star }) =>
        svg("circle", {
          class: stale ? "reading stale" : "reading",
          cx: at.x(layout?.length ?? 0),
          cy: y(l_star),
          r: 3.5,
        }),
      ),
    ],
    names: [
      svg("text", { x: 10, y: middle - 3, class: "name" }, "lightness"),
      svg("text", { x: 10, y: middle + 11, class: "net" }, "L*, simulated"),
      ...[low, high].map((value) =>
        svg("text", { x: LEFT - 5, y: y(value) + 3.5, class: "tick end" }, String(value)),
      ),
    ],
  };
}
