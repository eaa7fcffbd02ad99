// Draws the rows as lanes on one time axis, with the running charge, lint and the overlay.
import { byId, put, svg } from "./dom.js";
import { SIGNS, worstFirst } from "./findings.js";
import { LEVELS, figure, signed, spoken } from "./format.js";
import { LEFT, RULER, TABS, geometry, startsOf, watchSize } from "./geometry.js";
import { drawLightness } from "./lightness.js";
import { partsAt, shownRows } from "./selection.js";
import { redraw, state } from "./store.js";

/** @typedef {import("./geometry.js").Geometry} Geometry */
/** @typedef {import("./geometry.js").Lane} Lane */
/** @typedef {import("./types.js").Row} Row */
/** @typedef {import("./types.js").Place} Place */

const PADDING = 7;
/* The share of the full height for a level whose voltage is not known. */
const NOMINAL_HEIGHTS = /** @type {Record<string, number>} */ ({ "+": 1, "-": -1, r: 0.35 });

/** @param {number} x @param {number} y @param {string} style @param {string} content */
function text(x, y, style, content) {
  return svg("text", { x, y, class: style }, content);
}

/** @param {Geometry} at */
function drawRuler(at) {
  const { from, to } = state.view;
  const least = 70 / at.scale;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = Math.max(1, power * ([1, 2, 5].find((each) => each * power >= least) ?? 10));
  const labels = [];
  let lines = "";

  for (let n = Math.ceil(from / step); n * step <= to; n++) {
    const x = Math.round(at.x(n * step)) + 0.5;

    lines += `M${x} 6V${RULER}M${x} ${RULER + TABS}V${at.height}`;
    if (x < at.width - 40) labels.push(text(x + 4, 15, "tick", String(n * step)));
  }
  return [svg("path", { d: lines, class: "grid" }), ...labels];
}

/** The groups of the selected row. One that takes no time is a small flag. @param {Geometry} at */
function drawTabs(at) {
  const groups = partsAt(state.selection).row?.groups ?? [];
  /** @type {Element[]} */
  const tabs = [];
  /** @type {Element[]} */
  const flags = [];
  let free = 0;

  for (const [g, group] of groups.entries()) {
    const silent = group.muted || group.dead;
    const left = silent ? Math.max(at.x(group.start), free) : Math.max(at.x(group.start), LEFT);
    const width = silent ? 18 : at.x(group.end) - left;
    const repeats = group.times > 1 ? ` ×${group.times}` : "";
    const label = [`Group ${g + 1}${repeats}`, `${g + 1}${repeats}`, `${g + 1}`].find(
      (each) => 6.8 * each.length + 4 < width,
    );
    const style =
      (silent ? "tab silent" : "tab") + (g + 1 === state.selection.group ? " chosen" : "");
    const indent = Math.max(0, free - left);

    if (width <= 0) continue;
    (silent ? flags : tabs).push(
      svg(
        "g",
        { class: style, "data-group": g + 1 },
        svg(
          "title",
          {},
          `Group ${g + 1}${repeats}` +
            (group.muted ? ", muted" : group.dead ? ", which never plays" : ""),
        ),
        svg("rect", {
          x: left + 0.5,
          y: RULER + 2.5,
          width: Math.max(width - 2, 1),
          height: TABS - 5,
          rx: 3,
        }),
        label &&
          (silent || indent + 6.8 * label.length < width) &&
          text(
            left + indent + (width > 40 ? 6 : Math.max(2, (width - 6.8 * label.length) / 2 - 1)),
            RULER + 15,
            "",
            label,
          ),
      ),
    );
    if (silent) free = left + width;
  }
  return [...tabs, ...flags];
}

/** A level's bar. @param {Lane} lane @param {Row} row @param {string} level */
function barOf(lane, row, level) {
  const rails = [state.layout, state.overlay?.layout].flatMap((each) => each?.rows[0].levels ?? []);
  const full = Math.max(1, ...rails.map(({ volts }) => Math.abs(volts ?? 0)));
  const volts = row.levels.find(({ symbol }) => symbol === level)?.volts;
  const share = volts == null ? NOMINAL_HEIGHTS[level] : volts / full;
  const reach = lane.height / 2 - Math.min(PADDING, lane.height / 8);

  if (share === undefined) return { y: lane.middle, top: lane.middle - 4, bottom: lane.middle + 4 };
  const y = Math.round(lane.middle - share * reach);

  return {
    y,
    top: Math.min(y, lane.middle - (share ? 0 : 1)),
    bottom: Math.max(y, lane.middle + (share ? 0 : 1)),
  };
}

/** @param {Geometry} at @param {number} from @param {number} to @param {number} top
 * @param {number} bottom @param {number} gap */
function block(at, from, to, top, bottom, gap = 0) {
  const left = at.x(from);
  const width = at.x(to) - left;
  const drawn = Math.max(width > 5 ? width - gap : width, 1);

  return `M${left} ${top}h${figure(drawn)}V${bottom}H${left}Z`;
}

/** A phase is strong where it first plays, and faint where it repeats. */
function drawPhases(/** @type {Geometry} */ at, /** @type {Lane} */ lane) {
  const shapes = [];
  const labels = [];

  for (const [g, group] of lane.row.groups.entries()) {
    if (group.end < state.view.from || group.start > state.view.to) continue;
    for (const [p, phase] of group.phases.entries()) {
      if (!phase.length) continue;
      const { top, bottom } = barOf(lane, lane.row, phase.level);
      const { style } = LEVELS[phase.level];
      const starts = startsOf(at, group, phase);
      const again =
        starts
          ?.filter((start) => start > phase.start)
          .map((start) => block(at, start, start + phase.length, top, bottom, 1))
          .join("") ?? block(at, phase.start, group.end, top, bottom);
      const left = Math.max(at.x(phase.start), LEFT);
      const width = Math.min(at.x(phase.start + phase.length), at.width) - left;

      if (again) shapes.push(svg("path", { d: again, class: `again ${style}` }));
      shapes.push(
        svg("path", {
          class: `phase ${style}`,
          "data-row": lane.row.name,
          "data-group": g + 1,
          "data-phase": p + 1,
          d: block(at, phase.start, phase.start + phase.length, top, bottom, 1),
        }),
      );
      if (width > 7 * String(phase.frames).length + 6 && bottom - top >= 14)
        labels.push(
          text(
            left + (width > 30 ? 5 : 3),
            top < lane.middle ? top + 11.5 : bottom - 3.5,
            "frames",
            String(phase.frames),
          ),
        );
    }
  }
  return { shapes, labels };
}

/** The overlay's row of the same name, or else the one that ends on the same ink. */
function drawOverlay(/** @type {Geometry} */ at, /** @type {Lane} */ lane) {
  const layout = state.overlay?.layout;
  const ink = lane.row.name.split("_to_").at(-1);
  const row =
    layout?.rows.find((each) => each.name === lane.row.name) ??
    layout?.rows.find((each) => each.name.split("_to_").at(-1) === ink);

  if (!row || layout?.unit !== state.layout?.unit) return null;
  const steps = row.groups.flatMap((group) =>
    group.phases
      .filter((phase) => phase.length)
      .flatMap((phase) =>
        (startsOf(at, group, phase) ?? [phase.start]).map((start) => ({
          start,
          end: start + phase.length,
          y: barOf(lane, row, phase.level).y,
        })),
      ),
  );
  const d = steps
    .sort((a, b) => a.start - b.start)
    .map(({ start, end, y }, i) => `${i ? "L" : "M"}${at.x(start)} ${y}H${at.x(end)}`)
    .join("");

  return svg("path", { d, class: "overlaid" });
}

/** @param {Geometry} at @param {Lane} lane @param {number} peak */
function drawCharge(at, lane, peak) {
  const reach = lane.height / 2 - 3;
  const d = lane.row.charge
    .map(
      ([time, charge], i) =>
        `${i ? "L" : "M"}${at.x(time)} ${figure(lane.middle - (reach * charge) / peak)}`,
    )
    .join("");

  return lane.row.charge.some(([, charge]) => charge)
    ? [svg("path", { d, class: "halo" }), svg("path", { d, class: "charge" })]
    : [];
}

/** The whole height of a phase's lane, where it first plays. @param {Geometry} at */
function frameOf(at, /** @type {?Place} */ place, /** @type {string} */ style) {
  const lane = at.lanes.find((each) => each.row.name === place?.row);
  const { phase } = partsAt(place);

  if (!lane || !phase) return null;
  const x = at.x(phase.start);

  return svg("rect", {
    x,
    y: lane.top + 1.5,
    height: lane.height - 2,
    rx: 2,
    class: style,
    width: Math.max(at.x(phase.start + phase.length) - x - 1, 2),
  });
}

/** The worst first. A badge that would cover another is left out. @param {Geometry} at */
function drawFindings(at) {
  /** @type {{row: string, x: number}[]} */
  const badges = [];

  return worstFirst()
    .flatMap(({ phases, severity }) =>
      phases.flatMap((place) => {
        const lane = at.lanes.find((each) => each.row.name === place.row);
        const { phase } = partsAt(place);

        if (!lane || !phase) return [];
        const middle = at.x(phase.start + phase.length / 2);
        const x = middle < LEFT ? middle : Math.max(middle, LEFT + 8);
        const y = phase.level === "-" ? lane.top + 11 : lane.top + lane.height - 10;
        const free = !badges.some((each) => each.row === place.row && Math.abs(each.x - x) < 15);

        if (free) badges.push({ row: place.row, x });
        return svg(
          "g",
          {
            class: `fault ${severity}`,
            "data-row": place.row,
            "data-group": place.group,
            "data-phase": place.phase,
          },
          severity !== "note" && frameOf(at, place, ""),
          free && svg("circle", { cx: x, cy: y, r: 6.5 }),
          free && text(x, y + 3.5, "", SIGNS[severity]),
        );
      }),
    )
    .reverse();
}

/** @param {Lane} lane */
function drawName({ row, middle, height }) {
  const inFrames = row.net_frames === null ? "not known" : `${signed(row.net_frames)} frames`;
  const net = row.net_vs === null ? inFrames : `${signed(row.net_vs, 2)} V·s`;
  const note = row.copy_of ? `follows ${row.copy_of}` : row.unused ? "no pixel's" : `net ${net}`;
  const roomy = height >= 34 && (row.name !== "vcom" || row.net_frames);

  return [
    text(
      10,
      middle + (roomy ? -3 : 4),
      row.name === state.selection.row ? "name chosen" : "name",
      spoken(row.name),
    ),
    roomy ? text(10, middle + 11, "net", note) : null,
  ];
}

/** The charge at a lane's top and bottom, which is the same for all. */
export function chargePeak() {
  return Math.max(0, ...shownRows().flatMap((row) => row.charge.map(([, y]) => Math.abs(y))));
}

function draw() {
  const at = geometry();
  const peak = chargePeak();
  const rules = [RULER + TABS, ...at.lanes.map(({ top, height }) => top + height)];
  const lightness = drawLightness(at);

  if (!state.layout) return;
  put(
    byId("plot"),
    ...drawRuler(at),
    ...drawTabs(at),
    ...at.lanes.flatMap((lane) => {
      const { shapes, labels } = drawPhases(at, lane);

      return [
        svg("path", { d: `M${LEFT} ${lane.middle}H${at.width}`, class: "grid" }),
        ...shapes,
        drawOverlay(at, lane),
        ...drawCharge(at, lane, peak),
        ...labels,
      ];
    }),
    ...drawFindings(at),
    frameOf(at, state.selection, "selected"),
    ...lightness.plot,
  );
  put(
    byId("names"),
    svg("rect", { width: LEFT, height: at.height, class: "gutter" }),
    svg("path", {
      class: "rule",
      d: `M${LEFT - 0.5} 0V${at.height}${rules.map((y) => `M0 ${y + 0.5}H${at.width}`).join("")}`,
    }),
    text(10, 15, "tick", state.layout.unit),
    ...at.lanes.flatMap(drawName),
    ...lightness.names,
  );
  drawCursors();
}

/** @param {Geometry} at @param {number} time @param {string} style @param {string} label */
function cursor(at, time, style, label) {
  const x = Math.round(at.x(time)) + 0.5;
  const width = 6.3 * label.length + 10;
  const left = Math.min(Math.max(x - width / 2, LEFT), at.width - width);

  return x < LEFT || x > at.width
    ? null
    : svg(
        "g",
        { class: `cursor ${style}` },
        svg("path", { d: `M${x} 18V${at.height}` }),
        svg("rect", { x: left, y: 2, width, height: 17, rx: 3 }),
        text(left + width / 2, 14.5, "", label),
      );
}

/** What moves with the pointer, apart so that it is cheap to draw. */
function drawCursors() {
  const at = geometry();
  const { measured, time, layout } = state;
  const stale = measured?.sha256 && measured.sha256 !== layout?.info.sha256;

  put(
    byId("cursors"),
    frameOf(at, state.hover, "hovered"),
    layout?.unit === "ms" && measured?.busyMs
      ? cursor(
          at,
          measured.busyMs,
          stale ? "measured stale" : "measured",
          `BUSY ${figure(measured.busyMs, 0)}${measured.simulated ? ", simulated" : ", measured"}`,
        )
      : null,
    time !== null && cursor(at, time, "now", figure(time, 0)),
  );
}

export function mountLanes() {
  watchSize(draw);
  redraw(["layout", "view", "selection", "overlay", "measured", "allRows", "dragging"], draw);
  redraw(["hover", "time"], drawCursors);
}
