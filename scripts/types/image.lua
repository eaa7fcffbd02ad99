---@meta
-- Images.

---@class epdlab
local epd = { image = {} }

---@alias epdlab.Ink "black"|"dark_grey"|"light_grey"|"white"|"red"

---Pixels count from 0 at the top left, and drawing is clipped.
---@class epdlab.Image
---@field width integer
---@field height integer
local Image = {}

---The size and inks are the panel's by default.
---@class epdlab.OpenOptions : epdlab.FitOptions
---@field width? integer
---@field height? integer
---@field red? boolean
---@field grey? boolean

---@param options? { width?: integer, height?: integer, ink?: epdlab.Ink } the panel's size, white
---@return epdlab.Image
function epd.image.new(options) end

---@param name string a pattern, or a PNG, BMP, JPEG or PNM file
---@param options? epdlab.OpenOptions
---@return epdlab.Image
function epd.image.load(name, options) end

---@return { name: string, description: string }[]
function epd.image.patterns() end

---@return epdlab.Image
function Image:copy() end

---@param x integer
---@param y integer
---@return epdlab.Ink
function Image:get(x, y) end

---@param x integer
---@param y integer
---@param ink epdlab.Ink
function Image:set(x, y, ink) end

---@param x integer
---@param y integer
---@param width integer
---@param height integer
---@param ink epdlab.Ink
---@overload fun(self: epdlab.Image, ink: epdlab.Ink)
function Image:fill(x, y, width, height, ink) end

---@param x integer
---@param y integer
---@param text string
---@param options? { size?: number, ink?: epdlab.Ink } 16 pixels to the em, black
function Image:text(x, y, text, options) end

---Writes a PNG file under --out.
---@param name string
---@return string path
function Image:save(name) end
