// Requests to the server. Every address is relative, because the token is in the page's own.
import { state } from "./store.js";

/** The library's messages have whole paths, which only take up room here. @param {string} text */
export function brief(text) {
  return state.catalogue.folder ? text.replaceAll(`${state.catalogue.folder}/`, "") : text;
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
