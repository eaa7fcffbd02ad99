// What the tests of the editor share.
import { epdlab } from "../support/studio.mjs";

/** Waits until the page has drawn all that was asked of it. */
export function settled(page) {
  return page.waitForFunction(() => document.body.matches("[data-ready]:not([data-busy])"));
}

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  await settled(page);
}

/** Types into a box, and presses Enter. */
export async function type(page, name, text) {
  await page.fill(`input[name=${name}]`, text);
  await press(page, "Enter");
}

export function phase(page, row, group, number) {
  return page.locator(`.phase[data-row=${row}][data-group="${group}"][data-phase="${number}"]`);
}

/** Drops a file on the page, as from a file manager. */
export async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([fileName, content]) => {
      const transfer = new DataTransfer();

      transfer.items.add(new File([Uint8Array.from(content)], fileName));
      return transfer;
    },
    [name, [...bytes]],
  );

  await page.dispatchEvent("body", "drop", { dataTransfer });
}

/** The frames that the header shows. */
export async function frames(page) {
  return Number(/(\d+) frames?/.exec(await page.textContent("#total .dim"))[1]);
}

export function info(...args) {
  return JSON.parse(epdlab("lut", "info", ...args, "--json"));
}
