// The line at the foot of the page, and whether the page is waiting for the server.
import { brief } from "./api.js";
import { byId } from "./dom.js";
import { sentence } from "./format.js";

let waiting = 0;

/** @param {string} text @param {"info" | "good" | "warning" | "error"} tone */
export function say(text, tone = "info") {
  const line = byId("message");

  line.textContent = sentence(brief(text));
  line.className = tone;
}

/**
 * Runs what the user asked for, and shows why if it fails.
 * @template Result
 * @param {() => Result | Promise<Result>} work @returns {Promise<Result | undefined>}
 */
export async function attempt(work) {
  try {
    return await work();
  } catch (error) {
    say(/** @type {Error} */ (error).message, "error");
    /* A fault of the page itself belongs in the console too. */
    if (error instanceof TypeError || error instanceof ReferenceError) reportError(error);
    return undefined;
  }
}

/** @template Result @param {Promise<Result>} work */
export async function busy(work) {
  document.body.toggleAttribute("data-busy", ++waiting > 0);
  try {
    return await work;
  } finally {
    document.body.toggleAttribute("data-busy", --waiting > 0);
  }
}
