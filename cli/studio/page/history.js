// The waveform's edits, with undo and redo. The server does each edit, and they go to it in turn,
// so that one never starts from a waveform that another is about to replace.
import { ask, newestOnly } from "./api.js";
import { attempt, busy, say } from "./status.js";
import { conditions, state, update } from "./store.js";

/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./types.js").Step} Step */
/** @typedef {Partial<import("./store.js").State>} Changes */

const MOST_UNDONE = 500;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();

let waiting = 0;

/** Whether an edit has yet to come back from the server. */
export const isEditing = () => waiting > 0;

/** Runs after the edits that are waiting. @template Result @param {() => Result} work */
export function inTurn(work) {
  const result = busy(queue.then(work));

  waiting++;
  queue = result.catch(() => {}).finally(() => waiting--);
  return result;
}

/**
 * What the store needs to show a waveform, after any steps.
 * @param {{waveform: ?Table, muted: number[]}} from @param {Step | Step[]} [steps]
 * @param {string} panel
 */
export async function look({ waveform, muted }, steps, panel = state.panel) {
  const reply = await ask("api/edit", { waveform, muted, steps, ...conditions(), panel });
  const predicted = typeof reply.prediction !== "string";

  return {
    /** @type {string[]} */
    notices: reply.notices ?? [],
    changes: {
      waveform: reply.waveform,
      muted: reply.muted,
      played: reply.played,
      layout: reply.layout,
      prediction: predicted ? reply.prediction : null,
      whyUnpredicted: predicted ? "" : reply.prediction,
    },
  };
}

/** @param {string} label */
function snapshot(label) {
  return { label, waveform: /** @type {Table} */ (state.waveform), muted: state.muted };
}

/** @param {ReturnType<typeof snapshot>} before @param {Changes} after @returns {Changes} */
function remembered(before, after) {
  const same =
    JSON.stringify([before.waveform, before.muted]) ===
    JSON.stringify([after.waveform, after.muted]);

  if (same || !before.waveform) return {};
  return { past: [...state.past, before].slice(-MOST_UNDONE), future: [] };
}

/** @param {string[]} notices */
function tell(notices) {
  say(notices.join("; "), notices[0]?.startsWith("to balance") ? "info" : "warning");
}

/**
 * One undoable edit. A function gives its steps when its turn comes, and so sees earlier edits.
 * A refusal is shown, and gives false.
 * @param {string} label @param {Step | Step[] | (() => Step | Step[])} steps
 * @param {() => Changes} [also]  What changes with it, such as the selection.
 */
export function edit(label, steps, also) {
  return inTurn(async () => {
    const done = await attempt(async () => {
      const { changes, notices } = await look(state, typeof steps === "function" ? steps() : steps);

      tell(notices);
      update({ ...changes, ...remembered(snapshot(label), changes), ...also?.() });
      return true;
    });

    /* Boxes go back to the values that hold. */
    if (!done && state.layout) update({ layout: { ...state.layout } });
    return Boolean(done);
  });
}

/** A panel that cannot have this controller gives way to the bench's, or to none. */
function panelFor(/** @type {Table} */ waveform, /** @type {string} */ name) {
  const { panel, panels } = state.catalogue;
  const fits = panels.find((each) => each.name === name)?.chips.includes(waveform.chip);

  return fits || !name ? name : panel;
}

/**
 * Another waveform in place of this one, as one undoable edit.
 * @param {Table} waveform @param {string} label @param {(changes: Changes) => Changes} [also]
 */
export function replace(waveform, label, also) {
  return inTurn(async () => {
    const panel = panelFor(waveform, state.panel);
    const { changes } = await look({ waveform, muted: [] }, undefined, panel);

    update({ ...changes, panel, ...remembered(snapshot(label), changes), ...also?.(changes) });
  });
}

/**
 * Starts on another document, with a history of its own.
 * @param {Table} waveform @param {Changes} about @param {?{name: string, version: string}} file
 */
export function begin(waveform, about, file = null) {
  return inTurn(async () => {
    const panel = panelFor(waveform, about.panel ?? state.panel);
    const { changes } = await look({ waveform, muted: about.muted ?? [] }, undefined, panel);

    update({
      past: [],
      future: [],
      driver: null,
      origin: [],
      time: null,
      hover: null,
      brush: "",
      selection: { row: "", group: 1, phase: 1 },
      view: { from: 0, to: 0, fitted: true },
      file: file && { ...file, saved: JSON.stringify(changes.waveform) },
      ...about,
      ...changes,
      panel,
    });
  });
}

/** @param {"past" | "future"} from @param {"past" | "future"} to @param {string} verb */
function travel(from, to, verb) {
  return inTurn(async () => {
    const last = state[from].at(-1);

    if (state.dragging) return;
    if (!last) return say(`Nothing to ${verb}.`);
    const panel =
      last.waveform.chip === state.waveform?.chip
        ? state.panel
        : panelFor(last.waveform, state.panel);
    const { changes } = await look(last, undefined, panel);

    update({
      ...changes,
      panel,
      [from]: state[from].slice(0, -1),
      [to]: [...state[to], snapshot(last.label)],
    });
    say(`${verb}: ${last.label}`);
  });
}

export const undo = () => travel("past", "future", "undo");
export const redo = () => travel("future", "past", "redo");

const refresh = newestOnly(() =>
  inTurn(async () => {
    if (state.waveform) update((await look(state)).changes);
  }),
);

/** Changes the panel or the conditions of the prediction. @param {Changes} changes */
export function setConditions(changes) {
  update(changes);
  return attempt(refresh);
}

/**
 * A drag. Each move starts again from the waveform as it was, and all of it is one edit.
 * @param {string} label
 */
export function beginDrag(label) {
  let before = snapshot(label);
  /** @type {Step | Step[] | undefined} */
  let wanted;
  let over = false;
  const show = newestOnly(() =>
    inTurn(() =>
      attempt(async () => {
        if (over) return;
        const { changes, notices } = await look(before, wanted);

        tell(notices);
        update(changes);
      }),
    ),
  );

  inTurn(() => {
    before = snapshot(label);
    update({ dragging: true });
  });
  return {
    /** @param {Step | Step[] | undefined} steps */
    move(steps) {
      if (JSON.stringify(steps) === JSON.stringify(wanted)) return;
      wanted = steps;
      show();
    },
    /** @param {boolean} keep */
    end(keep) {
      const steps = keep ? wanted : undefined;

      over = true;
      return inTurn(async () => {
        const seen = await attempt(() => look(before, steps));

        if (seen) tell(seen.notices);
        const changes = seen?.changes ?? { waveform: state.waveform, muted: state.muted };

        update({ ...changes, ...remembered(before, changes), dragging: false });
      });
    },
  };
}
