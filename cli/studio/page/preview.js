// The predicted picture, and the measured one over it.
import { askPicture, newestOnly } from "./api.js";
import { byId, h, put } from "./dom.js";
import { figure } from "./format.js";
import { addCommands, commandButton } from "./keys.js";
import { scrubTo } from "./scrub.js";
import { busy } from "./status.js";
import { conditions, redraw, state, subscribe } from "./store.js";

const canvas = h("canvas", { role: "img", "aria-label": "The predicted picture, simulated" });
const photo = h("img", { alt: "The measured picture", hidden: true });
const seam = h("i", { class: "seam", hidden: true });
const glass = h("div", { id: "glass" }, canvas, photo, seam);
const problem = h("p", { class: "problem", hidden: true });
const wipe = h("input", {
  type: "range",
  id: "wipe",
  max: 100,
  value: 50,
  hidden: true,
  "aria-label": "Wipe between the predicted and the measured picture",
  oninput: drawMeasured,
});
const caption = h("span", { class: "tag measured", hidden: true });
const predictedCaption = h("span", { class: "tag", hidden: true }, "predicted");
const slider = h("input", {
  type: "range",
  id: "time",
  step: "any",
  "aria-label": "Time",
  oninput: () => scrubTo(slider.valueAsNumber * (1 + 1e-9)),
});
const clock = h("output", { class: "num" });

/**
 * Both pictures in the panel's inks, their tiles (epdlab/wave_predict.h), and each pixel's tile.
 * @typedef {{width: number, height: number, before: Uint8Array, after: Uint8Array,
 *   tiles: Uint8Array, tileAt: Uint16Array}} Inks
 */

/** @type {?{from: unknown[], inks: Promise<Inks>}} */
let made = null;
/** @type {?{inks: Inks, colours: Uint8Array, image: ImageData}} */
let painted = null;
/** The turns that the user chose. @type {?number} */
let quarters = null;

/** @returns {Promise<Inks>} */
async function makeInks() {
  const { waveform, panel, dither, previous, picture } = state;
  const [before, after] = await Promise.all(
    [previous, picture].map(async ({ name, bytes }) => {
      const request = { waveform, panel, dither, name };

      return (await askPicture("api/picture", request, bytes ? [bytes] : [])).bytes;
    }),
  );
  const { bytes, ...size } = await askPicture("api/tiles", { waveform, panel }, [before, after]);
  const tileAt = new Uint16Array(bytes.buffer, bytes.byteOffset, after.length);

  return { ...size, before, after, tileAt, tiles: bytes.subarray(tileAt.byteLength) };
}

/** They are made again only when the pictures or the panel have changed. */
export function loadInks() {
  const { waveform, panel, dither, previous, picture } = state;
  const from = [waveform?.chip, waveform?.colours, panel, dither, previous, picture];

  if (!made || made.from.some((each, i) => each !== from[i])) {
    made = { from, inks: makeInks() };
    made.inks.catch(() => (made = null));
  }
  return made.inks;
}

/** @param {Inks} inks @param {Uint8Array} colours  Three bytes for each tile. */
function paint(inks, colours) {
  const { width, height, tileAt } = inks;
  const old = painted?.inks === inks ? painted : null;

  if (old?.colours.every((byte, i) => byte === colours[i])) return;
  const image = old?.image ?? new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const palette = new Uint32Array(colours.length / 3);
  const paletteBytes = new Uint8Array(palette.buffer).fill(255);

  for (let i = 0; i < colours.length; i++) paletteBytes[i + Math.floor(i / 3)] = colours[i];
  for (let i = 0; i < pixels.length; i++) pixels[i] = palette[tileAt[i]];
  if (canvas.width !== width || canvas.height !== height) {
    Object.assign(canvas, { width, height });
    place();
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  painted = { inks, colours, image };
}

/** Screen pixels to each of the panel's. @param {number} turns */
function mostScale(turns) {
  const stage = byId("stage");
  const [width, height] = turns % 2 ? [canvas.height, canvas.width] : [canvas.width, canvas.height];

  return (
    devicePixelRatio * Math.min((stage.clientWidth - 8) / width, (stage.clientHeight - 8) / height)
  );
}

/** A tall panel lies on its side if only that shows every pixel. */
function turnsNow() {
  return quarters ?? Number(mostScale(0) < 1 && mostScale(1) >= 1);
}

/** At a whole scale, unless that wastes much room. */
function place() {
  const most = mostScale(turnsNow());
  const whole = Math.floor(most) >= 0.8 * most;
  const scale = (whole ? Math.floor(most) : most) / devicePixelRatio;

  glass.style.width = `${canvas.width * scale}px`;
  glass.style.height = `${canvas.height * scale}px`;
  glass.style.rotate = `${-90 * turnsNow()}deg`;
  glass.classList.toggle("sharp", whole);
}

const drawPicture = newestOnly(async () => {
  if (!state.played) return;
  try {
    const inks = await loadInks();
    const request = { waveform: state.played, time: state.time, ...conditions() };

    paint(inks, (await askPicture("api/moment", request, [inks.tiles])).bytes);
    problem.hidden = true;
    canvas.dispatchEvent(new Event("painted", { bubbles: true }));
  } catch (error) {
    problem.textContent = /** @type {Error} */ (error).message;
    problem.hidden = false;
  }
});

function drawClock() {
  const length = state.layout?.length ?? 0;
  const time = Math.min(state.time ?? length, length);

  slider.max = String(length);
  slider.value = String(time);
  clock.value = `${figure(time, 0)} ${state.layout?.unit === "ms" ? "ms" : "fr"}`;
}

function drawMeasured() {
  const { measured, layout } = state;
  const url = measured?.pictureUrl;
  const stale = Boolean(measured?.sha256) && measured?.sha256 !== layout?.info.sha256;

  for (const part of [photo, seam, wipe, caption, predictedCaption]) part.hidden = !url;
  if (url && photo.getAttribute("src") !== url) photo.src = url;
  photo.style.clipPath = `inset(0 0 0 ${wipe.value}%)`;
  seam.style.left = `${wipe.value}%`;
  caption.textContent =
    (measured?.simulated ? "simulated camera" : "camera") + (stale ? ", before the edit" : "");
}

function turn() {
  quarters = (turnsNow() + 1) % 4;
  place();
}

export function mountPreview() {
  addCommands("Picture", [["turn", ["q"], "Turn the picture", turn]]);
  put(byId("stage"), glass, problem, wipe, predictedCaption, caption);
  put(byId("transport"), commandButton("run", "▶"), slider, clock, commandButton("turn", "↺"));
  new ResizeObserver(place).observe(byId("stage"));
  /* The lanes are drawn first: they are what an edit is waiting for. */
  subscribe(["played", "time", "picture", "previous", "dither"], () =>
    busy(new Promise((resolve) => setTimeout(resolve)).then(drawPicture)),
  );
  redraw(["layout", "time"], drawClock);
  redraw(["layout", "measured"], drawMeasured);
}
