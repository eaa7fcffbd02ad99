---@meta
-- Meters, their calibration, and colorimetry.

---@class epdlab
local epd = { colour = {} }

---What was not measured is nil.
---@class epdlab.Reading
---@field reflectance_pct? number
---@field l_star? number
---@field a_star? number
---@field b_star? number
---@field cie_x? number
---@field cie_y? number
---@field cie_z? number
---@field relative? boolean only a camera has it: true until it is calibrated, but a* and b* stay so

---@class epdlab.Meter
---@field name string
---@field present boolean false if the bench has no meter; readings are then empty
local Meter = {}

---The bench's meter. An argument takes its place for the rest of the script.
---@param own? function|{ read: function, name: string? }
---@return epdlab.Meter
function epd.meter(own) end

---@return epdlab.Reading
function Meter:read() end

---@param options? { tile: number|number[]?, valid_h: number? } the tile in per cent, or X, Y, Z
function Meter:calibrate(options) end

---@class epdlab.Drift
---@field tile_pct number as stated
---@field reflectance_pct number as read now
---@field drift_pct number of the stated value, in the channel that moved most
---@field limit_pct number
---@field passed boolean

---Reads the white tile again. Drift beyond the limit withdraws the calibration.
---@param limit_pct? number 1 by default
---@return epdlab.Drift
function Meter:check_drift(limit_pct) end

---The calibration in use; nil before the first raw reading, and for a meter that gives none.
---@return { meter: string, date: string, expires: string?, file: string?, tile: table }?
function Meter:calibration() end

---@param reflectance_pct? number
---@return number? l_star
function epd.colour.l_star(reflectance_pct) end

---@param l_star? number
---@return number? reflectance_pct
function epd.colour.reflectance_pct(l_star) end

---@param white_pct? number
---@param black_pct? number
---@return number? ratio nil unless black is above zero
function epd.colour.contrast(white_pct, black_pct) end

---From CIE XYZ under D50, with Y in per cent.
---@param x? number
---@param y? number
---@param z? number
---@return epdlab.Reading
function epd.colour.from_xyz(x, y, z) end
