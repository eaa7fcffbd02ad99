// What the bench is doing: its last lines, its progress, and any question from its meter.
import { ask, brief } from "../api.js";
import { h } from "../dom.js";

const KEPT_LINES = 200;

const log = h("pre", { class: "play-log", role: "log", tabindex: "0" });
const bar = h("progress", { "aria-label": "Progress" });
const question = h("label", { for: "play-answer" });
const answer = h("input", { type: "text", id: "play-answer", autocomplete: "off",
  // Left alone, Enter in a text box would only go back to the lanes.
  onkeydown: (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && sendAnswer(event) });
const form = h("form", { class: "play-question", onsubmit: sendAnswer },
  question, h("div", { class: "row" }, answer, h("button", { class: "primary" }, "Continue")));

export const activity = h("div", { class: "play-activity", hidden: true }, bar, log, form);

/** @param {Event} event */
function sendAnswer(event) {
  event.preventDefault();
  form.hidden = true;
  // If the job has ended meanwhile, its own outcome says why.
  ask("api/play/answer", { answer: answer.value }).catch(() => {});
}

/** @param {string} text */
function write(text) {
  log.textContent = (log.textContent + brief(text)).split("\n").slice(-KEPT_LINES).join("\n");
  log.scrollTop = log.scrollHeight;
}

/** @param {string} title */
export function beginActivity(title) {
  log.textContent = `${title}\n`;
  log.classList.remove("failed");
  bar.removeAttribute("value");
  activity.hidden = bar.hidden = false;
  form.hidden = true;
}

/** @param {import("./bench.js").Message} message */
export function showMessage(message) {
  if (message.print) write(message.print);
  if (message.notice) write(`Note: ${message.notice}\n`);
  if (message.progress) {
    const { done, total } = message.progress;
    if (done < total) bar.value = done / total;
    else bar.removeAttribute("value");
  }
  if (message.question) {
    question.textContent = message.question;
    answer.value = "";
    form.hidden = false;
    answer.focus();
  }
}

/** @param {{keep: boolean, failure?: string}} ending `keep` leaves the lines to be read */
export function endActivity({ keep, failure }) {
  bar.hidden = form.hidden = true;
  activity.hidden = !keep && !failure;
  log.classList.toggle("failed", Boolean(failure));
  if (failure && keep) write(failure);
  else if (failure) log.textContent = brief(failure);
}
