---@meta
-- The panel: its profile, pictures on it, and its power.

---@class epdlab
local epd = {}

---@class epdlab.Limit
---@field min? number
---@field typical? number
---@field max? number

---A waveform in OTP that the profile names. It can be shown, and has no table.
---@class epdlab.HiddenWaveform
---@field hidden "full"|"fast"|"partial"|"grey"
---@field name string for logs, as "otp fast"
---@field temperature_c integer that the controller is told
---@field kind "absolute"|"differential"
---@field colours "bw"|"bwr"|"grey"
---@field grey_codes? integer[]

---@class epdlab.Profile
---@field name string
---@field description string
---@field source? string where its facts come from
---@field sold_as? string[] names on its box
---@field chip string
---@field width integer
---@field height integer
---@field red boolean
---@field update_interval_s? number the least time between updates that its sheet asks for
---@field hidden_waveforms? table<string, epdlab.HiddenWaveform>
---@field temperature_c? epdlab.Limit
---@field supply_v? epdlab.Limit
---@field white_reflectance_pct? epdlab.Limit
---@field contrast? epdlab.Limit
---@field update_ms? epdlab.Limit
---@field white_l_star? epdlab.Limit
---@field black_l_star? epdlab.Limit
---@field red_l_star? epdlab.Limit
---@field red_a_star? epdlab.Limit
---@field drift_l_star? epdlab.Limit
---@field ghosting_l_star? epdlab.Limit

---@class epdlab.FitOptions
---@field dither? boolean
---@field threshold? number above 0 and up to 1
---@field rotate? "auto"|0|90|180|270
---@field fit? "none"|"contain"|"cover"|"stretch"|"centre"
---@field invert? boolean

---@class epdlab.ShowOptions : epdlab.FitOptions
---@field waveform? epdlab.Wave|epdlab.HiddenWaveform|string as --lut takes; by default OTP's
---@field differential? boolean without a waveform: OTP's differential update
---@field previous? epdlab.Image|string what the glass shows, if not this run's last picture
---@field keep_power? boolean leave the high voltage on for the next refresh
---@field ignore_lint? boolean drive the waveform even if it has lint errors
---@field record? boolean show only: sample the meter during the refresh, into `trace`
---@field window? integer[]|{ x: integer, y: integer, width: integer, height: integer } from 0,0

---@alias epdlab.Evidence "datasheet"|"public drivers"|"assumed"|"none"

---@class epdlab.Refresh
---@field temperature_source? "internal"|"external"|"forced"|"assumed" nil unless from OTP
---@field forced_temperature_c? number what the controller was told, if forced or assumed
---@field hidden? string which of the profile's hidden waveforms played
---@field vcom_v? number the override, if one is known to have applied
---@field redrew_outside boolean pixels outside the window were driven too
---@field evidence epdlab.Evidence
---@field busy_ms number the refresh alone
---@field power_on_ms? number
---@field power_off_ms? number
---@field host_ms number busy_ms by the host's clock
---@field predicted_ms? number busy_ms by the waveform
---@field stalled boolean the host stalled, so the times are upper bounds
---@field trace? { ms: number, reflectance_pct: number, l_star: number }[] with `record`
---@field usb { writes: integer, reads: integer, bytes_out: integer }

---@class epdlab.Panel
---@field profile epdlab.Profile
local Panel = {}

---The profile that --panel names. Touches no hardware.
---@return epdlab.Profile
function epd.profile() end

---Opens the adapter, and resets the panel the first time.
---@return epdlab.Panel
function epd.panel() end

---Loads the picture and refreshes.
---@param picture epdlab.Image|string an image, a pattern or a file
---@param options? epdlab.ShowOptions
---@return epdlab.Refresh
function Panel:show(picture, options) end

---@param picture epdlab.Image|string
---@param options? epdlab.ShowOptions
function Panel:load(picture, options) end

---@return epdlab.Refresh
function Panel:refresh() end

---@return number? ms nil if it was on
function Panel:power_on() end

---@return number? ms nil if it was off
function Panel:power_off() end

---Deep sleep, until the next call that needs the controller.
function Panel:sleep() end

function Panel:reset() end

---Raises "unsupported" without a sensor, and "device" if the data line is open or stuck.
---@return number celsius
function Panel:temperature() end

---Makes the controller choose its OTP waveform for this temperature.
---@param celsius? number nil returns to the sensor
function Panel:force_temperature(celsius) end
