---@meta
-- Waveforms.

---@class epdlab
local epd = { wave = {} }

---@class epdlab.Wave
---@field name string
---@field chip string
---@field kind "absolute"|"differential"
---@field colours "bw"|"bwr"|"grey"
---@field frames integer of the longest row
---@field sha256 string SHA-256 of its register writes
---@field untried boolean marked as never having driven a real panel
local Wave = {}

---@class epdlab.WaveOptions
---@field chip? string
---@field kind? "absolute"|"differential"
---@field colours? "bw"|"bwr"|"grey"
---@field layout? "black-white"|"three-colour" the table's, where its controller has two
---@field arrays? string[] names or patterns that pick tables out of source code
---@field defines? string[] "NAME" or "NAME=VALUE", for what source code leaves open

---What a driver sets outside its table, besides.
---@class epdlab.WaveLoadOptions: epdlab.WaveOptions
---@field registers? string[] each a register and its bytes in hex, as "30=3A"
---@field frame_hz? number
---@field gates? integer the panel's by default

---@class epdlab.Candidate
---@field name string what picks it in `arrays`
---@field line integer
---@field length? integer in bytes
---@field form "array"|"row"|"set"|"commands"|"settings"
---@field chip? string the likely controller
---@field arrays string[] the arrays that it is made of
---@field problem? string why it would not load
---@field default boolean whether it is taken when none is named

---@class epdlab.PulseOptions
---@field frames? integer
---@field ms? number instead of frames
---@field volts? number 15 by default
---@field frame_hz? number about 50 by default
---@field chip? string the panel's by default
---@field gates? integer the panel's by default

---@return (epdlab.Wave|epdlab.HiddenWaveform)? waveform the user's --lut, or nil
function epd.lut() end

---@param name string a file in any readable form, or "full" or "fast"
---@param options? epdlab.WaveLoadOptions what the file leaves open
---@return epdlab.Wave
function epd.wave.load(name, options) end

---The tables in a driver's source that could be waveforms.
---@param path string
---@param options? epdlab.WaveOptions
---@return epdlab.Candidate[]
function epd.wave.candidates(path, options) end

---@param description table what a .lut file holds
---@return epdlab.Wave
function epd.wave.new(description) end

---One pulse that drives each pixel towards black or white. It is not DC-balanced, unlike the
---family "pulse" of epd.wave.generate, which first pays for it with the opposite pulse.
---@param options epdlab.PulseOptions
---@return epdlab.Wave
function epd.wave.pulse(options) end

---Each family takes only its own keys. A time is given in ms or in frames, not both.
---@class epdlab.GenerateOptions
---@field chip? string the panel's by default
---@field gates? integer the panel's by default
---@field name? string
---@field volts? number both rails: 15, or the chip's most
---@field frame_hz? number 50 by default
---@field vcom_v? number by default the panel keeps its own
---@field rest_frames? integer
---@field drive_ms? number all but pulse
---@field drive_frames? integer
---@field shake_cycles? integer full, grey and red
---@field shake_ms? number full
---@field shake_frames? integer
---@field light_grey_ms? number grey
---@field light_grey_frames? integer
---@field dark_grey_ms? number grey
---@field dark_grey_frames? integer
---@field overlap? boolean grey
---@field red_v? number red
---@field red_ms? number red, in each cycle
---@field red_frames? integer
---@field red_cycles? integer red
---@field ms? number pulse
---@field frames? integer
---@field balanced? boolean pulse; true by default

---A DC-balanced waveform from a few parameters.
---@param family "full"|"fast"|"differential"|"grey"|"red"|"pulse"
---@param options? epdlab.GenerateOptions
---@return epdlab.Wave
function epd.wave.generate(family, options) end

---@param chip? string whose defaults to give; the panel's by default
---@return { name: string, summary: string, parameters: table[] }[]
function epd.wave.families(chip) end

---A new waveform with every phase this much longer. What was DC-balanced stays so.
---@param factor number from 0.01 to 100
---@param options? { quiet?: boolean } no notice of what was rounded
---@return epdlab.Wave
function Wave:scale_time(factor, options) end

---A new waveform with other rails, VCOM, frame rate, name, notes or kind.
---@param values table keys of a .lut file
---@return epdlab.Wave
function Wave:set(values) end

---A new waveform without one group.
---@param number integer from 1
---@return epdlab.Wave
function Wave:drop_group(number) end

---A new waveform with the least drive in front that balances it for its kind.
---@return epdlab.Wave
function Wave:rebalance() end

---@param gates? integer the panel's by default
---@return number? ms nil where the frame rate is undocumented
---@return string? why the reason for nil, or an assumption behind the figure
function Wave:busy_ms(gates) end

---@return table description to change and give to epd.wave.new
function Wave:table() end

---@return { opcode: integer, bytes: integer[] }[]
function Wave:registers() end

---Writes a .lut file under --out.
---@param name string
---@return string path
function Wave:save(name) end

---The waveform as a driver's source, a listing or bytes. `output` also writes it under --out.
---@param format "c"|"python"|"rust"|"devicetree"|"hex"|"bin"|"lut"
---@param options? { name?: string, output?: string } `name` is the identifier of the arrays
---@return string content
---@return string? path
function Wave:export(format, options) end

---A copy of a driver's source with the waveform in place of one table, in its form and length.
---@param source string
---@param options? { arrays?: string[], defines?: string[], chip?: string, output?: string }
---@return string content
---@return string? path
function Wave:export_into(source, options) end

---@class epdlab.Conversion
---@field from { chip: string, frames: integer, busy_ms: number? }
---@field to { chip: string, frames: integer, busy_ms: number? }
---@field changes { what: string, message: string }[] what was rounded, assumed or dropped

---The same volts against time on another controller. Raises an error for what cannot fit.
---@param chip string
---@param options? { gates?: integer, trade_voltage?: boolean } `gates` defaults to the panel's
---@return epdlab.Wave
---@return epdlab.Conversion
function Wave:convert(chip, options) end

---@param options? { gates?: integer }
---@return table info `frames`, `busy_ms`, `rails`, and `rows` with their net charge, as `lut info`
function Wave:info(options) end

---What the film feels, source minus VCOM. Raises "unsupported" if a time or a voltage is unknown.
---@param row string such as "white" or "black_to_white"
---@param options? { gates?: integer }
---@return epdlab.FilmStep[]
function Wave:steps(row, options) end

---@param options? { gates?: integer, width?: integer, unicode?: boolean }
---@return string text a timeline for each row, then the groups, as `lut show`
function Wave:sketch(options) end

---Writes a chart under --out.
---@param name string ending in .svg or .png
---@param options? { gates?: integer, title?: string }
---@return string path
function Wave:plot(name, options) end

---@param options? { gates?: integer, title?: string }
---@return string svg that chart, as an element for an HTML page
function Wave:svg(options) end

---@class epdlab.Diff
---@field same boolean
---@field unit "ms"|"frames"
---@field differences table[]
---@field rails table[] the time on each rail, for each row that differs
---@field notes table[]

---@param other epdlab.Wave|string
---@param options? { gates?: integer }
---@return epdlab.Diff
function Wave:diff(other, options) end

---@class epdlab.LintOptions
---@field gates? integer by default the panel's
---@field timeout_ms? number how long the product's driver waits for BUSY

---Checks the waveform, against the limits of --panel if there is one.
---@param options? epdlab.LintOptions
---@return epdlab.Finding[] findings
---@return boolean passed true unless a finding is an error
function Wave:lint(options) end

---Checks each waveform, and that together they cover the panel's temperatures.
---@param waveforms (epdlab.Wave|string)[]
---@param options? epdlab.LintOptions
---@return epdlab.Finding[] findings
---@return boolean passed true unless a finding is an error
function epd.wave.lint_set(waveforms, options) end

---@return { rule: string, severity: string, summary: string }[] rules each with its worst severity
function epd.wave.lint_rules() end
