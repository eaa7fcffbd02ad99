// Another waveform, drawn over this one and predicted under the same conditions.
import { newestOnly } from "./api.js";
import { inTurn, look } from "./history.js";
import { addCommands } from "./keys.js";
import { attempt, busy } from "./status.js";
import { state, subscribe, update } from "./store.js";

/** @param {import("./types.js").Table} waveform */
async function see(waveform) {
  const { layout, prediction } = (await busy(look({ waveform, muted: [] }))).changes;

  if (state.layout && layout.unit !== state.layout.unit)
    throw new Error(
      "Only one of the two has a known frame rate, so they share no axis: " +
        "choose a panel, or set the rate.",
    );
  return { layout, prediction };
}

/** @param {import("./types.js").Table} waveform @param {string} label */
export async function overlay(waveform, label) {
  update({ overlay: { label, waveform, ...(await see(waveform)) } });
}

const refresh = newestOnly(async () => {
  const old = state.overlay;
  const seen = old && (await attempt(() => see(old.waveform)));

  if (old && state.overlay === old) update({ overlay: seen ? { ...old, ...seen } : null });
});

function pin() {
  if (state.overlay || !state.played) return update({ overlay: null });
  return overlay(state.played, `pinned at ${new Date().toTimeString().slice(0, 5)}`);
}

export function mountOverlay() {
  addCommands("View", [["pin", ["c"], "Pin this as the overlay, or clear it", () => inTurn(pin)]]);
  subscribe(["panel", "film", "temperatureC", "updates", "intervalS"], refresh);
}
