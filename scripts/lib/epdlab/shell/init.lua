-- What `epdlab shell` does with a statement.
local epd = require "epdlab"
local describe = require "epdlab.shell.describe"
local help = require "epdlab.shell.help"

local shell = { complete = require "epdlab.shell.complete" }

local opened_on_use = { panel = epd.panel, meter = epd.meter }

-- A statement may replace any global, and the next must still run.
local globals, load, print, error, rawset = _G, load, print, error, rawset
local pack, rawget, tonumber, exit = table.pack, rawget, tonumber, os.exit

---Sets the globals up.
---@param library string the folder of the shipped modules
function shell.start(library)
  globals.epd = epd
  globals.help = help(library .. "/../types")
  setmetatable(globals, {
    __index = function(_, name)
      local object = opened_on_use[name] and opened_on_use[name]()
      if object then
        rawset(globals, name, object)
      end
      return object
    end,
  })
end

---A local would be gone by the next line, so lines pasted from a script declare globals.
---@param text string
---@return string
local function without_local(text)
  local names, rest = text:match("^%s*local%s+([%w_%s,<>]+)(=.*)$")
  if names and not names:gsub("<%s*%a+%s*>", ""):find("[%w_]%s+[%w_]") then
    return names:gsub("<%s*%a+%s*>", "") .. rest
  end
  return text:match("^%s*local%s+(function%s.*)$") or text
end

---@param text string
---@param first_line integer
---@return function? chunk nil if more lines may complete it
local function compile(text, first_line)
  local before = ("\n"):rep(first_line - 1)
  local expression, as_expression = load(before .. "return " .. text, "=stdin", "t")
  if expression then
    return expression
  end
  local statement, as_statement = load(before .. without_local(text), "=stdin", "t")
  if statement or as_statement:find("<eof>$") or as_expression:find("<eof>$") then
    return statement
  end
  error(as_statement, 0)
end

---Runs a statement, and prints the values of an expression.
---@param text string
---@param first_line integer
---@return boolean complete
function shell.run(text, first_line)
  local topic = text:match("^%s*help%s+([%w_.:]+)%s*$") or text:match("^%s*help%s*$") and ""
  local word, status = text:match("^%s*(%a+)%s*%(?%s*(%d*)%s*%)?%s*;?%s*$")
  if (word == "exit" or word == "quit") and rawget(globals, word) == nil then
    exit(tonumber(status))
  end
  local chunk = compile(topic and ("help(%q)"):format(topic) or text, first_line)
  if not chunk then
    return false
  end
  local values = pack(chunk())
  if values.n > 0 then
    print(describe(values))
  end
  return true
end

return shell
