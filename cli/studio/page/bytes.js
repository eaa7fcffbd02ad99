// The register bytes. Those of the phase under the pointer are lit, and each leads to its phase.
import { byId, h, put } from "./dom.js";
import { hex } from "./format.js";
import { partsAt, select, shownRows } from "./selection.js";
import { redraw, state, update } from "./store.js";

/** @typedef {import("./types.js").Bits} Bits */
/** @typedef {import("./types.js").Place} Place */

/** @type {Map<string, HTMLElement>} */
const cells = new Map();
let shape = "";
let scrolling = 0;
/** Of a setting that has the focus. @type {?Bits} */
let settingBits = null;

/** @param {number} opcode @param {number} byte */
const keyOf = (opcode, byte) => `${opcode}:${byte}`;

/** The phase that has bits in a byte: the selected one or one in its row, if there are several. */
function placeOfByte(/** @type {string} */ key) {
  const holds = (/** @type {Bits} */ bits) => bits.some(([op, byte]) => keyOf(op, byte) === key);
  const { row, phase } = state.selection;
  /** @type {Place[]} */
  const places = shownRows().flatMap(({ name, groups }) =>
    groups.flatMap((group, g) =>
      group.phases.flatMap((each, p) =>
        each.frames && [each.level_bits, each.frames_bits, group.bits].some(holds)
          ? { row: name, group: g + 1, phase: p + 1 }
          : [],
      ),
    ),
  );
  const score = (/** @type {Place} */ place) =>
    2 * Number(place.row === row) + Number(place.phase === phase);

  return places.sort((a, b) => score(b) - score(a))[0] ?? null;
}

/** @param {import("./types.js").Layout["registers"][0]} register */
function registerOf({ opcode, lines }) {
  let next = 0;
  const cell = () => {
    const key = keyOf(opcode, next);
    const made = h("span", { "data-byte": key, title: `0x${hex(opcode)}, byte ${next++}` });

    cells.set(key, made);
    return made;
  };

  return h(
    "div",
    { class: lines.length > 1 ? "register long" : "register" },
    h("b", {}, hex(opcode)),
    h(
      "div",
      {},
      /* Runs of another length start a new line, so that the columns stay straight. */
      ...lines.flatMap((length, i) => [
        i > 0 && length !== lines[i - 1] && h("hr"),
        h("p", {}, ...Array.from({ length }, cell)),
      ]),
    ),
  );
}

function draw() {
  const registers = state.layout?.registers ?? [];
  const wanted = registers.map(({ opcode, lines }) => `${opcode}:${lines}`).join();

  if (wanted !== shape) {
    shape = wanted;
    cells.clear();
    put(byId("bytes"), ...registers.map(registerOf));
  }
  for (const { opcode, bytes } of registers) {
    for (const [i, byte] of bytes.entries()) {
      const cell = /** @type {HTMLElement} */ (cells.get(keyOf(opcode, i)));

      if (cell.textContent === hex(byte)) continue;
      cell.textContent = hex(byte);
      cell.classList.toggle("zero", !byte);
    }
  }
  light();
}

/** As "32[10] 7:6": the opcode, the byte and its bits. @param {Bits} bits */
function address(bits) {
  return bits
    .map(([opcode, byte, mask]) => {
      const high = 31 - Math.clz32(mask);
      const low = 31 - Math.clz32(mask & -mask);

      return `${hex(opcode)}[${byte}]${mask === 0xff ? "" : ` ${high}:${low}`}`;
    })
    .join(", ");
}

function light() {
  const { group, phase } = partsAt(state.hover ?? state.selection);
  const parts = settingBits
    ? { level: settingBits }
    : { repeats: group?.bits, length: phase?.frames_bits, level: phase?.level_bits };
  const pane = byId("bytes");

  for (const cell of pane.querySelectorAll("[data-lit]")) cell.removeAttribute("data-lit");
  for (const [part, bits] of Object.entries(parts))
    for (const [opcode, byte] of bits ?? [])
      cells.get(keyOf(opcode, byte))?.setAttribute("data-lit", part);
  put(
    byId("bits"),
    ...(phase && !settingBits
      ? [
          h("span", {}, h("i", { "data-lit": "level" }, "level"), address(phase.level_bits)),
          h("span", {}, h("i", { "data-lit": "length" }, "frames"), address(phase.frames_bits)),
        ]
      : []),
  );
  cancelAnimationFrame(scrolling);
  scrolling = requestAnimationFrame(() => {
    if (!pane.matches(":hover"))
      pane.querySelector("[data-lit=level]")?.scrollIntoView({ block: "nearest" });
  });
}

/** @param {?Bits} bits  Null goes back to the phase. */
export function lightBits(bits) {
  settingBits = bits;
  light();
}

export function mountBytes() {
  const pane = byId("bytes");
  const placeOf = (/** @type {any} */ event) => placeOfByte(event.target.dataset.byte ?? "");

  pane.addEventListener("pointerover", (event) => update({ hover: placeOf(event) }));
  pane.addEventListener("pointerleave", () => update({ hover: null }));
  pane.addEventListener("click", (event) => select(placeOf(event) ?? state.selection));
  redraw(["layout"], draw);
  redraw(["hover", "selection"], light);
}
