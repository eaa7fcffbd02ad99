-- Completion. It reads tables raw, so it neither opens the panel nor runs anyone's code.
local WORDS = [[and break do else elseif end false for function goto if in local nil not or repeat
  return then true until while panel meter]]

local globals, registry = _G, debug.getregistry()

---The tables in which a value's members are found.
---@param value any
---@return table[]
local function tables_of(value)
  local metatable = debug.getmetatable(value) or {}
  local found = {}
  local function add(members)
    found[#found + 1] = type(members) == "table" and members or nil
  end
  add(value)
  add(rawget(metatable, "methods"))
  add(rawget(metatable, "__index"))
  add(type(value) == "userdata" and debug.getuservalue(value))
  return found
end

---@param value any
---@param name string
---@return any
local function member_of(value, name)
  for _, members in ipairs(tables_of(value)) do
    if rawget(members, name) ~= nil then
      return rawget(members, name)
    end
  end
  -- Until `panel` or `meter` is opened, its class gives the method names.
  if value == globals and (name == "panel" or name == "meter") then
    return registry["epdlab." .. name].methods
  end
end

---@param path string such as "epd.wave." or "panel:", or ""
---@return string[]
local function members_at(path)
  local value, names = globals, {}
  for name in path:gmatch("[%w_]+") do
    value = member_of(value, name)
  end
  for _, members in ipairs(tables_of(value)) do
    for name, member in next, members do
      if type(name) == "string" and (path:sub(-1) ~= ":" or type(member) == "function") then
        names[#names + 1] = name:match("^[%a_][%w_]*$")
      end
    end
  end
  for word in (path == "" and WORDS or ""):gmatch("%a+") do
    names[#names + 1] = word
  end
  return names
end

---@param before string the text before the name that is being typed
---@param commands string[]
---@return string[]
local function choices_after(before, commands)
  local method = before:match("([%w_]+)%s*%(?%s*[\"']$")
  if method == "command" then
    return commands
  elseif method == "show" or method == "load" then
    local names = {}
    for i, pattern in ipairs(require("epdlab").image.patterns()) do
      names[i] = pattern.name
    end
    return names
  elseif before:find("[\"']$") then
    return {}
  end
  local path = before:match("[%w_.:]*$"):gsub("^.*%.%.", "")
  return path:find("^[.:]") and {} or members_at(path)
end

---@param text string what stands before the cursor
---@param commands string[] the controller's
---@return { typed: string, names: string[] }
return function(text, commands)
  local typed = text:match("[%w_]*$")
  local names, seen = {}, {}
  for _, name in ipairs(choices_after(text:sub(1, #text - #typed), commands)) do
    if name:sub(1, #typed) == typed and not seen[name] then
      names[#names + 1], seen[name] = name, true
    end
  end
  table.sort(names)
  return { typed = typed, names = names }
end
