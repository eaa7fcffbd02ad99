// Tabs: each button with the role "tab" shows the element that it controls.
import { byId } from "./dom.js";

/** @param {string} id  Of the tab's panel. */
export function showTab(id) {
  const list = document.querySelector(`[aria-controls="${id}"]`)?.parentElement;

  for (const tab of list?.querySelectorAll("[role=tab]") ?? []) {
    const panel = byId(tab.getAttribute("aria-controls") ?? "");

    panel.hidden = panel.id !== id;
    tab.setAttribute("aria-selected", String(panel.id === id));
  }
}

export function mountTabs() {
  for (const tab of document.querySelectorAll("[role=tab]"))
    tab.addEventListener("click", () => showTab(tab.getAttribute("aria-controls") ?? ""));
}
