---@meta
-- Probing, self-tests, temperature and VCOM.

---@class epdlab
local epd = { chip = {} }

---@class epdlab.Panel
local Panel = {}

---@class epdlab.ProbeFinding
---@field check "adapter"|"loop_back"|"data_line"|"busy"|"controller"
---@field observed string
---@field fault boolean
---@field evidence string
---@field advice? string what to try, for a fault

---@class epdlab.Probe
---@field chip? string nil if it cannot tell
---@field family? "ultrachip"|"solomon"
---@field candidates string[]
---@field reason? string why it cannot tell
---@field panel? string
---@field expected_chip? string
---@field matches? boolean
---@field passed boolean no fault, a known controller, and the profile's if there is one
---@field findings epdlab.ProbeFinding[]

---Tests the adapter and the wiring, and identifies the controller, which it resets.
---@return epdlab.Probe
function epd.probe() end

---Probes, and raises an error unless the controller is the profile's, in that very revision.
function Panel:confirm_chip() end

---How long this controller takes to power on and off, as GxEPD2 measured it; no datasheet says.
---@return integer? on_ms
---@return integer? off_ms
function Panel:known_power_ms() end

---Chooses the sensor for readings and OTP refreshes. Resets the controller.
---@param options? { sensor?: "internal"|"external", offset_c?: integer }
function Panel:set_sensor(options) end

---@class epdlab.Temperature
---@field celsius number
---@field source "internal"|"external"|"forced"
---@field offset_c integer
---@field read_back boolean it came from the controller
---@field evidence epdlab.Evidence

---The temperature that picks the OTP waveform: the forced one, or else the sensor's.
---@return epdlab.Temperature
function Panel:working_temperature() end

---@class epdlab.Vcom
---@field volts? number
---@field code? integer
---@field seconds? integer of sensing
---@field read_back boolean it came from the controller
---@field evidence epdlab.Evidence

---Measures the glass's VCOM. Raises "unsupported" where the result cannot be read back.
---@param options? { seconds?: integer, waveform?: epdlab.Wave|string }
---@return epdlab.Vcom
function Panel:sense_vcom(options) end

---Overrides the profile's and the waveform's VCOM, across resets.
---@param volts? number nil ends the override
---@param options? { read_back?: boolean }
---@return epdlab.Vcom
function Panel:set_vcom(volts, options) end

---@class epdlab.Check
---@field name "data_line"|"status"|"panel_break"|"hv_ready"|"low_supply"|"ram"
---@field verdict "pass"|"fail"|"unsupported"|"inconclusive"
---@field evidence epdlab.Evidence
---@field detail string

---Runs the self-tests. A failed one is a result; a fault in the wiring raises "device".
---@return { passed: boolean, checks: epdlab.Check[] }
function Panel:check() end

---What each operation rests on.
---@param chip? string by default every controller
---@return { chip: string, operation: string, evidence: epdlab.Evidence, unknown?: string }[]
function epd.chip.evidence(chip) end
