// The pointer in the lanes: selecting, painting, dragging edges and groups, scrubbing and zooming.
import { scroll, zoom, zoomToGroup } from "./axis.js";
import { byId } from "./dom.js";
import { scope } from "./editing.js";
import { LEFT, RULER, TABS, edgeAt, geometry, placeAt } from "./geometry.js";
import { beginDrag, edit } from "./history.js";
import { partsAt, samePlace, select, selectGroup } from "./selection.js";
import { scrubTo } from "./scrub.js";
import { state, update } from "./store.js";

/** @typedef {import("./types.js").Place} Place */
/** @typedef {{x: number, y: number, shift: boolean}} Point */
/** @typedef {{move: (point: Point) => void, end: (keep: boolean) => unknown}} Gesture */

/* Pixels that the pointer moves before a click becomes a drag. */
const SLACK = 4;

/** @type {?Gesture} */
let gesture = null;

/** @param {MouseEvent} event @returns {Point} */
function pointOf(event) {
  const { left, top } = byId("lanes").getBoundingClientRect();

  return { x: event.clientX - left, y: event.clientY - top, shift: event.shiftKey };
}

/** @param {Point} point */
function under({ x, y }) {
  const at = geometry();
  const lane = at.lanes.find(({ top, height }) => y >= top && y < top + height);
  const inside = lane && x >= LEFT;

  return {
    lane,
    place: inside ? placeAt(lane.row, at.time(x)) : null,
    edge: inside && !state.brush ? edgeAt(at, lane.row, x) : null,
    scrubs: x >= LEFT && (y < RULER || y >= at.lightnessTop),
  };
}

/** @param {Place} place @param {Point} start @returns {Gesture} */
function dragEdge(place, start) {
  const { group, phase } = partsAt(place);
  const frameWidth = (group?.frame ?? 1) * geometry().scale;
  const drag = beginDrag("change a length");
  let moved = false;

  return {
    move({ x, shift }) {
      moved ||= Math.abs(x - start.x) >= Math.min(SLACK, frameWidth);
      if (moved)
        drag.move({
          op: "length",
          ...place,
          ...scope(),
          keep_total: shift,
          frames: Math.max(1, (phase?.frames ?? 0) + Math.round((x - start.x) / frameWidth)),
        });
    },
    end: drag.end,
  };
}

/** @param {Place} place @param {import("./geometry.js").Lane} lane @param {Point} start */
function dragLevel(place, lane, start) {
  /** @type {?ReturnType<typeof beginDrag>} */
  let drag = null;

  return /** @type {Gesture} */ ({
    move({ y }) {
      const third = Math.floor((3 * (y - lane.top)) / lane.height);

      if (Math.abs(y - start.y) > 2 * SLACK) drag ??= beginDrag("change a level");
      drag?.move({ op: "level", ...place, level: "+0-"[Math.max(0, Math.min(2, third))] });
    },
    end: (keep) => drag?.end(keep),
  });
}

/** Paints every phase that the pointer crosses, however fast. @param {Point} start */
function paint(start) {
  const drag = beginDrag("paint");
  /** @type {Place[]} */
  const places = [];
  let last = start;

  /** @param {Point} point */
  function move(point) {
    const steps = Math.ceil(Math.hypot(point.x - last.x, point.y - last.y)) || 1;

    for (let i = 1; i <= steps; i++) {
      const { place } = under({
        ...point,
        x: last.x + ((point.x - last.x) * i) / steps,
        y: last.y + ((point.y - last.y) * i) / steps,
      });

      if (place && !places.some((each) => samePlace(each, place))) places.push(place);
    }
    last = point;
    drag.move(places.map((place) => ({ op: "level", ...place, level: state.brush })));
  }
  move(start);
  return { move, end: drag.end };
}

/** @param {number} group @param {Point} start @returns {Gesture} */
function dragGroup(group, start) {
  const groups = partsAt(state.selection).row?.groups ?? [];
  const at = geometry();
  /** @type {?ReturnType<typeof beginDrag>} */
  let drag = null;
  let to = group;

  return {
    move({ x }) {
      if (Math.abs(x - start.x) > 2 * SLACK) drag ??= beginDrag("move a group");
      if (!drag) return;
      to = groups.findIndex(({ end }) => at.time(x) < end) + 1 || groups.length;
      drag.move({ op: "move_group", row: state.selection.row, group, to, ...scope() });
      selectGroup(to);
    },
    end: async (keep) => {
      await drag?.end(keep);
      selectGroup(keep ? to : group);
    },
  };
}

/** @param {PointerEvent} event @returns {?Gesture} */
function begin(event) {
  const point = pointOf(event);
  const { lane, place, edge, scrubs } = under(point);
  const tab = /** @type {Element} */ (event.target).closest(".tab")?.getAttribute("data-group");
  const chosen = edge ?? place;

  if (scrubs) {
    scrubTo(geometry().time(point.x));
    return { move: ({ x }) => scrubTo(geometry().time(x)), end() {} };
  }
  if (tab) {
    selectGroup(Number(tab));
    return dragGroup(Number(tab), point);
  }
  if (lane) select(chosen ?? { ...state.selection, row: lane.row.name });
  if (edge) return dragEdge(edge, point);
  if (!lane || !place) return null;
  return state.brush ? paint(point) : dragLevel(place, lane, point);
}

/** @param {Point} point */
function hover(point) {
  const { place, edge, scrubs } = under(point);

  byId("lanes").dataset.pointer = edge
    ? "edge"
    : scrubs
      ? "scrub"
      : state.brush && place
        ? "paint"
        : point.y < RULER + TABS && point.x > LEFT
          ? "group"
          : "";
  if (!samePlace(edge ?? place, state.hover)) update({ hover: edge ?? place });
}

/** @param {boolean} keep */
function finish(keep) {
  gesture?.end(keep);
  gesture = null;
}

/** @param {WheelEvent} event */
function wheel(event) {
  const unit = event.deltaMode ? 30 : 1;
  const at = geometry();

  event.preventDefault();
  if (gesture || !state.layout) return;
  if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY))
    scroll((unit * (event.deltaX || event.deltaY)) / (at.width - LEFT));
  else zoom(Math.exp((-unit * event.deltaY) / 400), at.time(Math.max(LEFT, pointOf(event).x)));
}

/** @param {MouseEvent} event */
function doubleClick(event) {
  const point = pointOf(event);
  const { place, edge } = under(point);

  if (point.y >= RULER && point.y < RULER + TABS) zoomToGroup();
  else if (place && !edge && !state.brush)
    edit("split a phase", { op: "split", ...place, ...scope() });
}

export function mountPointer() {
  const lanes = byId("lanes");

  lanes.addEventListener("pointerdown", (event) => {
    if (event.button || gesture || !state.layout) return;
    lanes.focus();
    gesture = begin(event);
    lanes.setPointerCapture(event.pointerId);
  });
  lanes.addEventListener("pointermove", (event) => (gesture?.move ?? hover)(pointOf(event)));
  lanes.addEventListener("pointerup", () => finish(true));
  lanes.addEventListener("pointercancel", () => finish(false));
  lanes.addEventListener("pointerleave", () => update({ hover: null }));
  lanes.addEventListener("dblclick", doubleClick);
  lanes.addEventListener("wheel", wheel, { passive: false });
  /* A key's edit would be lost when the drag next starts from its own waveform. */
  lanes.addEventListener("keydown", (event) => {
    if (!gesture) return;
    event.preventDefault();
    if (event.key === "Escape") finish(false);
  });
}
