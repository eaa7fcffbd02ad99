-- `epdlab station`: from the command line to a line at work, and from verdicts to an exit status.
local epd = require "epdlab"
local internal = require "epdlab.internal"
local line = require "epdlab.station.line"
local need = require("epdlab.procedure").need
local screens = require "epdlab.station.screen"
local serial_list = require "epdlab.station.serial_list"
local serials = require "epdlab.station.serials"
local util = require "epdlab.util"
local waivers = require "epdlab.station.waivers"

local request = internal.line.request()
local options = request.options

local function option(name)
  return options[name] and options[name][#options[name]]
end

local function refuse_with(name, others, why)
  for _, other in ipairs(options[name] and others or {}) do
    need(not options[other], ("--%s does not go with --%s: %s"):format(name, other, why))
  end
end

local function check_options()
  need(options.out, "the station needs a folder for its records: give --out DIR")
  refuse_with("serial", { "serials", "slot", "slots" }, "it tests one unit")
  need(#(options.serial or {}) < 2, "--serial tests one unit: list several with --serials FILE")
  refuse_with("slot", { "slots", "device" }, "name each slot with --slot")
  for _, name in ipairs { "slot", "slots" } do
    refuse_with(name, { "trace", "sim-state", "sim-picture" }, "slots cannot share that file")
  end
  need(not options.slots or epd.simulated,
    "--slots N is for the virtual bench: add --sim, or name each adapter with --slot SPEC")
  need(not options["unit-timeout"] or options.slot or options.slots,
    "--unit-timeout watches slots: add --slot SPEC or --slots N")
  local problem = option("serial-pattern") and serials.pattern_problem(option("serial-pattern"))
  need(not problem, problem)
  local specs, seen = options.slot or {}, {}
  need(#specs <= request.max_slots,
    ("%d slots are too many: a station has at most %d"):format(#specs, request.max_slots))
  for _, spec in ipairs(specs) do
    need(epd.simulated or not seen[spec], ("--slot %s is given twice: keep one"):format(spec))
    seen[spec] = true
  end
  need(#specs < 2 or epd.simulated or (option("meter") or "none"):lower():find("^none$")
    or option("meter"):lower() == "opt4048",
    "one --meter cannot read several slots: give each slot a station file that names its own")
end

-- Slots get the station's own options, except for these.
local NOT_FOR_SLOTS = { slot = true, slots = true, serials = true, json = true,
  ["unit-timeout"] = true }

local function slot_command(number, spec)
  local words = { request.program, "station", "--as-slot=" .. number }
  for name, values in pairs(options) do
    for _, value in ipairs(NOT_FOR_SLOTS[name] and {} or values) do
      words[#words + 1] = value == "" and "--" .. name or ("--%s=%s"):format(name, value)
    end
  end
  if spec then
    words[#words + 1] = ((util.exists(spec) or spec:find("%.station$")) and "--station="
      or "--device=") .. spec
  end
  words[#words + 1] = "--"
  return table.move(request.words, 1, #request.words, #words + 1, words)
end

local function slot_commands()
  local specs, commands = options.slot or {}, {}
  for number = 1, math.max(#specs, request.slots) do
    commands[number] = slot_command(number, specs[number])
  end
  return commands
end

local function jobs()
  if options.serial then
    local serial, why = serials.clean(option("serial"), true)
    need(serial, ("--serial: %s"):format(why))
    return { { serial = serial, place = "--serial" } }
  end
  return options.serials and serial_list.read(option("serials"))
end

local function conclude(context, record)
  local counts, result = context.screen.totals.outcomes, record
  if not options.serial then
    result = context.screen:summary()
    result.untested, result.waived = context.untested, waivers.given()
    context.screen:say(nil, ("%d PASS, %d FAIL, %d ERROR, %d ABORTED%s; records are in %s"):format(
      counts.PASS, counts.FAIL, counts.ERROR, counts.ABORTED,
      epd.simulated and " (simulated)" or "", context.setup.out))
    if result.partly_verified then
      context.screen:say(nil, ("%d of the burns could be verified only in part."):format(
        result.partly_verified))
    end
  end
  local function finish(status, ...)
    error({ status = status, message = string.format(...), result = result }, 0)
  end
  if internal.line.is_stopping() then
    finish("interrupted", "interrupted")
  elseif context.faults[1] then
    finish("device", "%s%s", table.concat(context.faults, "; "),
      context.untested > 0 and ("; %d of the serials went untested"):format(context.untested) or "")
  elseif options.serial and record.outcome ~= "PASS" then
    finish(record.outcome == "ERROR" and "device" or "failed", "%s at %s: %s", record.outcome,
      record.cause, record.reason)
  elseif counts.ERROR > 0 then
    finish("device", "%d of the attempts ended in a fault of the station", counts.ERROR)
  elseif context.refused then
    finish("input", "a line of standard input was not tested: %s", context.refused)
  elseif context.untested > 0 then
    finish("failed", "%d of the serials went untested", context.untested)
  elseif counts.FAIL + counts.ABORTED > 0 then
    finish("failed", "%d of the attempts did not pass", counts.FAIL + counts.ABORTED)
  end
  return result
end

local function run()
  check_options()
  local commands = slot_commands()
  local setup = { test = request.words[1], arguments = { table.unpack(request.words, 2) },
    out = option("out"), limits = option("limits"), meter = option("meter"),
    serial_pattern = option("serial-pattern"),
    station = option("station-name") or internal.disk.host(),
    operator = option("operator") or os.getenv("USER") or internal.disk.user(),
    accept_unverified = options["accept-unverified"] ~= nil,
    attended = request.has_keyboard and not options.serial and not options["as-slot"]
      and not (options.serials and epd.simulated),
    slot = math.tointeger(tonumber(option("as-slot") or "")) }
  if setup.slot then
    return require("epdlab.station.slot").run(setup)
  end

  local context = { setup = setup, jobs = jobs(), has_keyboard = request.has_keyboard, faults = {},
    can_draw = request.can_draw and not options.json,
    asks_for_swaps = options.serials ~= nil and not epd.simulated,
    screen = screens.new(request.has_screen and not options.json) }
  context.untested = #(context.jobs or {})
  if commands[1] then
    return conclude(context, require("epdlab.station.slots").run(context, commands,
      request.unit_timeout_s))
  end
  return conclude(context, line.run(context))
end

internal.line.hold_interrupts()
return run()
