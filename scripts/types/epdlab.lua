---@meta epdlab
-- The module `epdlab`, for editors that use the Lua language server. The files beside this one
-- add to it, a topic each. None of them is ever run.

---@class epdlab
---@field version string
---@field simulated boolean whether the bench is virtual
local epd = {}

---What pcall gives for an error of the library. It reads as its message in tostring and `..`.
---@class epdlab.Error
---@field status "failed"|"input"|"unsupported"|"device"|"system"|"interrupted"
---@field message string "FILE:LINE: REASON"
---@field reason string
---@field cause? string from epd.wave.pulse: why the controller cannot give `volts`
---@field result? table as given to epd.fail

---@class epdlab.Finding
---@field rule string
---@field severity "error"|"warning"|"note"
---@field message string
---@field place? string

-- The run

---The user's KEY=VALUE arguments, each with the type of its default. Call it first.
---@generic T: table
---@param defaults T
---@param words? string[] KEY=VALUE texts to read in place of the user's
---@return T
function epd.args(defaults, words) end

---Counts, or walks a list, and shows how far the loop is. Gives each value and its place from 1.
---@param from number
---@param to number
---@param step? number|string 1 by default; or the label
---@param label? string
---@return fun(): number, integer
---@overload fun(list: any[], label?: string): fun(): any, integer
function epd.progress(from, to, step, label) end

---Waits by the bench's clock, which is virtual on the virtual bench.
---@param seconds number
function epd.sleep(seconds) end

---@return number seconds since the run began, by the bench's clock
function epd.now() end

---A warning or an assumption, on standard error.
---@param message string
function epd.notice(message) end

---@param question string
---@return string? answer nil if there is nobody to ask
function epd.ask(question) end

---Ends the run with exit status 1: the thing under test failed.
---@param message string
---@param result? table what --json prints
function epd.fail(message, result) end

---Writes a file under --out, whole or not at all.
---@param name string
---@param content string
---@return string path
function epd.save(name, content) end

-- Logs

---@class epdlab.Log
---@field path string
local Log = {}

---Starts a CSV file under --out. It always has `bench`, which fills itself, as do `time` and
---`panel` where they are listed.
---@param name string
---@param columns string[]
---@param options? { append?: boolean } add to the file if it is there, with the same columns
---@return epdlab.Log
---@return table<string, string>[]? rows with `append`, those that it has, as text
function epd.csv(name, columns, options) end

---@param rows integer how many to keep
function Log:truncate(rows) end

---@param values table<string, string|number|boolean> a column that is left out stays empty
function Log:row(values) end

---Waits until the rows would survive a power cut.
function Log:sync() end

function Log:close() end

return epd
