-- A quick plan for the tests of the line. Some serials make it misbehave.
local epd = require "epdlab"
local plan = ...
local args = plan:arguments { keep = false }
local kept

plan:step { "warmth",
  measures = { { "temperature_c", unit = "C", min = 10, max = 40, marginal_max = 38 } },
  run = function(unit)
    kept = args.keep and kept or epd.panel()
    unit:measure("temperature_c", kept:temperature())
  end }

plan:step { "power", timeout_s = 1e5, run = function(unit)
  kept:power_on()
  if unit.serial:find("^WAIT") then
    print("waiting")
    repeat until false
  elseif unit.serial == "FREEZE" then
    os.execute("kill -STOP $PPID && echo frozen")
  elseif unit.serial == "CRASH" then
    os.execute("kill -KILL $PPID")
  end
end }
