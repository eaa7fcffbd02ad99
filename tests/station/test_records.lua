-- Records and the lot's report: odd serials, retests, repairs and statistics.
local capability = require "epdlab.report.lot.capability"
local check = require "check"
local epd = require "epdlab"
local internal = require "epdlab.internal"
local records = require "epdlab.station.records"
local report = require "epdlab.report"
local source = require "epdlab.report.lot.source"

local function attempt(serial, outcome, value, cause)
  return { serial = serial, outcome = outcome, cause = cause, reason = cause and "bad \1<\0 \xFF",
    bench = "sim", panel = "P", duration_s = value and 10 or 1, steps = {
      { name = "break", outcome = "NOT_APPLICABLE", measurements = {} },
      { name = "white", outcome = value and outcome or "SKIPPED",
        measurements = { { name = "w", value = value or 0 / 0, min = 8, max = 20 } } } } }
end

local function xpath(id, path)
  local lint <close> = io.popen(("xmllint --xpath 'string(%s)' */junit/%s.xml"):format(path, id))
  return (lint:read("a"):gsub("\n$", ""))
end

do -- Any serial stays itself, and has files of its own.
  local serials = { "../x", "=1+1", "'=1+1", "<b>&", "007", "7", "Größe-面板", "ab", "AB", 'a,"b";c',
    "a\tb\nc", ".", "TRUE", ("9"):rep(1000), ("9"):rep(1001) }
  local lot, names, from_csv = records.open("odd"), {}, {}
  for _, serial in ipairs(serials) do
    local record, path = lot:commit(attempt(serial, "FAIL", 1, "white"))
    check.equal(record.attempt, 1)
    assert(record.id:match("^%w[%w_-]*$") and #record.id < 60 and not names[record.id:lower()])
    names[record.id:lower()] = true
    check.equal(epd.read_json(path).serial, serial)
    check.equal(xpath(record.id, "//testsuite/@name"), serial)
  end
  epd.read_csv("odd/lot.csv", function(row) from_csv[row.serial] = true end, { serial = true })
  check.has(check.read("odd/lot.csv"), ",'=1+1,")
  for i, path in ipairs { "odd", "odd/lot.csv" } do
    local page = check.read(report.write(path, i .. ".html").path)
    for _, serial in ipairs(serials) do
      assert(from_csv[serial], serial)
      check.has(page, ">" .. serial:gsub('[&<>"]',
        { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }) .. "</bdi>")
    end
  end
  -- A spreadsheet drops the zeros.
  local saved = epd.save("saved.csv", (check.read("odd/lot.csv"):gsub(",007,", ",7,")))
  check.has(check.read(report.write(saved, "saved.html").path), ">007</bdi>")
end

local lot, ids = records.open("lot", { station = "one" }), {}
for i, each in ipairs {
  { "a", "PASS", 14 },
  { "b", "ERROR", nil, "meter" }, { "b", "PASS", 16 },
  { "c", "FAIL", 18, "white" }, { "c", "PASS", 9 }, { "c", "ABORTED" },
  { "d", "ERROR", nil, "meter" },
} do
  ids[i] = lot:commit(attempt(table.unpack(each, 1, 4))).id
end

local function check_totals(totals)
  check.equal(("%d %d %d %d %d %d"):format(totals.attempts, totals.units, totals.judged,
    totals.retests, totals.outcomes.ERROR, totals.outcomes.ABORTED), "7 4 3 3 2 1")
  check.near(totals.first_pass_yield_pct, 200 / 3, 1e-9)
  check.equal(totals.final_yield_pct, 100)
  check.equal(totals.test_s, 10)
end

check_totals(lot:totals())
check.equal(#lot:attempts("c"), 3)
check.equal(lot:attempts("c")[2].retest, true)
for i, counts in pairs { [1] = "001", [2] = "012", [4] = "101", [6] = "012" } do
  check.equal(xpath(ids[i], "concat(count(//failure), count(//error), count(//skipped))"), counts)
end

-- The first judged values are 14, 16 and 18, so the mean is 16 and s is 2. With limits of 8 and 20,
-- Cpk = Cpu = (20 - 16) / 3s = 0.6667, and Cpl = (16 - 8) / 3s = 1.3333.
for i, path in ipairs { "lot", "lot/lot.csv" } do
  local result = report.write(path, "lot" .. i .. ".html")
  local group = result.groups[1]
  check_totals(result)
  check.near(group.measurements[1].cpk, 0.6667, 5e-5)
  check.has(group.measurements[1].note, "too few")
  check.equal(group.failures[1].cause .. #group.failures .. group.failures[1].count, "white11")
  check.has(check.read(result.path), "SIMULATED")
end
check.near(capability.of({ 14, 16, 18 }, 8).cpk, 1.3333, 5e-5)
check.near(capability.of({ 14, 16, 18 }, nil, 20).cpk, 0.6667, 5e-5)
check.equal(capability.of({ 0.1, 0.1, 0.1 }, 0).note, "no spread")
check.equal(capability.of({ 1, 2 }).cpk, nil)
check.equal(capability.bins({ 0, 1, 10, 10 })[5][2], 2)

do -- A torn row and a missing XML file are repaired; an edited CSV is kept.
  local whole = check.read("lot/lot.csv")
  internal.disk.replace("lot/lot.csv", whole:sub(1, -30))
  assert(os.remove("lot/junit/" .. ids[1] .. ".xml"))
  check_totals(records.open("lot"):totals())
  check.equal(#check.read("lot/lot.csv"), #whole)
  check.equal(xpath(ids[1], "//testsuite/@hostname"), "one")
  check.equal(#epd.read_folder("lot"), 3)
  internal.disk.replace("lot/lot.csv", whole .. "my note")
  lot:reserve()
  local hash = internal.disk.sha256(whole .. "my note"):sub(1, 8)
  check.has(check.read("lot/lot.csv." .. hash .. ".bak"), "my note")
end

do -- The file that is lot.csv is never written to, so no kill can tear it.
  local whole <close> = records.open("whole")
  for _ = 1, 4 do
    local before <close> = assert(io.open("whole/lot.csv"))
    local text = before:read("a")
    local id = whole:commit(attempt("a", "PASS", 14)).id
    check.equal(before:seek("end"), #text)
    check.equal(check.read("whole/lot.csv"):sub(1, #text), text)
    check.has(check.read("whole/lot.csv"):sub(#text), id)
  end
end

do -- A repair removes what a kill left half written, but not what is still being written.
  local dead = "whole/junit/.epdlab-0123456789abcdef.tmp"
  local live = "whole/.epdlab-fedcba9876543210.tmp"
  internal.disk.replace(dead, "<test")
  local _ <close> = internal.disk.lock(live)
  assert(os.remove("whole/.station/tally.json"))
  records.open("whole")
  check.equal(io.open(dead), nil)
  check.equal(check.read(live), "")
end

do -- A damaged record is named and left out, and its number is not used again.
  internal.disk.replace("lot/records/" .. ids[1] .. ".json", "{")
  check.has(select(2, source.read("lot"))[1], ids[1])
  local result = report.write("lot", "damaged.html")
  check.equal(result.attempts, 6)
  check.has(check.read(result.path), ids[1])
  check.equal(lot:commit(attempt("a", "PASS", 14)).attempt, 2)
end

do -- The unit in hand gets its record though another station never gives up the lock.
  local lock = internal.disk.lock
  local stuck <close> = lock("lot/.station/lock")
  internal.disk.lock = function(path) return lock(path) end
  check.equal(epd.read_json(select(2, lot:commit(attempt("late", "PASS", 14)))).serial, "late")
  check.raises("another station has held", function()
    error(select(2, pcall(lot.reserve, lot)).message)
  end)
  stuck:close()
  lot:reserve()
  check.has(check.read("lot/lot.csv"), ",late,")
end

do -- A record whose name another station took meanwhile gets the next number.
  local raced <close> = records.open("raced")
  local _, first_path = raced:commit(attempt("twice", "PASS", 14))
  local first, second = check.read(first_path), attempt("twice", "FAIL", 1, "white")
  assert(raced:publish(second, 1) ~= first_path)
  check.equal(second.attempt, 2)
  check.equal(check.read(first_path), first)
end

do -- A commit reads no other unit's records, and lists no folder.
  local read_json, reads = epd.read_json, 0
  epd.read_folder, epd.read_json = error, function(path)
    reads = reads + 1
    return read_json(path)
  end
  lot:reserve()
  lot:commit(attempt("new", "PASS", 14))
  check.equal(reads, 3)
end
