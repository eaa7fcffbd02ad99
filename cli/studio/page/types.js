// What the server sends. epdlab/wave_layout.h and epdlab/wave_predict.h say what the keys mean.

/** @typedef {Record<string, any>} Table  The table of a .lut file. */
/** @typedef {Record<string, any>} Step  One step of epd_wave_edit(). */
/** @typedef {[number, number, number][]} Bits  Opcode, byte and mask. */
/** @typedef {{row: string, group: number, phase: number}} Place  Counted from 1. */

/**
 * @typedef {{level: string, frames: number, start: number, length: number, plays: number,
 *   period: number, level_bits: Bits, frames_bits: Bits}} Phase
 * @typedef {{start: number, end: number, times: number, pair_times: number[], frame: number,
 *   frame_hz: ?number, muted: boolean, dead: boolean, bits: Bits, phases: Phase[]}} Group
 * @typedef {{name: string, copy_of: ?string, unused: boolean, net_vs: ?number, net_frames: ?number,
 *   levels: {symbol: string, volts: ?number}[], charge: number[][], groups: Group[]}} Row
 * @typedef {{key: string, unit: ?string, value: ?number, code: ?number, stated: boolean,
 *   bits: Bits}} Setting
 * @typedef {{rule: string, severity: string, message: string, place: ?string, phases: Place[],
 *   fix: ?Step}} Finding
 * @typedef {{name: string, chip: string, kind: string, colours: string, frames: number,
 *   busy_ms: ?number, busy_ms_reason: ?string, gates: ?number, sha256: string,
 *   assumptions: string[]}} Info
 * @typedef {{groups: number, phases: number, frames: number, times: number, pair_times: number,
 *   shared_timing: boolean, group_rates: boolean}} Limits
 * @typedef {{info: Info, unit: string, length: number, limits: Limits, rows: Row[],
 *   settings: Setting[], registers: {opcode: number, bytes: number[], lines: number[]}[],
 *   findings: Finding[]}} Layout
 */

/**
 * @typedef {{from: string, to: string, row: ?string, l_star: number, a_star: number, rgb: number[],
 *   trace: ?number[]}} Transition
 * @typedef {{transitions: Transition[], ghosting_l_star: number, contrast: number,
 *   assumptions: string[]}} Prediction
 * @typedef {{label: string, simulated?: boolean, busyMs?: ?number, pictureUrl?: ?string,
 *   sha256?: string, transitions?: Reading[]}} Measured
 * @typedef {{from?: string, to: string, l_star: number, trace?: number[][]}} Reading  The trace has
 *   [ms, L*].
 */

/**
 * @typedef {{name: string, bytes: ?Uint8Array}} Picture  A pattern has no bytes.
 * @typedef {{name: string, bytes?: Uint8Array, chip?: string, kind?: string, colours?: string,
 *   layout?: string, arrays?: string[], defines?: string[], registers?: string[],
 *   frame_hz?: number, gates?: number}} Source  A file in the folder, or with bytes a dropped one.
 * @typedef {{name: string, line: number, length: ?number, form: string, chip: ?string,
 *   problem: ?string, default: boolean}} Candidate
 * @typedef {{name: string, description: string, chips: string[]}} Panel
 * @typedef {{folder: string, source: ?Source, panel: string, film: string, panels: Panel[],
 *   chips: string[], formats: string[], patterns: {name: string, description: string}[]}} Catalogue
 */

export {};
