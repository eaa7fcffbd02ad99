-- The operator's screen with long names and in narrow windows.
local check = require "check"
local figure = require("epdlab.station.measurement").figure
local layout = require "epdlab.station.layout"

local short = { name = "otp_white_reflectance_pct", value = "35.019", unit = "%",
  limits = "at least 30", outcome = "ok" }
local long = { name = "white_reflectance_after_thirty_seconds_pct", value = "3.1416",
  unit = "cd/m² per lx", limits = "-123456.5 to 1234567.25", outcome = "MARGINAL" }

check.equal(#layout.row(79, short), 1)
for _, width in ipairs { 44, 59, 74, 75, 79 } do
  local columns = {}
  for i, cells in ipairs { short, long } do
    local lines = layout.row(width, cells)
    for _, line in ipairs(lines) do
      assert(utf8.len(line) <= width, line)
    end
    for _, text in pairs(cells) do
      check.has(table.concat(lines, " ") .. " ", " " .. text .. " ")
    end
    columns[i] = utf8.len(lines[#lines]) - #cells.outcome
  end
  check.equal(columns[1], columns[2])

  local banner = layout.banner(width, "ABORTED", ":")
  check.equal(#banner, 5)
  local paragraph = layout.paragraph(width, ("é word"):rep(40, " "))
  for _, line in ipairs(table.move(paragraph, 1, #paragraph, 6, banner)) do
    assert(utf8.len(line) <= width, line)
  end
end
check.equal(#layout.banner(30, "ABORTED", ":"), 0)

-- A value that fails never reads as its limit, and a limit is shown as it was given.
check.equal(figure(9.98263, { min = 8 }), "9.9826")
check.equal(figure(7.999996, { min = 8 }), "7.999996")
check.equal(figure(15000.2, { max = 15000 }), "15000.2")
check.equal(figure(1234567.8, {}), "1234568")
check.equal(figure(-123456.5), "-123456.5")
