-- The shell's help, which is read from the annotations so that it cannot fall behind them.
local OVERVIEW = [[
Type Lua. An expression prints its value, and an unfinished statement goes on in the next line.
`epd` is the library; `panel` and `meter` open when they are first used.

  panel:show("black")        help panel         lists the panel's methods
  meter:read()               help epd           lists the library's functions
  epd.probe()                help panel:show    explains one

Tab completes names, and Up and Ctrl-R recall lines. Ctrl-C stops a statement and turns the high
voltage off. exit or Ctrl-D leaves.]]

---@param path string
---@param entries { name: string, call: string, notes: string[] }[] gains the file's
local function read_entries(path, entries)
  local notes = {}
  for line in io.lines(path) do
    local call = line:match("^function (.*) end$")
    if call then
      call = call:gsub("^%u", string.lower)
      entries[#entries + 1] = { name = call:match("^[^(]*"), call = call, notes = notes }
    end
    if line:find("^%-%-%-") then
      notes[#notes + 1] = line:sub(4)
    else
      notes = {}
    end
  end
end

local function read_folder(folder)
  local names, entries = assert(require("epdlab").read_folder(folder)), {}
  table.sort(names)
  for _, name in ipairs(names) do
    if name ~= "internal.lua" then
      read_entries(folder .. "/" .. name, entries)
    end
  end
  return entries
end

---The name under which a function or an object is annotated.
---@param topic any
---@param entries table[]
---@return string
local function name_of(topic, entries)
  local epd, registry = require "epdlab", debug.getregistry()
  for _, entry in ipairs(entries) do
    local class = registry["epdlab." .. entry.name:match("^[%w_]*")]
    local value = class and class.methods or epd
    if class and debug.getmetatable(topic) == class then
      return entry.name:match("^[%w_]*")
    end
    for after, name in entry.name:gmatch("()[.:]([%w_]+)") do
      if value == topic then
        return entry.name:sub(1, after - 1)
      end
      value = value and value[name]
    end
    if value == topic then
      return entry.name
    end
  end
  return tostring(topic)
end

---@param found table[]
local function print_entries(found)
  if #found == 1 then
    print(found[1].call)
    for _, note in ipairs(found[1].notes) do
      print("  " .. note:gsub("^@param ", ""):gsub("^@return", "returns"))
    end
    return
  end
  for _, entry in ipairs(found) do
    local summary = (entry.notes[1] or ""):match("^[^@].*") or ""
    print((("%-36s %s"):format(entry.call, summary:match("^(.-%.) ") or summary):gsub(" +$", "")))
  end
end

---@param folder string of the annotations
---@return fun(topic: any) help
return function(folder)
  return function(topic)
    if topic == nil or topic == "" then
      return print(OVERVIEW)
    end
    local entries, found = read_folder(folder), {}
    local name = name_of(topic, entries):gsub(":", ".")
    for _, entry in ipairs(entries) do
      if ("." .. entry.name:gsub(":", ".") .. "."):find("." .. name .. ".", 1, true) then
        found[#found + 1] = entry
      end
    end
    if #found == 0 then
      error(("there is no help on %s: try `help epd` or `help panel`"):format(name), 0)
    end
    print_entries(found)
  end
end
