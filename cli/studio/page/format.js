// Figures and names as people read and type them.

/** @param {?number} value @param {number} decimals  At most. */
export function figure(value, decimals = 1) {
  return value === null ? "?" : String(Number(value.toFixed(decimals)));
}

/** @param {?number} value @param {number} decimals */
export function signed(value, decimals = 1) {
  const text = figure(value, decimals);

  return Number(text) > 0 ? `+${text}` : text.replace("-", "−");
}

/** @param {number} byte */
export function hex(byte) {
  return byte.toString(16).toUpperCase().padStart(2, "0");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A row's or an ink's name. @param {string} name */
export function spoken(name) {
  return name === "vcom" ? "VCOM" : name.replace("_to_", " → ").replaceAll("_", " ");
}

/** @param {string} text */
export function sentence(text) {
  return /^[a-z]+[ ,:]/.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
}

/** @param {string} unit */
function plainUnit(unit) {
  return unit.toLowerCase().replace("°", "").replace("µ", "u").replace("frames", "frame");
}

/**
 * Takes either decimal mark, and after the number the unit that is asked for, but no other.
 * @param {string} text @param {?string} [unit]
 */
export function parseNumber(text, unit) {
  const [, digits, given] =
    /^([-+]?(?:0x[0-9a-f]+|\d+[.,]?\d*|[.,]\d+))\s*(m?v|k?hz|[mµu]?s|°?c|%|frames?)?$/i.exec(
      text.trim().replace("−", "-"),
    ) ?? [];
  const value = Number(digits?.replace(",", "."));

  if (Number.isNaN(value)) throw new Error(`"${text}" is not a number.`);
  if (/^[1-9]\d{0,2},\d{3}$/.test(digits))
    throw new Error(`"${text}" can be read in two ways: leave out the comma, or use a point.`);
  if (given && plainUnit(given) !== plainUnit(unit ?? ""))
    throw new Error(`"${text}" has the wrong unit: give ${unit ?? "a plain number"}.`);
  return value;
}

/** @type {Record<string, {name: string, sign: string, style: string}>} */
export const LEVELS = {
  "+": { name: "towards black", sign: "+", style: "high" },
  0: { name: "at rest", sign: "0", style: "rest" },
  "-": { name: "towards white", sign: "−", style: "low" },
  r: { name: "the red rail", sign: "r", style: "red" },
  z: { name: "floating", sign: "z", style: "float" },
  "?": { name: "undefined", sign: "?", style: "float" },
};
