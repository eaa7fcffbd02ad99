-- One HTML page from the logs of a run: verdicts, plots, waveforms, and how to repeat it.
local Run = require "epdlab.report.run"
local epd = require "epdlab"
local generic = require "epdlab.report.generic"
local html = require "epdlab.report.html"
local limits = require "epdlab.limits"
local log = require "epdlab.report.log"
local lot = require "epdlab.report.lot"
local photos = require "epdlab.report.photos"
local provenance = require "epdlab.report.provenance"
local refuse = require("epdlab.errors").refuse
local sections = require "epdlab.report.sections"
local unit = require "epdlab.report.unit"

local tag = html.tag

local report = {}

local function overview(runs)
  local verdict, panels, simulated = "no limit", {}, {}
  for _, run in ipairs(runs) do
    verdict = limits.combine(verdict, run.verdict)
    local name = run.profile and run.profile.name or run.origin.panel[1]
    if name and not panels[name] then
      panels[name], panels[#panels + 1] = true, tostring(name)
    end
    simulated[#simulated + 1] = run.simulated and run.name or nil
  end
  return {
    verdict = verdict,
    title = panels[1] and table.concat(panels, ", ") or runs[1].name,
    description = not panels[2] and runs[1].profile and runs[1].profile.description,
    simulated = simulated,
  }
end

local function header(runs, whole)
  local which = #whole.simulated == #runs and "These figures"
    or "The figures from " .. table.concat(whole.simulated, ", ")
  return tag("header", {
    whole.simulated[1] ~= nil and tag("p", { class = "simulated", tag("strong", { "Simulated." }),
      " ", which, " come from epdlab's virtual bench, and say nothing about a real panel." }),
    tag("h1", { whole.title, html.badge(whole.verdict) }),
    tag("p", { class = "quiet", runs[2] and #runs .. " logs" or runs[1].kind.title,
      whole.description and " · " .. tostring(whole.description) or false }),
  })
end

-- The run that judges the panel against its sheet comes first.
local function in_page_order(runs)
  local ordered = {}
  for _, run in ipairs(runs) do
    table.insert(ordered, run.kind.name == "characterize" and 1 or #ordered + 1, run)
  end
  return ordered
end

local function page(runs, whole)
  local drawn, pictured = {}, {}
  for _, run in ipairs(runs) do
    pictured[#pictured + 1] = run.pictures[1] and run
  end
  local function part(id, title, build, only)
    local body = { id = id, tag("h2", { title }) }
    for i, run in ipairs(only or runs) do
      local name = tag("span", { class = "quiet", " ", run.name })
      local heading = id ~= "verdicts" and { id = id .. i, run.kind.title, name }
        or { tag("a", { href = "#plots" .. i, run.kind.title }), name, html.badge(run.verdict) }
      table.insert(body, { #runs > 1 and tag("h3", heading), build(run, drawn) })
    end
    return tag("section", body)
  end
  local title = ("%s: %s%s"):format(whole.title, whole.verdict,
    whole.simulated[1] and " (simulated)" or "")
  return html.page(title, {
    header(runs, whole),
    part("verdicts", "Verdicts", sections.verdicts),
    part("plots", "Plots", function(run)
      return { sections.plots(run), sections.curve(run) }
    end),
    pictured[1] ~= nil and part("pictures", "Pictures", photos.of_run, pictured),
    part("waveforms", "Waveform", sections.waveforms),
    part("repeat", "To repeat the run", provenance),
    tag("footer", { "Made by epdlab ", epd.version, ". Only a minimum or a maximum can fail; ",
      "a typical figure promises nothing." }),
  })
end

---Writes the page, and prints its verdict and path.
---@param source string a CSV file, or a folder of them
---@param output string
---@param choice? epdlab.PlotChoice in place of the plots that the logs would get
---@return table result `path`, `verdict`, `simulated`, `bench` and `runs`
function report.write(source, output, choice)
  if not output:lower():match("%.html?$") then
    refuse("%s does not end in .html: a report is an HTML page, so give -o FILE.html", output)
  end
  choice = generic.check_choice(choice)
  local of_station = not choice and (unit.write(source, output) or lot.write(source, output))
  if of_station then
    return of_station
  end
  local runs, results = {}, {}
  for i, path in ipairs(log.find(source)) do
    local run = Run.read(path, choice)
    runs[i] = run
    results[i] = { csv = path, kind = run.kind.name, rows = run.rows, verdict = run.verdict,
      simulated = run.simulated, complete = run.record.complete,
      checks = run.checks[1] and run.checks, notes = run.notes[1] and run.notes }
  end
  generic.check_used(choice, runs)
  local whole = overview(runs)
  local simulated = whole.simulated[1] ~= nil
  local path = epd.save(output, page(in_page_order(runs), whole)):gsub("^%./", "")
  print("Verdict: " .. whole.verdict .. (simulated and " (simulated)" or ""))
  print("Report: " .. path)
  return { path = path, verdict = whole.verdict, simulated = simulated, runs = results,
    bench = simulated and "sim" or runs[1].origin.bench[1] or "unknown" }
end

return report
