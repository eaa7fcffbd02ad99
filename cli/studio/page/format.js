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

/** Takes either decimal mark, and a unit after the number. @param {string} text */
export function parseNumber(text) {
  const match = /^([-+]?(?:0x[0-9a-f]+|(?:\d+\.?\d*|\.\d+)))\s*(?:v|hz|ms|us|s|°?c|%)?$/i.exec(
    text.trim().replace(",", ".").replace("−", "-"),
  );

  if (!match || Number.isNaN(Number(match[1]))) throw new Error(`"${text}" is not a number.`);
  return Number(match[1]);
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
