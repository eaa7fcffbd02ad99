---@meta epdlab.internal
-- What the shipped modules need from C. It is not part of the Lua API: any release may change it.

local internal = { disk = {}, line = {}, plan = {} }

-- Files that outlast a crash. Paths are as given, and not under --out.

---@param value any
---@return string json with its keys sorted
function internal.disk.json(value) end

---@param columns string[]
---@param rows table[] keyed by column; other keys are left out
---@return string lines as a log would have them, without a header
function internal.disk.csv(columns, rows) end

---@param bytes string
---@return string hex
function internal.disk.sha256(bytes) end

---@param path string
---@return string sha256 of the file's bytes
function internal.disk.file_sha256(path) end

---@return string name of this computer
function internal.disk.host() end

---@return string? name of the account that this runs as
function internal.disk.user() end

---Makes a folder and any missing parents.
---@param path string
function internal.disk.make_folder(path) end

---Writes a file whole or not at all, and waits for the disk.
---@param path string
---@param content string
function internal.disk.replace(path, content) end

---Adds to a file that exists, whole or not at all, and waits for the disk. Writers must take turns.
---@param path string
---@param twin string a copy that this keeps; remove it whenever `path` is written in another way
---@param content string
function internal.disk.append(path, twin, content) end

---Removes the half-written files that killed writers have left in a folder.
---@param folder string
function internal.disk.sweep(folder) end

---@class epdlab.Lock
local Lock = {}

---Holds a file, made if need be, until it is closed or the process dies.
---@param path string
---@param seconds? number how long to wait for another holder; not at all by default
---@return epdlab.Lock? lock nil if another still has it
function internal.disk.lock(path, seconds) end

---Makes the file own this much of the disk.
---@param bytes integer
function Lock:allocate(bytes) end

---Fills the file, renames it to a path that must not exist, and closes it.
---If the path exists, the error has the `code` "exists".
---@param path string
---@param content string
function Lock:publish(path, content) end

---Lets the file go.
function Lock:close() end

-- The production line

---@return table? request what `epdlab station` or `studio` was asked; nil in any other script
function internal.line.request() end

---Turns the high voltage off, puts the panel to sleep and closes it. Earlier panel, meter and
---chamber objects then raise errors. Raises one itself if the voltage may still be on.
function internal.line.release_panel() end

---Releases the panel and makes ready for another, which on the virtual bench is a new one.
---@param sim_set string[] its KEY=VALUE settings, after those of --sim-set
function internal.line.swap_panel(sim_set) end

---Releases the panel, and raises an error unless the adapter answers.
function internal.line.check_adapter() end

---As pcall, with one result. While interrupts are held, only the library's waits raise them.
---@param hold_interrupts boolean
---@param call function
---@return boolean ok
---@return any result or the error
function internal.line.protect(hold_interrupts, call) end

---Holds interrupts from now on, except inside `protect(false, ...)`.
function internal.line.hold_interrupts() end

---@return integer? columns of the terminal on standard output, as it is now; nil if there is none
---@return integer? rows
function internal.line.columns() end

---Keeps notes from the screen from now on, or lets them through again.
---@param hold boolean
---@return string[] notes that were held since the last call
function internal.line.hold_notes(hold) end

---@param name string
---@return string? path in the user's state folder, if there is one
function internal.line.state_folder(name) end

---@return boolean interrupted
function internal.line.is_stopping() end

---@return number seconds by the host's steady clock, even on the virtual bench
function internal.line.clock() end

---Writes text without a line end, in colour where the console has it.
---@param style "strong"|"good"|"bad"|"doubtful"|"fault"
---@param text string
function internal.line.print(style, text) end

---@param path string a file in any encoding
---@param max_mib? integer its size limit, 64 by default
---@return string text UTF-8, with \n line ends
---@return boolean is_code_page Windows-1252 had to be assumed
function internal.line.read_text(path, max_mib) end

---Splits a CSV file, and passes each row that is not blank.
---@param path string
---@param separator string
---@param on_row fun(cells: string[], line: integer)
---@param first_line? integer
---@param last_line? integer with it, a quote that is never closed is no error
function internal.line.read_rows(path, separator, on_row, first_line, last_line) end

---@param text string a number as a spreadsheet saves it
---@return number? with_point its value if the decimal mark is a point
---@return number? with_comma
function internal.line.number(text) end

---@param pattern string a POSIX extended regular expression
---@param texts string[]
---@return integer? place of the first text that does not match as a whole
---@return string? problem with the pattern
function internal.line.first_mismatch(pattern, texts) end

---@param value table
---@return string json on one line, in ASCII
function internal.line.encode(value) end

---@param json string
---@return table? value nil if the text is not JSON
function internal.line.decode(json) end

---@class epdlab.Child
local Child = {}

---Starts a program, with no shell. It gets SIGHUP when this process ends, however that happens.
---@param words string[] the program and its arguments
---@return epdlab.Child
function internal.line.start(words) end

---Waits until any source has something to say, or a signal comes.
---@param sources ("input"|epdlab.Child)[] "input" is standard input
---@param seconds number at most
---@return table<integer, string|false> bytes by the source's place; false at its end
function internal.line.receive(sources, seconds) end

---Writes to its standard input, without blocking.
---@param text string
function Child:send(text) end

---Sends it SIGTERM.
function Child:terminate() end

---Kills it and whatever it started.
function Child:kill() end

---Sends it SIGTERM, waits up to 5 s, and then kills it.
function Child:close() end

-- Results and records

---Makes the table warn when the user's code reads a misspelt field of it.
---@generic T: table
---@param result T
---@param names? string[] fields that may be absent, besides those that are annotated
---@return T result
function internal.watch_fields(result, names) end

---What the command line said beyond epd.run.info().settings, by the options' names. `words` are the
---script's arguments, `folder` is the current one, and `library` holds the shipped modules.
---@return table
function internal.command_line() end

-- Test plans

---Compiles a test plan.
---@param name string a file, or a shipped plan
---@return function chunk
---@return string path
function internal.plan.find(name) end

---Calls the function, and stops it, even in a loop or a wait, once the time is up by the bench's
---clock or the host's. Waiting for a person's answer does not count. Calls do not nest.
---@param seconds number
---@param call function
---@return "returned"|"raised"|"late" how it ended
---@return any error if it raised one
function internal.plan.within(seconds, call) end

---Turns the high voltage off, without opening a panel that is not open.
function internal.plan.power_off() end

---@return boolean camera whether the meter is one; this does not open it
function internal.plan.has_camera() end

---Raises an error if this bench could never burn.
---@return boolean allowed whether --allow-otp was given
function internal.plan.may_burn() end

return internal
