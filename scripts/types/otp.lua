---@meta
-- Reading, building, burning and verifying OTP.

---@class epdlab
local epd = { otp = {} }

---@class epdlab.Panel
local Panel = {}

---@class epdlab.OtpRange
---@field name string
---@field min_c number the controller uses the waveform where min_c < T <= max_c
---@field max_c number
---@field differential boolean Solomon's display mode 2
---@field record? integer its place in the bank; nil if it was recovered
---@field frames integer
---@field busy_ms? number
---@field vcom_v? number
---@field sha256 string
---@field waveform epdlab.Wave

---@class epdlab.OtpContent
---@field chip string
---@field origin "raw"|"recovered"
---@field layout { evidence: string, unknown: string? }
---@field blank boolean
---@field plausible boolean
---@field banks { state: string, version: string? }[]
---@field bank? integer the one in use, from 0
---@field ranges epdlab.OtpRange[]
---@field version? string hex bytes, as are the next two
---@field user_id? string
---@field display_options? string
---@field defaults { opcode: integer, bytes: string }[]
---@field vcom_v? number a Solomon controller's, after a reset
---@field temperature_c? number what the one range was picked by
---@field temperature_source? "internal"|"external"|"forced"
---@field findings epdlab.Finding[]

---Reads the factory waveform for one temperature, by default the working one, or for all.
---Raises an error if the OTP is blank or implausible, or no range matches.
---@param options? { temperature_c: number?, all: boolean?, differential: boolean? }
---@return epdlab.OtpContent
function Panel:read_waveforms(options) end

---@class epdlab.OtpDifference
---@field message string
---@field address? integer
---@field expected? integer
---@field found? integer
---@field bits? integer

---@class epdlab.OtpVerification
---@field chip string
---@field passed boolean
---@field method "read-back"|"table read-back"|"timed refresh"
---@field read_back boolean
---@field checked string[]
---@field not_checked string[]
---@field differences epdlab.OtpDifference[]
---@field difference_count integer of which the first 64 are listed

---Compares the OTP with an image. A mismatch is a result, not an error.
---@param image epdlab.OtpImage|string an image, its file, a recipe or "starter"
---@param options? { out?: string } the journal's folder; an unfinished burn there is a notice
---@return epdlab.OtpVerification
function Panel:verify_otp(image, options) end

---@class epdlab.OtpExtras
---@field vcom_v? number|"sense"
---@field display_register? string
---@field user_id? string
---@field initial_code? string
---@field bank? integer

---The bytes of an OTP, and what else a burn is to leave there.
---@class epdlab.OtpImage
---@field chip string
---@field origin "given"|"raw"|"recovered"
---@field size integer
---@field extras epdlab.OtpExtras
local OtpImage = {}

---Reads the OTP: raw on UltraChip controllers, recovered on Solomon's.
---@return epdlab.OtpImage
function Panel:read_otp() end

---Writes a raw file or Intel HEX among the results, by default as the extension says.
---@param name string
---@param options? { format: ("bin"|"hex")? }
---@return string path
function OtpImage:save(name, options) end

---@return epdlab.OtpContent
function OtpImage:decode() end

---@return string
function OtpImage:sha256() end

---The chip's whole OTP, with the blank value for unknown bytes.
---@return string
function OtpImage:bytes() end

---@class epdlab.OtpOptions
---@field chip? string where it is not the panel's
---@field format? "bin"|"hex"
---@field ignore_lint? boolean

---Opens a whole raw image, Intel HEX, a recipe or "starter".
---@param name string
---@param options? epdlab.OtpOptions
---@return epdlab.OtpImage
function epd.otp.load(name, options) end

---Builds a recipe. In a table, a range's waveform may be an epdlab.Wave.
---@param recipe table|string
---@param options? { chip: string?, ignore_lint: boolean?, quiet: boolean? } `quiet`: no notices
---@return epdlab.OtpImage
function epd.otp.build(recipe, options) end

---Decodes an image or a file, which may be a short dump. Check `plausible` before trusting it.
---@param image epdlab.OtpImage|string
---@param options? epdlab.OtpOptions
---@return epdlab.OtpContent
function epd.otp.decode(image, options) end

---Writes a recipe file among the results, if it builds. Its paths count from that file.
---@param recipe table
---@param name string
---@param options? { chip: string?, ignore_lint: boolean? }
---@return string path
function epd.otp.save_recipe(recipe, name, options) end

---The bytes that the controller's OTP has for a user ID; 0 if it has none.
---@param options? { chip: string? } where it is not the panel's
---@return integer
function epd.otp.user_id_size(options) end

---@class epdlab.BurnOptions
---@field image? epdlab.OtpImage|string an image, a file, a recipe or "starter"
---@field vcom_v? number|"sense"
---@field user_id? string hex bytes
---@field display_register? string hex bytes of Solomon's register 0x37
---@field initial_code? string hex bytes of Solomon's register 0x09
---@field bank? integer 1 is the spare
---@field spare_vcom? boolean
---@field internal_vpp? boolean
---@field new_panel? boolean this is not the panel of the journal's unfinished burn
---@field accept_unverified? boolean
---@field yes? boolean do not ask for the typed confirmation
---@field out? string the folder of the journal and the backups
---@field label? string the panel's serial number or name

---What a burn would do; it never raises VPP. An impossible plan is a result: see `possible`.
---@param options epdlab.BurnOptions
---@return table plan docs/reference.md lists the keys
function Panel:plan_otp(options) end

---Burns the OTP, which cannot be undone, and needs --allow-otp on the command line.
---Raises an error unless the verification passed; its `result` has the journal's entries.
---@param options epdlab.BurnOptions
---@return table result docs/reference.md lists the keys
function Panel:burn_otp(options) end

---What an unfinished burn on this bench left.
---@param options? { out?: string }
---@return table status docs/reference.md lists the keys
function Panel:otp_status(options) end
