// The bar at the top: what is open, how long it takes, and the file's commands.
import { byId, h, put, rebuildIfChanged } from "./dom.js";
import { counted, figure } from "./format.js";
import { addCommand, commandButton } from "./keys.js";
import { isUnsaved, redraw, state } from "./store.js";

function draw() {
  const { layout, file, past, future } = state;
  const name = file?.name ?? (layout ? layout.info.name || "untitled" : "");
  const info = layout?.info;

  document.body.classList.toggle("empty", !layout);
  document.title = `${isUnsaved() ? "• " : ""}${name ? `${name} – ` : ""}epdlab studio`;
  put(
    byId("title"),
    h("b", { title: name }, name),
    isUnsaved() && h("span", { class: "tag unsaved" }, "not saved"),
    info && h("span", { class: "dim" }, `${info.chip} · ${info.kind} · ${info.colours}`),
  );
  put(
    byId("total"),
    typeof info?.busy_ms === "number" && h("span", { class: "note" }, "BUSY"),
    info &&
      h(
        "b",
        { title: info.busy_ms_reason ?? "How long BUSY is predicted to last" },
        info.busy_ms === null ? "time unknown" : `${figure(info.busy_ms, 0)} ms`,
      ),
    info && h("span", { class: "dim" }, counted(info.frames, "frame")),
  );
  rebuildIfChanged(
    byId("actions"),
    h(
      "div",
      { class: "joined" },
      commandButton("undo", "Undo", { disabled: !past.length }),
      commandButton("redo", "Redo", { disabled: !future.length }),
    ),
    commandButton("open", "Open…"),
    commandButton("save", "Save", { disabled: !layout, class: isUnsaved() ? "primary" : null }),
    commandButton("save-as", "Save as…", { disabled: !layout }),
    commandButton("export", "Export…", { disabled: !layout }),
    commandButton("theme", "◐", { class: "quiet" }),
    commandButton("keys", "Keys", { class: "quiet" }),
  );
}

/** Going back to the system's own scheme follows the system again. */
function switchTheme() {
  const root = document.documentElement;
  const other = matchMedia("(prefers-color-scheme: dark)").matches ? "light" : "dark";

  root.dataset.theme = root.dataset.theme === other ? "" : other;
  localStorage.setItem("theme", root.dataset.theme);
}

export function mountHeader() {
  addCommand({
    id: "theme",
    section: "View",
    keys: ["L"],
    label: "Light or dark",
    run: switchTheme,
    always: true,
  });
  redraw(["catalogue", "layout", "file", "past", "future"], draw);
  try {
    document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "";
  } catch {
    /* Without storage it follows the system. */
  }
}
