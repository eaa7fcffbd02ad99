-- The annotations and the bindings must list the same functions.
local epd = require "epdlab"
local check = require "check"

local folder, text = os.getenv("TEST_SOURCE_DIR") .. "/scripts/types/", ""
for _, name in ipairs(epd.read_folder(folder)) do
  text = text .. check.read(folder .. name)
end
local declared = {}
for name in text:gmatch("\nfunction ([%w_.:]+)%(") do
  declared[name] = true
end

local bound = {}
local function collect(prefix, members)
  for name, member in pairs(members) do
    if type(member) == "function" then
      bound[prefix .. name] = true
    elseif type(member) == "table" then
      collect(prefix .. name .. ".", member)
    else
      check.has(text, "---@field " .. name .. " ")
    end
  end
end

collect("epd.", epd)
collect("internal.", require "epdlab.internal")
for key, metatable in pairs(debug.getregistry()) do
  local class = type(key) == "string" and key:match("^epdlab%.(.+)")
  if class and metatable.methods then
    collect(class:gsub("^.", string.upper) .. ":", metatable.methods)
  end
end

assert(bound["Panel:show"] and declared["epd.wave.pulse"], "the test reads nothing")
for name in pairs(bound) do
  assert(declared[name], name .. " has no annotation")
end
for name in pairs(declared) do
  assert(bound[name], name .. " has no binding")
end
