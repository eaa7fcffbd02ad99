-- The plan engine: outcomes, limits, retries, time-outs and the teardown.
-- options: --force --allow-otp
local check = require "check"
local epd = require "epdlab"
local plans = require "epdlab.station.plan"

local function load(source, options)
  local head = 'local plan, epd = ..., require "epdlab" '
  return plans.load(epd.save("mine.lua", head .. source), options)
end

local function run(source, options)
  return load(source):run(options or { serial = "1" })
end

local function step(body, more)
  return ('plan:step { "a", %s run = function(unit) %s end }\n'):format(more or "", body)
end

local function expect(result, outcome, reason)
  check.equal(result.outcome, outcome)
  check.has(result.reason, reason or "nil")
  return result
end

local function refuses(message, call, ...)
  local ok, raised = pcall(call, ...)
  assert(not ok, message)
  check.has(raised.message or raised, message)
end

local X = 'measures = { { "x", unit = "V", min = 10, max = 20, marginal_pct = 10 } },'
local NEXT = 'plan:step { "b", run = function() end }\n'

for value, outcome in pairs { [9.9] = "FAIL", [10] = "marginal", [11] = "PASS", [18] = "PASS",
  [20] = "marginal", [20.1] = "FAIL", ["0/0"] = "ERROR", ["1/0"] = "ERROR", ['"15"'] = "ERROR",
  ["nil"] = "ERROR", ["true"] = "ERROR" } do
  local result = run(step(('unit:measure("x", %s)'):format(value), X))
  check.equal(result.marginal and "marginal" or result.outcome, outcome)
end

for body, want in pairs {
  [""] = { "ERROR", "x was declared but not measured" },
  ['unit:measure("y", 1)'] = { "ERROR", "mine.lua:1: the step a declares no measurement y" },
  ['unit:measure("x", 1) unit:measure("x", 15)'] = { "ERROR", "measured already" },
  ['unit:measure("x", 1) unit:not_applicable("no")'] = { "FAIL", "1 V, below the minimum of 10 V" },
  ['pcall(unit.fail, unit, "cracked") unit:measure("x", 15)'] = { "FAIL", "cracked" },
  ['unit:error("no lamp")'] = { "ERROR", "no lamp" },
  ["local _ = nil + 1"] = { "ERROR", "mine.lua:1: attempt" },
  ['unit:measure("x", 15) return 2 < 1'] = { "ERROR", "returned false" },
  ['return unit:measure("x", 1)'] = { "FAIL", "below the minimum" },
  ['unit.measure("x", 15)'] = { "ERROR", "mine.lua:1: call a unit's functions with a colon" },
  ['unit.fail("cracked")'] = { "ERROR", "mine.lua:1: call a unit's functions with a colon" },
  ["error()"] = { "ERROR" },
  ['error { status = "device", message = "no oven" }'] = { "ERROR", "no oven" },
  ['error { status = "interrupted" }'] = { "ABORTED", "interrupted" },
} do
  local result = expect(run(step(body, X) .. NEXT), want[1], want[2])
  check.equal(result.cause, "a")
  check.equal(result.steps[2].outcome, "SKIPPED")
end

do -- What the controller cannot do; and a plan of nothing else has not passed.
  local unable = step('error { status = "unsupported", message = "none" }', X)
  local result = expect(run(unable .. NEXT), "PASS")
  check.equal(result.steps[1].measurements[1].outcome, "NOT_APPLICABLE")
  expect(run(unable), "ERROR", "nothing was tested")
end

refuses("mine.lua:1: call a plan's functions with a colon", load, 'plan.step { "a" }')

do -- Retries.
  local body = 'unit.data.n = (unit.data.n or 0) + 4 unit:measure("x", unit.data.n)'
  local record = expect(run(step(body, X .. "retries = 5,")), "PASS").steps[1]
  check.equal(record.attempts, 3)
  check.equal(record.earlier[2].measurements[1].value, 8)
  expect(run(step(body, X .. "retries = 1,")), "FAIL", "x is 8 V")
end

-- Time-outs, after which the teardown runs and the high voltage is off.
for body, seconds in pairs {
  ["while true do end"] = 0.2,
  ["while true do pcall(function() while true do end end) end"] = 0.2,
  ["coroutine.wrap(function() while true do end end)()"] = 0.2,
  ["epd.sleep(1e5)"] = 3,
  ['unit.panel:show("black")'] = 3,
} do
  local result = expect(run(step(body, ("timeout_s = %g,"):format(seconds))
    .. "plan:teardown(function(unit) unit.panel:power_on() end)"), "ERROR", "timed out")
  assert(result.steps[1].duration_s < 5, body) -- the whole refresh would take 6 s
  check.equal(result.steps[2].outcome, "PASS")
  check.equal(epd.sim.high_voltage(), false)
end
expect(run(step("epd.sleep(9)", 'timeout_s = 1, on_timeout = "FAIL",')), "FAIL", "after 1 s")

do -- A teardown's fault spoils a pass, and does not hide a failure.
  local broken = 'plan:teardown(function() error("jammed") end)'
  check.equal(expect(run(NEXT .. broken), "ERROR", "jammed").cause, "teardown")
  expect(run(step('unit:fail("cracked")') .. broken), "FAIL", "cracked")
end

do -- Nothing burns after a failure, or if the station objects.
  local burn = 'plan:step { "burn", burns = true, run = function(unit) unit:fail("ran") end }'
  local result = run(step('unit:fail("dim")', "stop_on_fail = false,") .. NEXT .. burn)
  check.equal(expect(result, "FAIL", "dim").steps[2].outcome, "PASS")
  check.equal(result.steps[3].outcome, "SKIPPED")
  expect(run(burn, { before_burn = function() error("disk full") end }), "ERROR", "disk full")
end

do -- Events.
  local seen = {}
  run(step('unit:measure("x", 15)', X), { on_event = function(event)
    seen[#seen + 1] = ("%s %s %s"):format(event.kind, event.name, event.outcome)
  end })
  check.equal(table.concat(seen, ", "), "step a nil, measurement x PASS, step_done a PASS")
  expect(run(NEXT, { on_event = function() error("no screen") end }), "ERROR", "no screen")
end

for source, message in pairs {
  [""] = "no steps",
  [NEXT .. NEXT] = "mine.lua:2: step b: that name is taken",
  [step("", "retry = 1,")] = "no option retry",
  [step("", "burns = true, retries = 1,")] = "cannot have retries",
  [step("", 'measures = { { "x", min = 2, max = 1 } },')] = "min (2) is above max (1)",
  [step("", 'measures = { { "x", min = "2" } },')] = "min must be a number",
  [step("", 'measures = { { "x", profile = true } },')] = "no figure x",
  [step("", 'measures = { "x" },')] = 'write measures = { { "name"',
  [step("", 'measures = { x = { min = 1 } },')] = 'write measures = { { "name"',
} do
  refuses(message, load, source)
end
refuses("no argument metre", plans.load, "incoming", { arguments = { "metre=no" } })

local function limited(csv)
  return plans.load("incoming", { limits = epd.save("limits.csv", csv) })
end

do -- The sheet's limits, under those for all panels, under those for this one.
  check.equal(plans.load("incoming").measures.contrast.min, 8)
  local measures = limited("Name;Panel;Min;Max\r\ncontrast;gdew0102i4fc;9,5;\r\ncontrast;;7;30\r\n"
    .. "contrast;GDEW0213Z16;12;\r\nupdate_ms;;;none\r\n").measures
  check.equal(measures.contrast.min, 9.5)
  check.equal(measures.contrast.max, 30)
  check.equal(measures.update_ms.max, nil)
  expect(limited("name,min\ncontrast,11\n"):run { serial = "1" }, "FAIL", "minimum of 11")
end

-- The same three limits, as specifications and spreadsheets have them.
for _, csv in ipairs {
  "Optical limits, rev B\n\nParameter,Symbol,Min.,Typ.,Max.,Unit\nReflectance,R,31%,35%,-,%\n"
    .. "Contrast Ratio,CR,8.5:1,10:1,-,\nTiming,,,,,\nImage update time,T,-,3,7,sec\n",
  "Name;LSL;Nominal;USL\r\nwhite (%);31;35;–\r\ncontrast;≥ 8,5;10;n/a\r\nupdate_ms;–;6 s;7 s\r\n",
  "name\tminimum\tmaximum\nwhite_reflectance_pct\t31 %\t\ncontrast\t8.5\t\nupdate_ms\t\t7000 ms\n",
} do
  local measures = limited(csv).measures
  check.equal(measures.white_reflectance_pct.min, 31)
  check.equal(measures.contrast.min, 8.5)
  check.equal(measures.update_ms.max, 7000)
  check.equal(measures.contrast.max or measures.update_ms.min, nil)
end
check.equal(limited("name,min,max\ncontrast,-,30\n").measures.contrast.min, 8)

for csv, message in pairs {
  ["name,min\ncontrast,8\ncontrst,8\n"] = "limits.csv:3: the plan has no measurement 'contrst'",
  ["name,min\ncontrast,8x\n"] = "limits.csv:2: min '8x' is not a number",
  ["name,max,unit\nupdate_ms,8,V\n"] = "limits.csv:2: update_ms is measured in ms, not in V",
  ["name,min\nwhite_reflectance_pct,0.31\n"] = "limits.csv:2: min 0.31 may be a fraction",
  ['name,max\nupdate_ms,"7,500"\n'] = "could be 7500 or 7.5",
  ["name,min\ncontrast,≤9\n"] = "is not a number",
  ["name,min,typical\ncontrast,-,10\n"] = "there are no limits",
  ["PK\3\4"] = "save a sheet as CSV",
  ["name,min,max\ncontrast,9,8\n"] = "limits.csv:2: contrast: min (9) is above max (8)",
  ["name,max\ncontrast,7\n"] = "limits.csv:2: contrast: min (8) is above max (7)",
  ["name,min\ncontrast,8\ncontrast,9\n"] = "limits.csv:3: contrast is also on line 2",
  ["name,panel,min\ncontrast,GDEX,8\n"] = "limits.csv:2: there is no panel 'GDEX'",
  ["name,mni\ncontrast,8\n"] = "no column 'mni'",
  ["name,min\nchip,8\n"] = "chip is no number",
  ["name,min\n"] = "there are no limits",
} do
  refuses(message, limited, csv)
end

-- The station's faults are never the panel's.
local incoming = plans.load("incoming")
for _, case in ipairs {
  { "fault", "sda-open", "none", "identity" },
  { "fault", "busy-stuck", "none", "identity" },
  { "vci", 2, 3.3, "supply" },
  { "temperature", 60, 25, "temperature" },
  { "target", "dark", "panel", "white" },
} do
  epd.sim.set(case[1], case[2])
  local result = incoming:run { serial = "1" }
  check.equal(result.outcome .. " " .. result.cause, "ERROR " .. case[4])
  epd.sim.set(case[1], case[3])
end
expect(plans.load("provision"):run { serial = ("7"):rep(17) }, "ERROR", "the user ID holds 16")

-- The operator's look, after which the panel is white again.
for answers, outcome in pairs { ["y ? YES y"] = "PASS", ["y n"] = "FAIL", y = "ABORTED" } do
  epd.ask = answers:gmatch("%S+")
  check.equal(incoming:run { serial = "1", attended = true }.outcome, outcome)
  check.near(epd.meter():read().reflectance_pct, 35, 1)
end
