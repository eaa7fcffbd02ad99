// The server's bench: what it is, the tries that it keeps, and the one job that it runs.
import { ask } from "../api.js";

/**
 * @typedef {object} Reading
 * @property {string} [from] the inks of a transition; missing for a spot on a picture
 * @property {string} [to]
 * @property {number} l_star
 * @property {[number, number][]} [trace] ms and L*
 *
 * @typedef {object} Try
 * @property {number} id
 * @property {"show"|"measure"|"factory"|"tune"} action
 * @property {string} panel
 * @property {number} unix_s
 * @property {boolean} simulated
 * @property {string} name the waveform's
 * @property {string} sha256
 * @property {string[]} notices
 * @property {string} [picture]
 * @property {string} [previous]
 * @property {number} [temperature_c]
 * @property {number} [min_c] with max_c, the range of a factory waveform
 * @property {number} [max_c]
 * @property {number} [busy_ms]
 * @property {number} [predicted_ms]
 * @property {boolean} [stalled] busy_ms is an upper bound
 * @property {string} [meter]
 * @property {boolean} [relative] read by a camera that is not calibrated
 * @property {number} [l_star] under the meter
 * @property {Record<string, number>} [figures]
 * @property {string} [folder] of the tuner's files
 *
 * @typedef {Try & {waveform: any, readings?: Reading[], photo?: string}} WholeTry
 *
 * @typedef {object} Bench
 * @property {boolean} attached
 * @property {boolean} simulated
 * @property {string?} panel null if the virtual bench takes the page's
 * @property {number} update_interval_s
 * @property {boolean} keep_interval
 * @property {boolean} open
 * @property {string} adapter
 * @property {boolean} busy
 * @property {Try[]} tries
 *
 * @typedef {object} Message
 * @property {string} [print]
 * @property {string} [notice]
 * @property {string} [question]
 * @property {{label: string, done: number, total: number}} [progress]
 * @property {Outcome} [done]
 *
 * @typedef {{id?: number, error?: {status: string, message: string}}} Outcome
 */

/** @returns {Promise<Bench>} */
export const getBench = () => ask("api/play");

/** @param {number} id @returns {Promise<WholeTry>} */
export const getTry = (id) => ask(`api/play/try?id=${id}`);

/** @param {ReadableStream<BufferSource>} body @returns {AsyncGenerator<Message>} */
async function* messagesOf(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";

  for (let piece; !(piece = await reader.read()).done; ) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop() ?? "";
    yield* lines.map((line) => JSON.parse(line));
  }
}

/**
 * The server stops the job if this request ends early, as it does when the page goes away.
 * @param {Try["action"]} action
 * @param {object} request
 * @param {(message: Message) => void} onMessage
 * @returns {Promise<Outcome>}
 */
export async function runJob(action, request, onMessage) {
  const leaving = new AbortController();
  const leave = () => leaving.abort();

  addEventListener("pagehide", leave);
  try {
    const reply = await fetch(`api/play/${action}`,
      { method: "POST", body: JSON.stringify(request), signal: leaving.signal });
    if (!reply.ok || !reply.body) return await reply.json();
    for await (const message of messagesOf(reply.body)) {
      if (message.done) return message.done;
      onMessage(message);
    }
  } catch {
    // The connection is lost, which is told below.
  } finally {
    removeEventListener("pagehide", leave);
  }
  const message = "The studio's server is gone, which stops the bench: see its terminal.";
  return { error: { status: "system", message } };
}
