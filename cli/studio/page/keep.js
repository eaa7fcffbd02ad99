// The .lut file: saving it, and following what others do to it.
import { ask, brief } from "./api.js";
import { choose, prompt } from "./dialog.js";
import { byId, h, put } from "./dom.js";
import { counted } from "./format.js";
import { inTurn, replace } from "./history.js";
import { addCommands, commandButton } from "./keys.js";
import { attempt, say } from "./status.js";
import { hasEdits, isUnsaved, redraw, state, update } from "./store.js";

const FOLLOW_MS = 700;

/** The outside change that waits for the user. @type {?{version: string, problem?: string}} */
let outside = null;
let saving = false;

/** A name for a file, without its ending. */
export function stem() {
  const name = state.file?.name ?? state.driver?.name ?? state.waveform?.name ?? "";

  return (
    name
      .replace(/\.\w+$/, "")
      .replace(/[^\p{L}\p{N}_./-]+/gu, "-")
      .replace(/^[-./]+|-+$/g, "") || "waveform"
  );
}

export function mutedText() {
  return `${state.muted.length > 1 ? "groups" : "group"} ${state.muted.join(", ")}`;
}

/** @param {{comments: number, computes: boolean}} loss */
function lossText({ comments, computes }) {
  return [
    comments && `its ${counted(comments, "comment")}`,
    computes && "the sums and variables behind its values",
  ]
    .filter(Boolean)
    .join(" and ");
}

/** @param {string} name @param {string} version  To replace. @returns {Promise<boolean>} */
async function write(name, version, acceptLoss = false) {
  const reply = await inTurn(async () => {
    const { waveform, panel } = state;
    const result = await ask("api/save", {
      waveform,
      panel,
      name,
      version,
      accept_loss: acceptLoss,
    });

    if (result.written) {
      outside = null;
      update({ file: { name, version: result.written, saved: JSON.stringify(waveform) } });
    }
    return result;
  });

  if (reply.written) {
    say(
      `Saved ${name}${state.muted.length ? `, with the muted ${mutedText()}` : ""}` +
        `${reply.errors ? `. It has ${counted(reply.errors, "lint error")}` : ""}.`,
      reply.errors || state.muted.length ? "warning" : "good",
    );
    return true;
  }
  const answer = await (reply.would_lose
    ? choose(
        `${name} was written by hand`,
        `Saving over it loses ${lossText(reply.would_lose)}. ` +
          "The waveform's name and notes are kept.",
        ["Save as…", "Save over it"],
      )
    : choose(
        version ? `${name} has changed on disk` : `${name} exists`,
        "Saving replaces what is in it now.",
        ["Save as…", "Save over it"],
      ));

  if (answer === "Save as…") return askName();
  return answer !== null && write(name, reply.exists ?? version, Boolean(reply.would_lose));
}

async function askName() {
  const typed = await prompt(
    "Save as",
    `A file in ${state.catalogue.folder}`,
    `${stem()}.lut`,
    "Save",
  );
  const name = typed && (/\.[a-z]\w*$/i.test(typed) ? typed : `${typed}.lut`);

  return name ? write(name, name === state.file?.name ? state.file.version : "") : false;
}

/** True if it was saved. */
export async function save(rename = false) {
  saving = true;
  try {
    await inTurn(() => {});
    if (rename || !state.file) return await askName();
    /* Writing the same waveform again could only lose its comments. */
    if (!isUnsaved() && !outside) return (say(`${state.file.name} is saved already.`), true);
    return await write(state.file.name, state.file.version);
  } finally {
    saving = false;
  }
}

/** True if the waveform may be closed: it is saved, or the user lets it go. */
export async function mayClose() {
  await inTurn(() => {});
  if (!hasEdits()) return true;
  const answer = await choose(
    "Save the edits?",
    `${state.file?.name ?? "This waveform"} has edits that are not saved.`,
    ["Save", "Discard"],
  );

  return answer === "Save" ? save() : answer !== null;
}

/** @param {boolean} overEdits  Undo then brings them back. */
async function reload(overEdits) {
  const { file } = state;
  const reply = file && (await ask("api/open", { ...sourceOptions(), name: file.name }));

  await inTurn(() => {});
  if (!file || state.file !== file || state.dragging) return;
  if (reply.problem || (isUnsaved() && !overEdits)) {
    outside = { version: reply.version, problem: reply.problem };
    return;
  }
  outside = null;
  await replace(reply.waveform, `reload ${file.name}`, ({ waveform }) => ({
    file: { name: file.name, version: reply.version, saved: JSON.stringify(waveform) },
  }));
  say(`${file.name} changed on disk, and was loaded. Undo brings back what was here.`);
}

/** A file that names no controller needs the one that it was opened with. */
function sourceOptions() {
  const { source } = state.catalogue;

  return source?.name === state.file?.name ? source : {};
}

async function follow() {
  const { file } = state;

  if (!file || saving || state.dragging || document.hidden) return;
  const { version } = await ask("api/version", { name: file.name });

  if (state.file !== file || saving || version === (outside?.version ?? file.version)) return;
  outside = version === file.version ? null : { version };
  if (outside && version) await reload(false);
  /* With its file gone, the waveform is unsaved. */
  if (!version) update({ file: { ...file, saved: "" } });
  drawBanners();
}

/** @param {string} style @param {string} text @param {import("./dom.js").Child[]} buttons */
function banner(style, text, ...buttons) {
  return h(
    "div",
    { class: `banner ${style}`, role: "alert" },
    h("span", { title: text }, text),
    ...buttons,
  );
}

function drawBanners() {
  const name = state.file?.name;
  const load = h(
    "button",
    {
      name: "reload",
      title: "Undo brings your edits back",
      onclick: () => attempt(() => reload(true)),
    },
    "Load it",
  );

  if (outside?.version === state.file?.version || name !== bannerFile) outside = null;
  bannerFile = name;
  put(
    byId("banners"),
    outside &&
      banner(
        "warning",
        !outside.version
          ? `${name} is gone from the disk.`
          : outside.problem
            ? `${name} changed on disk, and cannot be read: ${brief(outside.problem)}`
            : `${name} changed on disk, and you have edits that are not saved.`,
        Boolean(outside.version) && !outside.problem && load,
        commandButton("save", "Save mine"),
        commandButton("save-as", "Save as…"),
      ),
    state.muted.length > 0 &&
      banner(
        "muting",
        `Muted: ${mutedText()}. Left out of time, lint, prediction and play; ` +
          "kept in save and export.",
        commandButton("unmute", "Unmute"),
        commandButton("remove-muted", "Remove"),
      ),
  );
}

/** @type {string | undefined} */
let bannerFile;

export function mountKeep() {
  addCommands("File", [
    ["save", ["Ctrl+s"], "Save", () => save()],
    ["save-as", ["Ctrl+Shift+s"], "Save as", () => save(true)],
  ]);
  redraw(["file", "muted"], drawBanners);
  (async function poll() {
    await follow().catch(() => {});
    setTimeout(poll, FOLLOW_MS);
  })();
}
