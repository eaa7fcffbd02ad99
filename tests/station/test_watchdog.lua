-- The slots' watchdog, with real processes and a clock that only the test moves.
local check = require "check"
local pools = require "epdlab.station.pool"
local internal = require "epdlab.internal"

local TIMEOUT_S, GRACE_S = 600, 45

local now = 0
internal.line.clock = function() return now end

local said, verdicts = {}, {}
local function ignore() end
local screen = { begin = ignore, event = ignore,
  say = function(_, _, text) said[text] = true end,
  verdict = function(_, _, record, danger)
    verdicts[record.serial] = { record = record, danger = danger }
  end }
local context = { setup = { out = "lot", station = "test" }, screen = screen, faults = {} }

local commands = {}
for number = 1, 3 do
  commands[number] = { os.getenv("EPDLAB"), "station", "--as-slot=" .. number, "--sim", "--out=lot",
    "--panel=GDEW0102I4FC", os.getenv("TEST_SOURCE_DIR") .. "/tests/cli/station_plan.lua" }
end
local pool = pools.start(context, commands, TIMEOUT_S)
local waiting, frozen, sound = table.unpack(pool.slots)

local function serve_until(is_so)
  repeat pool:serve() until is_so()
end

local function test_on_the_sound_slot(serial)
  pool:give(sound, { serial = serial })
  serve_until(function() return sound.state ~= "busy" end)
  check.equal(verdicts[serial].record.outcome, "PASS")
end

local function check_hung(serial)
  local record = verdicts[serial].record
  check.equal(record.outcome .. " " .. record.cause, "ERROR power")
  check.has(record.reason, "hung")
  check.equal(record.steps[1].outcome, "PASS")
  check.has(check.read("lot/records/" .. record.id .. ".json"), "hung")
end

-- WAIT loops until it is told to stop. FREEZE cannot even do that.
serve_until(function() return pool:count("starting") == 0 end)
pool:give(waiting, { serial = "WAIT" })
pool:give(frozen, { serial = "FREEZE" })
serve_until(function() return said.waiting and said.frozen end)

now = TIMEOUT_S
test_on_the_sound_slot("A")
check.equal(pool:count("busy"), 2)

now = TIMEOUT_S + 1
serve_until(function() return waiting.state == "gone" end)
check_hung("WAIT")
check.equal(verdicts.WAIT.danger, nil)
check.equal(verdicts.FREEZE, nil)

now = now + GRACE_S + 1
serve_until(function() return frozen.state == "gone" end)
check_hung("FREEZE")
check.has(verdicts.FREEZE.danger, "hung")

test_on_the_sound_slot("B")
pool:close()
check.equal(#context.faults, 2)
