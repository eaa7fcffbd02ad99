-- The page of a lot.
local attention = require "epdlab.report.lot.attention"
local capability = require "epdlab.report.lot.capability"
local chart = require "epdlab.report.chart"
local epd = require "epdlab"
local html = require "epdlab.report.html"
local layout = require "epdlab.station.layout"
local measurement = require "epdlab.station.measurement"
local photos = require "epdlab.report.photos"
local waivers = require "epdlab.station.waivers"
local yield = require "epdlab.station.records.yield"

local tag = html.tag

local MAX_UNITS = 5000
local BURNS = {
  verified = "burned, and read back",
  ["partly-verified"] = "burned, but not all of it could be read back",
  unchanged = "the panel held it already, so nothing was burned",
  unverifiable = "burned, but none of it could be read back",
  failed = "burned, and it read back wrong",
  aborted = "the burn was cut short",
  refused = "nothing was burned",
}
local STYLE = html.raw [[<style>
.tiles { display: flex; flex-wrap: wrap; gap: 12px; margin: 14px 0; }
.tiles div { flex: 1 1 150px; background: #f3f5f8; border-radius: 4px; padding: 10px 14px; }
.tiles b { display: block; font-size: 26px; }
.lot { table-layout: auto; overflow-wrap: normal; }
.lot th, .lot td { vertical-align: middle; }
.lot th:first-child { width: auto; }
.lot th:last-child, .lot td:last-child, .units th, .units td { text-align: left; }
.limits td:nth-child(n+6), .limits th:nth-child(n+6) { white-space: nowrap; }
.lot td:last-child, bdi { overflow-wrap: anywhere; }
.pareto td:nth-child(2) { width: 26%; }
.bar { height: 14px; background: #0072b2; }
.error, .aborted, .marginal, .needs-a-test { background: #ffe6b3; color: #6b4500; }
.open { background: #fff3d6; border-left: 4px solid #d9a227; padding: 8px 12px; }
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
  for _, bound in ipairs { "marginal_min", "marginal_max" } do
    rules[#rules + 1] = each[bound] and math.abs(each[bound]) < 1e100
      and { x = each[bound], label = "marginal " .. html.number(each[bound]) } or nil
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
      each.max or "–", each.outside, each.marginal, each.cpk or "–", each.note or "" }
    figures[i] = histogram(each, group.simulated)
  end
  return rows[1] ~= nil and { tag("h3", { "Measurements" }),
    lot_table({ "Measurement", "n", "Mean", "Std dev", "Min limit", "Max limit", "Outside",
      "Marginal", "Cpk", "Note" }, rows, ""), tag("div", figures) }
end

local function serial(text)
  return tag("bdi", { text })
end

local function badge(word)
  return html.tag("span", { class = "badge " .. word:lower():gsub(" ", "-"), word })
end

-- A titled table with a row for each item; nothing if there are none.
local function section(title, headings, class, items, cells_of)
  local rows = {}
  for i = 1, math.min(#items, MAX_UNITS) do
    rows[i] = cells_of(items[i])
  end
  return rows[1] ~= nil and { tag("h3", { title }), lot_table(headings, rows, class),
    #items > #rows and tag("p", { class = "quiet", #items - #rows, " more are in the CSV." }) }
end

local function open_notice(group)
  local count = #group.needs_test
  return count > 0 and tag("p", { class = "open",
    tag("strong", { count, count == 1 and " unit still needs" or " units still need", " a test." }),
    " No attempt has judged ", count == 1 and "it" or "them", ", so the yields leave ",
    count == 1 and "it" or "them", " out." })
end

local function with_unit(value, each)
  return measurement.figure(value, each) .. (each.unit and " " .. each.unit or "")
end

local function limit(value)
  return value and measurement.figure(value) or "–"
end

local function lists(group)
  return {
    section("Units that still need a test", { "Serial", "Last attempt", "Why" }, "units",
      group.needs_test, function(each)
        return { serial(each.serial), badge(each.outcome), html.shorten(each.reason or "", 200) }
      end),
    section("Marginal values of units that passed",
      { "Serial", "Measurement", "Value", "Marginal", "Limit" }, "units", group.marginal,
      function(each)
        local is_low = each.marginal_min and each.value < each.marginal_min
        local band = is_low and "below " .. limit(each.marginal_min)
          or each.marginal_max and "above " .. limit(each.marginal_max) or "yes"
        return { serial(each.serial), each.name, with_unit(each.value, each), band,
          measurement.limits(each) or "–" }
      end),
    section("Retests", { "Serial", "Attempt", "Outcome", "Why it was tested again" }, "units",
      group.retested, function(each)
        return { serial(each.serial), each.attempt, badge(each.outcome),
          html.shorten(each.reason, 200) }
      end),
    section("Burns", { "Outcome", "Attempts", "Meaning" }, "units", group.burns, function(each)
      return { each.outcome, each.count, BURNS[each.outcome] or "" }
    end),
    section("Checks that were waived", { "Check", "Attempts", "Meaning" }, "units", group.waivers,
      function(each)
        return { each.name, each.count, "units could pass without " .. waivers.words(each.name) }
      end),
  }
end

local function limits(group)
  local files = {}
  for i, each in ipairs(group.limits_files) do
    files[i] = tag("li", { each.sha256 and { "Limits file ", tag("code", { each.file or "" }),
      " with SHA-256 ", tag("code", { tostring(each.sha256):sub(1, 16) }), "…" }
      or "No limits file, so the plan's and the profile's limits",
      (": %d of the %d attempts."):format(each.count, #group.records) })
  end
  return { section("Limits that applied", { "Measurement", "Min", "Marginal below",
    "Marginal above", "Max", "Attempts", "From" }, "limits", group.limits, function(each)
      return { label(each), limit(each.min), limit(each.marginal_min), limit(each.marginal_max),
        limit(each.max), each.count, tostring(each.limits_from or "–") }
    end) or { tag("h3", { "Limits that applied" }), tag("p", { "No measurement had a limit." }) },
    tag("ul", files) }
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
    local remarks = layout.remarks { outcome = shown.outcome, marginal = shown.marginal,
      retest = attempts[2] ~= nil, otp = { outcome = attention.last_burn(attempts) },
      waived = shown.waived }
    local newest = attempts[#attempts]
    remarks[#remarks + 1] = shown.reason or shown.cause
    remarks[#remarks + 1] = newest ~= shown and "then " .. yield.retest_reason(newest) or nil
    -- A remark that the whole lot may share does not move a unit to the top.
    local is_clean = shown.outcome == "PASS" and not attempts[2] and not shown.marginal
    table.insert(is_clean and clean or rows, {
      serial(shown.serial), badge(last and last.outcome or "needs a test"),
      table.concat(history, ", "),
      (shown.finished or ""):gsub("%.%d+Z", "Z"):gsub("%-", "\u{2011}") .. "",
      tostring(shown.station or ""), tostring(shown.operator or ""),
      html.shorten(table.concat(remarks, "; "), 400) })
  end
  table.move(clean, 1, math.min(#clean, MAX_UNITS - #rows), #rows + 1, rows)
  return { tag("h3", { "Units" }),
    #rows < #group.units and tag("p", { class = "quiet", #group.units - #rows,
      " more passed first time, and are in the CSV." }),
    lot_table({ "Serial", "Final", "Attempts", "Finished", "Station", "Operator", "Remarks" }, rows,
      "units") }
end

---@param lot { totals: epdlab.Totals, groups: table[], faults: string[], simulated: boolean,
---folder: string }
---@param name string
---@return string page
return function(lot, name)
  local body, faults, several = {}, {}, lot.groups[2] ~= nil
  for i, group in ipairs(lot.groups) do
    body[i] = tag("section", {
      tag("h2", { group.panel, ": ", group.plan, group.simulated and " (simulated)" }),
      tiles(group.totals, group.cycle_s), open_notice(group),
      pareto("Failures", "Units", group.failures),
      pareto("Station faults, which count against no panel", "Attempts", group.station_faults),
      photos.of_lot(group, lot.folder), lists(group), limits(group), measurements(group),
      units(group) })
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
