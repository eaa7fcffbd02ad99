-- The command line that repeats a run. Its paths are whole, so that it works from any folder.
local epd = require "epdlab"
local internal = require "epdlab.internal"

local command = {}

-- From internal.command_line(). Every key of a record's settings is an option too.
local NOT_IN_SETTINGS = { "panel", "meter", "calibration", "chamber", "chip", "array", "define",
  "kind", "colours", "layout", "allow_otp" }
local WAVEFORM_ARGUMENTS = { a = true, b = true, fast = true } -- of the shipped scripts
local NO_FILES = { full = true, fast = true, otp = true, factory = true }

---@param path string
---@param folder? string the one that it is relative to
---@return string
function command.absolute(path, folder)
  if path:find("^/") or not folder then
    return path
  end
  return folder:gsub("/$", "") .. "/" .. path:gsub("^%./+", "")
end

local function is_file(path)
  local file <close> = not NO_FILES[path:lower()] and io.open(path) or nil
  return file ~= nil and not epd.read_folder(path)
end

local function typed(value)
  if type(value) ~= "table" then
    return math.type(value) and ("%.15g"):format(value) or tostring(value)
  end
  local parts = {}
  for i, item in ipairs(value) do
    parts[i] = typed(item)
  end
  return table.concat(parts, ",")
end

local function add_options(words, options)
  local keys = {}
  for key in pairs(options) do
    table.insert(keys, tostring(key))
  end
  table.sort(keys)
  for _, key in ipairs(keys) do
    -- A station file may name an adapter, which --sim leaves alone.
    local given = not (key == "device" and options.sim) and options[key]
    for _, value in ipairs(type(given) == "table" and given or { given or nil }) do
      table.insert(words, "--" .. key:gsub("_[cv]$", ""):gsub("_", "-"))
      words[#words + 1] = value ~= true and typed(value) or nil
    end
  end
  return words
end

local function options_of_this_run(info, given)
  local options = { sim = epd.simulated, lut = info.lut }
  for _, key in ipairs(NOT_IN_SETTINGS) do
    options[key] = given[key]
  end
  for key, value in pairs(info.settings) do
    options[key] = value
  end
  for _, key in ipairs { "panel", "station", "board", "lut" } do -- each is a file or a shipped name
    if options[key] and is_file(options[key]) then
      options[key] = command.absolute(options[key], given.folder)
    end
  end
  for _, key in ipairs { "calibration", "sim_state", "sim_film" } do
    options[key] = options[key] and command.absolute(options[key], given.folder)
  end
  return options
end

---@return string[]? words after `epdlab`, without the place for results; nil at a prompt
---@return string? folder the current one
function command.of_this_run()
  local info, given = epd.run.info(), internal.command_line()
  if not info.path then
    return nil, given.folder
  end
  local shipped = given.library:gsub("lib$", "")
  local name = info.path:sub(1, #shipped) == shipped and info.path:sub(#shipped + 1, -5)
  local words = name == "verbs/tune" and { "lut", "tune" }
    or { "run", name or command.absolute(info.path, given.folder) }
  for _, word in ipairs(given.words) do
    local key, value = word:match("^(.-)=(.*)$")
    if name and key and WAVEFORM_ARGUMENTS[key:lower()] and is_file(value) then
      word = key .. "=" .. command.absolute(value, given.folder)
    end
    local is_added = words[1] == "lut" and (key == "output" or key == "replace" or key == "from")
    words[#words + 1] = not is_added and word or nil
  end
  local options = options_of_this_run(info, given)
  if words[1] == "lut" then
    local from = (info.arguments or {}).from or ""
    options.lut = nil
    options.from = from ~= "" and (is_file(from) and command.absolute(from, given.folder) or from)
  end
  return add_options(words, options), given.folder
end

---For a record of release 0.1.0, which has no command.
---@param record table
---@param panel string
---@param is_shipped boolean its script
---@return string[] words
function command.of_old_record(record, panel, is_shipped)
  local is_tune, words = is_shipped and record.script == "tune", {}
  for key, value in pairs(record.arguments or {}) do
    local is_unset = is_tune and (key == "output" or typed(value) == "")
    words[#words + 1] = not is_unset and key .. "=" .. typed(value) or nil
  end
  table.sort(words)
  table.insert(words, 1, is_tune and "lut" or "run")
  table.insert(words, 2, record.script .. (is_shipped and "" or ".lua"))
  local options = { panel = panel, sim = record.simulated == true }
  for key, value in pairs(record.settings or {}) do
    options[key] = options[key] or key ~= "meter" and value -- that is a name, and no option
  end
  return add_options(words, options)
end

local function quoted(word)
  return word:match("^[%w_.,:/=+-]+$") or "'" .. word:gsub("'", [['\'']]) .. "'"
end

-- The user's own script or program may open any file by a relative name.
local function needs_folder(words)
  for i, word in ipairs(words) do
    local is_part = words[i - 1] == "--meter" or words[i - 1] == "--chamber"
    if is_part and (word:lower():find("^command:") or word:lower():find("^lua:")) then
      return true
    end
  end
  return words[1] == "run" and (words[2] or ""):find("/") ~= nil
end

---@param words string[]
---@param folder? string where the run was started
---@return string[] parts of one line for a POSIX shell
function command.for_shell(words, folder)
  local parts = { folder and needs_folder(words) and ("cd %s && epdlab"):format(quoted(folder))
    or "epdlab" }
  for i, word in ipairs(words) do
    parts[i + 1] = " " .. quoted(word)
  end
  return parts
end

return command
