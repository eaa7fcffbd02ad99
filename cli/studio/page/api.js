// Requests to the server. Every address is relative, because the token is in the page's own.
import { state } from "./store.js";

/** The library's advice is worded for the command line. @type {[RegExp, string][]} */
const REWORDINGS = [
  [/; --\w+ overrides that/g, ""],
  [/; `lut import --register` adds one/g, "; give them when you open it"],
  [/pass --gates or --panel/g, "choose a panel, or give the gates under Rates and rails"],
  [/pass --panel/g, "choose a panel"],
  [/pass --chip ([a-z]+\d\w*)/g, "choose the $1"],
  [/pass --chip/g, "choose the controller"],
  [/(pass )?--trade-voltage/g, "tick “trade voltage for time”"],
  [/convert it with `lut export --to (\w+)`/g, "export it for the $1"],
];

/** A message of the library's as the page shows it, without whole paths. @param {string} text */
export function brief(text) {
  const { folder } = state.catalogue;

  return REWORDINGS.reduce(
    (done, [old, better]) => done.replace(old, better),
    folder.length > 1 ? text.replaceAll(`${folder}/`, "") : text,
  );
}

/** Likewise where the file is known. @param {string[] | undefined} notices @param {string} name */
export function briefAbout(notices, name) {
  return (notices ?? []).map((notice) => brief(notice).replace(`${name}: `, ""));
}

/** @param {string} path @param {object | undefined} body @param {Uint8Array[]} files */
async function send(path, body, files) {
  const json = JSON.stringify(body);
  const head = new TextEncoder().encode(`${json}\0`);
  const all = new Uint8Array(files.reduce((size, file) => size + file.length, head.length));
  let response;

  [head, ...files].reduce((at, part) => (all.set(part, at), at + part.length), 0);
  try {
    response = await fetch(path, body ? { method: "POST", body: files.length ? all : json } : {});
  } catch {
    throw new Error("The studio does not answer: start it again. This browser keeps your edits.");
  }
  if (response.ok) return response;
  const reply = await response.json().catch(() => null);

  throw new Error(brief(reply?.error?.message ?? `The studio answered ${response.status}.`));
}

/**
 * GET without a body, else POST. A file's bytes follow the JSON and a NUL.
 * @param {string} path @param {object} [body] @param {?Uint8Array} [bytes]
 * @returns {Promise<any>}
 */
export async function ask(path, body, bytes) {
  return (await send(path, body, bytes ? [bytes] : [])).json();
}

/** @param {string} path @param {object} body @param {Uint8Array[]} files */
export async function askPicture(path, body, files) {
  const buffer = await (await send(path, body, files)).arrayBuffer();
  const head = new DataView(buffer);

  return { width: head.getUint16(0), height: head.getUint16(2), bytes: new Uint8Array(buffer, 4) };
}

/** A source as the server takes it, less its bytes. @param {import("./types.js").Source} source */
export function sourceKeys({ bytes, ...keys }) {
  return { ...keys, dropped: Boolean(bytes) };
}

/**
 * Runs `work` at once, or once more after the run that is under way: for work that reads the
 * present state, where only the newest result matters.
 * @param {() => Promise<unknown>} work
 */
export function newestOnly(work) {
  /** @type {?Promise<void>} */
  let running = null;
  let again = false;

  async function run() {
    try {
      do {
        again = false;
        await work();
      } while (again);
    } finally {
      running = null;
    }
  }
  return () => {
    again = true;
    return (running ??= run());
  };
}
