---@meta
-- A camera as the meter, and its photos.

---@class epdlab
local epd = {}

---In panel pixels from 0,0, by place or by name. Other keys are ignored.
---@alias epdlab.Region integer[]|{ x: integer, y: integer, width: integer, height: integer }

---Each is { x, y, frame_x, frame_y }, from the top left corner of the top left pixel.
---@alias epdlab.Points number[][]

---@class epdlab.CameraInfo
---@field ready boolean false before the set-up; then only `source` is given
---@field source table the device, its format and its locked controls
---@field refreshes integer that the last set-up took: 1, or 0 if the rig held
---@field relative boolean
---@field assumed_white_pct number what the chart's white reads as, while figures are relative
---@field corners epdlab.Points
---@field scale number frame pixels to a panel pixel
---@field error_px number median error of the chart's corners, in panel pixels
---@field blur_px number standard deviation of an edge's spread, in panel pixels
---@field tone "assumed"|"exposures"|"tiles"
---@field shading "panel"|"card"
---@field follows_lamp boolean
---@field sees_movement boolean

---A fault of the picture raises an error whose reason starts with glare:, clipping:, blur:, moved:,
---exposure: or not found:.
---@class epdlab.Camera
local Camera = {}

---The meter's camera, or nil for another kind of meter.
---@return epdlab.Camera?
function epd.camera() end

---@class epdlab.CameraOptions
---@field waveform? epdlab.Wave|string draws the chart; by default OTP's, or `full` if that is blank
---@field afresh? boolean show the chart even if the rig holds
---@field points? epdlab.Points four or more, in place of the search
---@field tiles? number[][] a grey scale: { frame_x, frame_y, width, height, reflectance_pct } each

---Shows the chart, unless the rig holds. A script's first panel:show does this by itself.
---@param options? epdlab.CameraOptions
---@return epdlab.CameraInfo
function Camera:set_up(options) end

---Whether the rig of this or an earlier run fits a frame that is taken now. It shows nothing.
---@return boolean
function Camera:holds() end

---@return epdlab.CameraInfo
function Camera:info() end

---Asks for a plain card over the panel, and takes the shading from that.
function Camera:use_card() end

---A frame as the camera gives it, to aim by, or to find points and tiles in. It needs no set-up.
---@param name string a PNG file, under --out
---@return string path
function Camera:save_frame(name) end

---@param options? { frames: integer? } how many to average, up to 64
---@return epdlab.Photo
function Camera:take(options) end

---@class epdlab.Photo
---@field width integer the panel's
---@field height integer
---@field relative boolean
---@field scale number frame pixels to a panel pixel
---@field blur_px? number
---@field lamp number the light now over the light at the set-up
local Photo = {}

---A picture file as sRGB, with its shading. The size is the panel's, unless it is given.
---@param path string
---@param options { points: epdlab.Points, width: integer?, height: integer? }
---@return epdlab.Photo
function epd.load_photo(path, options) end

---@param region epdlab.Region
---@return epdlab.Reading
function Photo:read(region) end

---@param regions epdlab.Region[]
---@return epdlab.Reading[]
function Photo:read_all(regions) end

---Pixel x,y is at y * width + x + 1. One that is clipped or out of the frame is NaN.
---@param options? { axis: "l_star"|"reflectance_pct"|"a_star"|"b_star"?, flatten: boolean? }
---@return number[]
function Photo:pixels(options) end

---@class epdlab.PhotoOptions
---@field flatten? boolean false keeps the shading
---@field zoom? integer up to 8
---@field marks? epdlab.Region[] each gets a frame round it

---The rectified picture.
---@param options? epdlab.PhotoOptions
---@return string bytes of a PNG file
function Photo:png(options) end

---@param name string a PNG file, under --out
---@param options? epdlab.PhotoOptions
---@return string path
function Photo:save(name, options) end

---Frees its frame now.
function Photo:close() end

---@class epdlab.Defect : { x: integer, y: integer, width: integer, height: integer }
---@field kind "line"|"cluster"|"blotch"|"dust"|"shadow"
---@field on "white"|"black" the photo that shows it
---@field lines? integer side by side
---@field pixels? integer of a cluster or of dust
---@field l_star? number the depth of a blotch or a shadow

---@class epdlab.Defects
---@field defects epdlab.Defect[] about 32 of a kind at most
---@field dead_lines integer
---@field cluster_pixels integer this and the rest are of the largest
---@field dust_pixels integer
---@field blotch_l_star number
---@field shadow_l_star number

---Raises a fault of the picture, or resolution:, noise: or contrast:, if the photos cannot decide.
---Blotches are read at their full depth from blotch_px (12) across, and listed over blotch_l_star.
---@param white epdlab.Photo of the panel all white
---@param black epdlab.Photo
---@param options? { blotch_px: integer?, blotch_l_star: number? }
---@return epdlab.Defects
function epd.find_defects(white, black, options) end
