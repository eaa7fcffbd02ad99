// Modal dialogs.
import { byId, h } from "./dom.js";

/**
 * `closed` gives the value that was passed to close(), or "" after Esc.
 * @param {string} id @param {string} title @param {import("./dom.js").Child[]} content
 */
export function openDialog(id, title, ...content) {
  const dialog = h("dialog", { id, "aria-label": title }, h("h2", {}, title), ...content);
  /** @type {Promise<string>} */
  const closed = new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      if (!document.querySelector("dialog") && document.activeElement === document.body)
        byId("lanes").focus();
      resolve(dialog.returnValue);
    }),
  );

  dialog.append(
    h(
      "button",
      {
        class: "close quiet",
        "aria-label": "Close",
        title: "Close (Esc)",
        onclick: () => dialog.close(),
      },
      "×",
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return { dialog, closed };
}

/**
 * The label that was chosen, or null. The first has the focus, so it should lose nothing.
 * @param {string} title @param {string} text @param {string[]} labels
 */
export async function choose(title, text, labels) {
  const { closed } = openDialog(
    "question",
    title,
    h("p", {}, text),
    h(
      "form",
      { method: "dialog", class: "buttons" },
      ...labels.map((value, i) => h("button", { value, class: i ? "" : "primary" }, value)),
      h("button", { value: "" }, "Cancel"),
    ),
  );

  return (await closed) || null;
}

/**
 * A line of text, or null.
 * @param {string} title @param {string} text @param {string} value @param {string} verb
 */
export async function prompt(title, text, value, verb) {
  const input = h("input", {
    type: "text",
    class: "wide",
    value,
    required: true,
    spellcheck: "false",
    "aria-label": text,
  });
  const { closed } = openDialog(
    "question",
    title,
    h("p", {}, text),
    h(
      "form",
      { method: "dialog" },
      input,
      h(
        "div",
        { class: "buttons" },
        h("button", { value: "yes", class: "primary" }, verb),
        h("button", { value: "", formnovalidate: true }, "Cancel"),
      ),
    ),
  );

  input.select();
  return (await closed) ? input.value.trim() : null;
}
