---@meta
-- Captures of the bus.

---@class epdlab
local epd = {}

---@class epdlab.DecodedCommand
---@field number integer from 1, counting every folded poll
---@field time_ms? number
---@field opcode integer
---@field name string
---@field mnemonic? string
---@field bytes integer[]
---@field fields table<string, number|boolean|string>
---@field reply? integer[]
---@field reply_fields? table<string, number|boolean|string>
---@field busy_ms? number
---@field times integer

---@class epdlab.Decoding
---@field chip string "unknown" for foreign traffic
---@field chip_from "option"|"trace"|"inferred"|"foreign"
---@field also_fits string[] the controllers that fit as well as an inferred one
---@field commands epdlab.DecodedCommand[]
---@field resets { time_ms?: number, after: integer, busy_ms?: number }[]
---@field unlisted integer commands and resets past the end of the longest list
---@field findings epdlab.Finding[]
---@field luts { file: string, source: "upload"|"read", command: integer, frames: integer }[]
---@field images { file: string, command: integer, width: integer, height: integer, lut?: string }[]

---Decodes and checks a capture. `out` is a folder under --out for its waveforms and pictures.
---@param path string
---@param options? { chip?: string, panel?: string, channels?: string, spi?: 3|4, out?: string }
---@return epdlab.Decoding
function epd.decode(path, options) end
