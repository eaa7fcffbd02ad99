---@meta
-- Reading results back.

---@class epdlab
local epd = require "epdlab"

---@alias epdlab.Row table<string, number|boolean|string>

---Calls `on_row` for each row of a CSV file, even one that a spreadsheet saved, in memory that does
---not grow with the file. A row's keys are its columns in lower case, and an empty cell is nil.
---@param path string
---@param on_row fun(row: epdlab.Row, line: integer, columns: string[])
---@param text? table<string, true> the keys whose cells stay text even if they look like numbers
---@param required? string a column that marks the header; lines above it are titles
function epd.read_csv(path, on_row, text, required) end

---@param path string a JSON object or array, of up to 16 MiB
---@return table value in which null is nil
function epd.read_json(path) end

---@param path string
---@return string[]? names in natural order and without hidden files; nil if `path` is no folder
function epd.read_folder(path) end

---The shipped profiles, in order of name.
---@return epdlab.Profile[]
function epd.profiles() end
