// Making elements. Text only ever goes in as text.

/** @typedef {Node | string | null | undefined | false} Child */

/** @param {Element} element @param {Record<string, any>} attributes @param {Child[]} children */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : value);
  }
  put(element, ...children);
}

/** Replaces an element's children. @param {Element} element @param {Child[]} children */
export function put(element, ...children) {
  element.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Record<string, any>} attributes @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);

  fill(element, attributes, children);
  return element;
}

/** @param {string} tag @param {Record<string, any>} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);

  fill(element, attributes, children);
  return element;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** Whether the box with the focus holds text that has not been taken yet. */
export function isTyping() {
  const control = /** @type {?HTMLInputElement} */ (document.activeElement);

  if (!control?.matches("[type=text], textarea")) return false;
  return control.value !== control.defaultValue;
}

/** What waits until the pointer is released. @type {Map<Element, Child[]>} */
const postponed = new Map();
/** @type {?Element} */
let pressed = null;

document.addEventListener("pointerdown", ({ target }) => {
  pressed = /** @type {Element} */ (target).closest("button");
});
for (const type of ["pointerup", "pointercancel"])
  document.addEventListener(type, () =>
    setTimeout(() => {
      pressed = null;
      for (const [element, children] of postponed) rebuild(element, ...children);
    }),
  );

/**
 * Like put(), but the control with the focus is followed by its `name`, with what is half typed.
 * A button that is held down stays until its click, which would be lost with it.
 * @param {Element} element @param {Child[]} children
 */
export function rebuild(element, ...children) {
  if (element.contains(pressed)) return void postponed.set(element, children);
  postponed.delete(element);
  const old = /** @type {HTMLInputElement} */ (document.activeElement);
  const name = element.contains(old) ? old.name : "";
  const typed = name && isTyping();

  element.setAttribute("data-rebuilding", "");
  put(element, ...children);
  element.removeAttribute("data-rebuilding");
  const next = /** @type {?HTMLInputElement} */ (name && element.querySelector(`[name="${name}"]`));

  if (!next) return;
  next.focus({ preventScroll: true });
  if (typed) next.value = old.value;
  else if (next.type === "text") next.select();
}

/**
 * Like rebuild(), but leaves a pane that would look the same, which spares its layout. So its
 * listeners must depend on nothing that its attributes do not show.
 * @param {Element} element @param {Child[]} children
 */
export function rebuildIfChanged(element, ...children) {
  const next = h("div", {}, ...children);
  const choices = (/** @type {Element} */ parent) =>
    [...parent.querySelectorAll("select")].map(({ value }) => value).join();
  const same =
    next.childNodes.length === element.childNodes.length &&
    [...next.childNodes].every((child, i) => child.isEqualNode(element.childNodes[i])) &&
    choices(next) === choices(element);

  if (same) postponed.delete(element);
  else rebuild(element, ...next.childNodes);
}

/**
 * A menu. Each choice is a value, or a value and its label.
 * @param {Record<string, any>} attributes @param {(string | string[])[]} choices
 * @param {string} chosen
 */
export function menu(attributes, choices, chosen) {
  return h(
    "select",
    attributes,
    ...choices.map((choice) => {
      const [value, label] = typeof choice === "string" ? [choice, choice] : choice;

      return h("option", { value, selected: value === chosen }, label);
    }),
  );
}

/** Save, open and export must see what was typed. @param {KeyboardEvent} event */
export function leavesBox({ ctrlKey, metaKey, key }) {
  return (ctrlKey || metaKey) && /^[soe]$/i.test(key);
}

/**
 * A box for one value. `take` gets its text after Enter or when it is left, and `step` gets the up
 * and down keys, as 1, -1 or with Shift ten times that.
 * @param {Record<string, any>} attributes @param {string} value
 * @param {(text: string) => unknown} take @param {(steps: number) => unknown} [step]
 */
export function box(attributes, value, take, step) {
  const input = h("input", {
    type: "text",
    autocomplete: "off",
    spellcheck: "false",
    value,
    ...attributes,
  });
  const commit = () => {
    if (input.value === input.defaultValue || input.closest("[data-rebuilding]")) return;
    input.defaultValue = input.value;
    take(input.value.trim());
  };

  input.addEventListener("blur", commit);
  input.addEventListener("keydown", (event) => {
    const steps = { ArrowUp: 1, ArrowDown: -1 }[event.key];

    if (event.key === "Escape") input.value = input.defaultValue;
    else if (event.key === "Enter" || leavesBox(event)) commit();
    if (!steps || !step) return;
    event.preventDefault();
    commit();
    step(event.shiftKey ? 10 * steps : steps);
  });
  return input;
}

/** @param {string} text @param {Child[]} controls */
export function field(text, ...controls) {
  return h("label", { class: "field" }, h("span", {}, text), ...controls);
}

/** Asks for a file from this computer. @param {string} accept @returns {Promise<?File>} */
export function pickFile(accept = "") {
  const input = h("input", { type: "file", accept });

  return new Promise((resolve) => {
    input.addEventListener("change", () => resolve(input.files?.[0] ?? null));
    input.addEventListener("cancel", () => resolve(null));
    input.click();
  });
}
