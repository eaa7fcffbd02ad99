// The predicted picture, and the measured one over it.
import { askPicture, newestOnly } from "./api.js";
import { byId, h, put } from "./dom.js";
import { figure } from "./format.js";
import { addCommands, commandButton } from "./keys.js";
import { scrubTo } from "./scrub.js";
import { busy } from "./status.js";
import { conditions, redraw, state, subscribe, update } from "./store.js";

const canvas = h("canvas", { role: "img", "aria-label": "The predicted picture, simulated" });
const photo = h("img", { alt: "The measured picture", hidden: true });
const glass = h("div", { id: "glass" }, canvas, photo);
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
const slider = h("input", {
  type: "range",
  id: "time",
  step: "any",
  "aria-label": "Time",
  oninput: () => scrubTo(slider.valueAsNumber * (1 + 1e-9)),
});
const clock = h("output", { class: "num" });

/** What the inks in the store were made from. @type {unknown[]} */
let madeFrom = [];
/** The turns that the user chose. @type {?number} */
let quarters = null;

async function loadInks() {
  const { waveform, panel, dither, previous, picture } = state;
  const wanted = [waveform?.chip, waveform?.colours, panel, dither, previous, picture];

  if (state.inks && wanted.every((each, i) => each === madeFrom[i])) return state.inks;
  const [before, after] = await Promise.all(
    [previous, picture].map(({ name, bytes }) =>
      askPicture("api/picture", { waveform, panel, dither, name }, bytes ? [bytes] : []),
    ),
  );
  const inks = {
    width: after.width,
    height: after.height,
    before: before.bytes,
    after: after.bytes,
  };

  madeFrom = wanted;
  update({ inks });
  return inks;
}

/** @param {{width: number, height: number, bytes: Uint8Array}} picture */
function paint({ width, height, bytes }) {
  const image = new ImageData(width, height);
  const { data } = image;

  for (let from = 0, to = 0; to < data.length; from += 3, to += 4) {
    data[to] = bytes[from];
    data[to + 1] = bytes[from + 1];
    data[to + 2] = bytes[from + 2];
    data[to + 3] = 255;
  }
  if (canvas.width !== width || canvas.height !== height) {
    Object.assign(canvas, { width, height });
    place();
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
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
  const whole = Math.floor(most) >= 0.65 * most;
  const scale = (whole ? Math.floor(most) : most) / devicePixelRatio;

  glass.style.width = `${canvas.width * scale}px`;
  glass.style.height = `${canvas.height * scale}px`;
  glass.style.rotate = `${-90 * turnsNow()}deg`;
  glass.classList.toggle("sharp", whole);
}

const drawPicture = newestOnly(async () => {
  if (!state.played) return;
  try {
    const { before, after } = await loadInks();
    const { played, time } = state;

    paint(
      await askPicture("api/moment", { waveform: played, time, ...conditions() }, [before, after]),
    );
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

  photo.hidden = wipe.hidden = caption.hidden = !url;
  if (url && photo.getAttribute("src") !== url) photo.src = url;
  photo.style.clipPath = `inset(0 0 0 ${wipe.value}%)`;
  caption.textContent =
    (measured?.simulated ? "virtual bench" : "measured") + (stale ? ", before the edit" : "");
}

function turn() {
  quarters = (turnsNow() + 1) % 4;
  place();
}

export function mountPreview() {
  addCommands("Picture", [["turn", ["q"], "Turn the picture", turn]]);
  put(byId("stage"), glass, problem, wipe, caption);
  put(byId("transport"), commandButton("run", "▶"), slider, clock, commandButton("turn", "↺"));
  new ResizeObserver(place).observe(byId("stage"));
  /* The lanes are drawn first: they are what an edit is waiting for. */
  subscribe(["played", "time", "picture", "previous", "dither"], () =>
    busy(new Promise((resolve) => setTimeout(resolve)).then(drawPicture)),
  );
  redraw(["layout", "time"], drawClock);
  redraw(["layout", "measured"], drawMeasured);
}
