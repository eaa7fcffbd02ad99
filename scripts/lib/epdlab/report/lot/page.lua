-- The page of a lot.
local capability = require "epdlab.report.lot.capability"
local chart = require "epdlab.report.chart"
local epd = require "epdlab"
local html = require "epdlab.report.html"
local yield = require "epdlab.station.records.yield"

local tag = html.tag

local MAX_UNITS = 5000
local STYLE = html.raw [[<style>
.tiles { display: flex; flex-wrap: wrap; gap: 12px; margin: 14px 0; }
.tiles div { flex: 1 1 150px; background: #f3f5f8; border-radius: 4px; padding: 10px 14px; }
.tiles b { display: block; font-size: 26px; }
.lot { table-layout: auto; overflow-wrap: normal; }
.lot th:first-child { width: auto; }
.lot th:last-child, .lot td:last-child, .units th, .units td { text-align: left; }
.lot td:last-child, bdi { overflow-wrap: anywhere; }
.pareto td:nth-child(2) { width: 26%; }
.bar { height: 14px; background: #0072b2; }
.error, .aborted { background: #ffe6b3; color: #6b4500; }
.wide { overflow-x: auto; }
bdi { white-space: pre-wrap; display: inline-block; min-width: 7em; }
</style>]]

local function percent(value)
  -- Rounded down, so that 100 % means every unit.
  return value and ("%.1f %%"):format(math.floor(value * 10 + 1e-9) / 10) or "–"
end

local function lot_table(headings, rows, class)
  return tag("div", { class = "wide", html.table(headings, rows, "lot " .. class) })
end

local function tiles(totals, cycle_s)
  local function tile(name, figure, detail)
    return tag("div", { name, tag("b", { figure }), tag("span", { class = "quiet", detail }) })
  end
  local share = "%d of " .. totals.judged .. " judged units"
  return tag("div", { class = "tiles",
    tile("First-pass yield", percent(totals.first_pass_yield_pct), share:format(totals.first_pass)),
    tile("Final yield", percent(totals.final_yield_pct), share:format(totals.final_pass)),
    tile("Test time", totals.test_s and ("%.1f s"):format(totals.test_s) or "–",
      cycle_s and ("mean; the median cycle is %.1f s"):format(cycle_s)
        or "mean, without handling"),
    tile("Attempts", totals.attempts,
      ("retests %d, ERROR %d, ABORTED %d"):format(totals.retests, totals.outcomes.ERROR,
        totals.outcomes.ABORTED)),
  })
end

local function pareto(title, counted, causes)
  local rows, total, so_far = {}, 0, 0
  for _, each in ipairs(causes) do
    total = total + each.count
  end
  for i, each in ipairs(causes) do
    so_far = so_far + each.count
    local width = ("width:%.1f%%"):format(100 * each.count / causes[1].count)
    rows[i] = { each.cause, tag("div", { class = "bar", style = width }), each.count,
      ("%.0f\u{A0}%%"):format(100 * so_far / total), html.shorten(each.example or "", 160) }
  end
  return rows[1] ~= nil and { tag("h3", { title }),
    lot_table({ "Cause", "", counted, "Cumulative", "For example" }, rows, "pareto") }
end

local function label(each)
  return each.unit and each.unit ~= "" and ("%s (%s)"):format(each.name, each.unit) or each.name
end

local function histogram(each, simulated)
  local bars, width = capability.bins(each.values)
  local rules = {}
  for _, bound in ipairs { "min", "max" } do
    rules[#rules + 1] = each[bound] and math.abs(each[bound]) < 1e100
      and { x = each[bound], limit = true, label = bound .. " " .. html.number(each[bound]) } or nil
  end
  table.insert(rules, { x = each.mean, label = "mean " .. html.number(each.mean) })
  return tag("figure", {
    chart.draw { title = each.step .. ": " .. each.name, x_label = label(each), y_label = "Units",
      series = { { points = bars } }, bin_width = width, y_span = 5, rules = rules,
      stamp = simulated and "SIMULATED" or nil },
    tag("figcaption", { "n = ", each.n, each.cpk and (", Cpk %.2f"):format(each.cpk) or "",
      each.note and " (" .. each.note .. ")" or "" }),
  })
end

local function measurements(group)
  local rows, figures = {}, { class = "figures" }
  for i, each in ipairs(group.measurements) do
    rows[i] = { label(each), each.n, each.mean, each.deviation or "–", each.min or "–",
      each.max or "–", each.outside, each.cpk or "–", each.note or "" }
    figures[i] = histogram(each, group.simulated)
  end
  return rows[1] ~= nil and { tag("h3", { "Measurements" }),
    lot_table({ "Measurement", "n", "Mean", "Std dev", "Min limit", "Max limit", "Outside", "Cpk",
      "Note" }, rows, ""), tag("div", figures) }
end

-- Those that need a look come first, so that a lot too long to list still shows them.
local function units(group)
  local rows, clean = {}, {}
  for _, attempts in ipairs(group.units) do
    local _, last = yield.judging(attempts)
    local shown, history = last or attempts[#attempts], {}
    for i, record in ipairs(attempts) do
      history[i] = record.outcome
    end
    table.insert(shown.outcome == "PASS" and not attempts[2] and clean or rows, {
      tag("bdi", { shown.serial }), tag("span", { class = "badge " .. shown.outcome:lower(),
        shown.outcome }), table.concat(history, ", "),
      (shown.finished or ""):gsub("%.%d+Z", "Z"):gsub("%-", "\u{2011}") .. "",
      tostring(shown.station or ""), tostring(shown.operator or ""),
      html.shorten(shown.reason or shown.cause or "", 200) })
  end
  table.move(clean, 1, math.min(#clean, MAX_UNITS - #rows), #rows + 1, rows)
  return { tag("h3", { "Units" }),
    #rows < #group.units and tag("p", { class = "quiet", #group.units - #rows,
      " more passed first time, and are in the CSV." }),
    lot_table({ "Serial", "Final", "Attempts", "Finished", "Station", "Operator", "Reason" }, rows,
      "units") }
end

---@param lot { totals: epdlab.Totals, groups: table[], faults: string[], simulated: boolean }
---@param name string
---@return string page
return function(lot, name)
  local body, faults, several = {}, {}, lot.groups[2] ~= nil
  for i, group in ipairs(lot.groups) do
    body[i] = tag("section", {
      tag("h2", { group.panel, ": ", group.plan, group.simulated and " (simulated)" }),
      tiles(group.totals, group.cycle_s),
      pareto("Failures", "Units", group.failures),
      pareto("Station faults, which count against no panel", "Attempts", group.station_faults),
      measurements(group), units(group) })
  end
  for i, fault in ipairs(lot.faults) do
    faults[i] = tag("li", { fault, "." })
  end
  return html.page("Lot " .. name .. (lot.simulated and " (simulated)" or ""), {
    STYLE,
    lot.simulated and tag("p", { class = "simulated", tag("strong", { "Simulated." }),
      " Sections marked so come from epdlab's virtual bench, and say nothing about a real ",
      "panel." }),
    tag("h1", { "Lot ", name, faults[1] ~= nil and html.badge("incomplete") }),
    tag("p", { class = "quiet",
      ("Units: %d. Attempts: %d."):format(lot.totals.units, lot.totals.attempts) }),
    faults[1] ~= nil and tag("ul", faults), several and tiles(lot.totals), body,
    tag("footer", { "Made by epdlab ", epd.version, ". A unit is judged once it has a PASS or a ",
      "FAIL: the first gives first-pass yield and its measurements, and the last final yield. Cpk ",
      "uses the standard deviation of the whole lot, and assumes a normal distribution." }),
  })
end
