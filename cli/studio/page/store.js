// All that the page knows, and who hears when a part of it changes.

export const state = {
  /** @type {import("./types.js").Catalogue} */
  catalogue: {
    folder: "",
    source: null,
    panel: "",
    film: "",
    panels: [],
    chips: [],
    formats: [],
    patterns: [],
  },

  /** The whole waveform, which is what is saved. @type {?import("./types.js").Table} */
  waveform: null,
  /** @type {number[]} */
  muted: [],
  /** The waveform without its muted groups. @type {?import("./types.js").Table} */
  played: null,
  /** @type {?import("./types.js").Layout} */
  layout: null,
  /** @type {?import("./types.js").Prediction} */
  prediction: null,
  whyUnpredicted: "",
  /** @type {{label: string, waveform: import("./types.js").Table, muted: number[]}[]} */
  past: [],
  /** @type {{label: string, waveform: import("./types.js").Table, muted: number[]}[]} */
  future: [],

  /**
   * The .lut file as it was last read or written; `saved` is its table as JSON.
   * @type {?{name: string, version: string, saved: string}}
   */
  file: null,
  /** The driver that the waveform came from. @type {?import("./types.js").Source} */
  driver: null,
  /** What had to be assumed to read or make it. @type {string[]} */
  origin: [],

  panel: "",
  film: "",
  temperatureC: 25,
  updates: 0,
  intervalS: 1,
  /** @type {import("./types.js").Picture} */
  picture: { name: "card", bytes: null },
  /** @type {import("./types.js").Picture} */
  previous: { name: "checker", bytes: null },
  dither: true,
  /** The moment that the picture shows, or null for the end. @type {?number} */
  time: null,
  /** @type {?import("./types.js").Measured} */
  measured: null,
  /**
   * @type {?{label: string, waveform: import("./types.js").Table,
   *   layout: import("./types.js").Layout, prediction: ?import("./types.js").Prediction}}
   */
  overlay: null,

  /** @type {import("./types.js").Place} */
  selection: { row: "", group: 1, phase: 1 },
  /** @type {?import("./types.js").Place} */
  hover: null,
  /** The part of the time axis that shows. */
  view: { from: 0, to: 1, fitted: true },
  /** The level that the pointer paints, or "" to select. */
  brush: "",
  /** Whether changes of time go to the selected row only. */
  alone: false,
  allRows: false,
  dragging: false,
};

/** @typedef {typeof state} State */

/** @type {{keys: (keyof State)[], listener: () => void}[]} */
const subscriptions = [];

/** @param {(keyof State)[]} keys @param {() => void} listener */
export function subscribe(keys, listener) {
  subscriptions.push({ keys, listener });
}

/** @param {Partial<State>} changes */
export function update(changes) {
  const changed = /** @type {(keyof State)[]} */ (Object.keys(changes)).filter(
    (key) => changes[key] !== state[key],
  );

  Object.assign(state, changes);
  for (const { keys, listener } of subscriptions)
    if (keys.some((key) => changed.includes(key))) listener();
}

/**
 * Like subscribe(), but draws once however many updates come in a row.
 * @param {(keyof State)[]} keys @param {() => void} draw
 */
export function redraw(keys, draw) {
  let due = false;

  subscribe(keys, () => {
    if (due) return;
    due = true;
    queueMicrotask(() => {
      due = false;
      draw();
    });
  });
}

export function isUnsaved() {
  return state.waveform !== null && JSON.stringify(state.waveform) !== state.file?.saved;
}

/** Whether closing would lose work. What was only made or imported can be had again. */
export function hasEdits() {
  return isUnsaved() && Boolean(state.file || state.past.length);
}

/** The conditions of a prediction, as the server takes them. */
export function conditions() {
  return {
    panel: state.panel,
    film: state.film,
    temperature_c: state.temperatureC,
    updates: state.updates,
    interval_s: state.intervalS,
  };
}
