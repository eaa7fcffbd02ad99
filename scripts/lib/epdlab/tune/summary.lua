-- What a tuning run found, as a table and as text.
local epd = require "epdlab"
local Journal = require "epdlab.journal"
local targets = require "epdlab.tune.targets"
local watch = require("epdlab.internal").watch_fields

local summary = {}

---@class epdlab.TuneResult
---@field family string
---@field verdict "pass"|"fail"
---@field set_c? integer
---@field temperature_c? number
---@field checks epdlab.Check[] of the winner or the best attempt, measured afresh
---@field relative? boolean as a reading has it
---@field notes string[]
---@field parameters? table<string, number> for epd.wave.generate, unless there is an original
---@field original? { name: string, sha256: string, busy_ms: number }
---@field curve? epdlab.TuneCurvePoint[] with an original: each candidate, longest first
---@field busy_ms? number
---@field waveform_sha256? string
---@field candidates integer
---@field refreshes integer
---@field set_up_refreshes? integer of those, to find the panel with a camera
---@field noise_l_star number

---@class epdlab.TuneCurvePoint
---@field candidate integer
---@field busy_ms number
---@field white_reflectance_pct number
---@field contrast number
---@field ghosting_l_star number
---@field verdict "pass"|"fail"
---@field file string its waveform

local function curve_of(run)
  local curve = {}
  for sha256, attempt in pairs(run.tried) do
    local found = attempt.figures
    table.insert(curve, { candidate = attempt.candidate, busy_ms = attempt.busy_ms,
      white_reflectance_pct = found.white_reflectance_pct, contrast = found.contrast,
      ghosting_l_star = found.ghosting_l_star, verdict = attempt.passed and "pass" or "fail",
      file = epd.run.info().out .. "/" .. Journal.kept_name(sha256) })
  end
  table.sort(curve, function(a, b)
    return a.busy_ms > b.busy_ms or a.busy_ms == b.busy_ms and a.candidate < b.candidate
  end)
  return curve
end

local function checks_of(run, attempt)
  local checks = {}
  for _, kind in ipairs(targets.KINDS) do
    local entry = attempt and attempt.margins[kind.name]
    if run.wanted[kind.name] then
      if (checks[#checks] or {}).name ~= kind.key then -- else it is the figure's other bound
        table.insert(checks,
          watch { name = kind.key, label = kind.label, verdict = "not measured" })
      end
      local check = checks[#checks]
      check[kind.bound] = run.wanted[kind.name]
      if entry and check.verdict ~= "fail" then
        check.value = entry.value
        check.verdict = targets.met { [kind.name] = entry } and "pass" or "fail"
      end
    end
  end
  return checks
end

local function notes_of(run, attempt)
  local notes = { run.stopped }
  local margin, limited_by = targets.least(attempt and attempt.margins or {}, 0)
  local failed = attempt and not attempt.passed
  local ceiling = failed and targets.missed_ceiling(attempt.margins)
  notes[#notes + 1] = not (attempt and attempt.passed) and run.refused or nil
  if attempt and attempt.passed and run.stopped then
    table.insert(notes, "A shorter waveform may meet the targets too.")
  elseif attempt and attempt == run.original and margin < 0 and not ceiling then
    table.insert(notes, "The original itself misses a target, and the tuner only shortens: loosen "
      .. "the target, or lengthen the original with lut edit --scale-time.")
  elseif attempt and attempt == run.original and attempt.passed then
    table.insert(notes, (run.candidates > 1 or run.stopped)
      and "No shorter waveform met the targets, so this is the original; tolerance= loosens them."
      or "Whole frames allow no shorter waveform of this shape, so this is the original.")
  elseif failed and margin >= 0 then
    table.insert(notes, "It is inside a limit by less than the meter's noise: "
      .. (run.bench.sees_all and "loosen that target a little." or "raise readings=."))
  elseif ceiling and ceiling.name == "update_ms" and run.is_below_sheet then
    table.insert(notes, "This waveform would also play at 25 C, where the limit on update time "
      .. "holds: add a temperature just under 25 C, or set update_ms=.")
  elseif ceiling then
    table.insert(notes, ("The shortest waveform that meets the other targets misses the limit "
      .. "on %s%s."):format(ceiling.label,
      ceiling.name == "update_ms" and ": try another family, or set update_ms=" or ""))
  elseif failed and limited_by == "grey" then
    table.insert(notes, "One frame may be too coarse a step for these greys: raise frame_hz=, "
      .. "or slow the ink with lower volts=.")
  end
  if run.original and attempt.passed and attempt ~= run.original then
    table.insert(notes, "It has less in reserve than the original for a colder or an older panel.")
  end
  for _, finding in ipairs(attempt and attempt.wave:lint() or {}) do
    notes[#notes + 1] = finding.severity == "warning" and "Lint: " .. finding.message or nil
  end
  return notes
end

---@param run epdlab.TuneRun
---@param attempt? epdlab.TuneAttempt
---@return epdlab.TuneResult
function summary.of(run, attempt)
  return watch {
    family = run.name,
    verdict = attempt and attempt.passed and "pass" or "fail",
    checks = checks_of(run, attempt),
    notes = notes_of(run, attempt),
    parameters = attempt and run:parameters(attempt.knobs),
    busy_ms = attempt and attempt.busy_ms,
    waveform_sha256 = attempt and attempt.wave.sha256,
    original = run.original and { name = run.original.wave.name, sha256 = run.original.wave.sha256,
      busy_ms = run.original.busy_ms },
    curve = run.original and curve_of(run),
    candidates = run.candidates,
    noise_l_star = run.bench:noise(),
  }
end

---@param result epdlab.TuneResult
---@return string words the family and its keys, as `lut new` takes them
function summary.command(result)
  local words = {}
  for key, value in pairs(result.parameters) do
    table.insert(words, (value == true and "%s=%s" or "%s=%g"):format(key, value))
  end
  table.sort(words)
  return result.family .. " " .. table.concat(words, " ")
end

local function what_was_found(result)
  local original = result.original
  return original and ("%.0f ms, from the %.0f ms of %s"):format(result.busy_ms, original.busy_ms,
    original.name) or ("%s, %.0f ms"):format(summary.command(result), result.busy_ms)
end

local KNOBS = { "drive", "shake", "light_grey", "dark_grey", "red" }

---@param row table of the log
---@return string line for someone who watches the search
function summary.trial(row)
  local frames = {}
  for _, knob in ipairs(KNOBS) do
    local count = row[knob .. "_frames"]
    frames[#frames + 1] = count and ("%s %d"):format(knob:gsub("_", " "), count)
  end
  if row.test == "reference" then
    return ("  reference: %.0f ms: measured"):format(row.busy_ms)
  end
  local verdict = row.verdict or "measured"
  local rate = row.frame_hz and (" at %g Hz"):format(row.frame_hz) or ""
  return ("  %-" .. (frames[1] and 7 or 8) .. "s %2d: %s%.0f ms: %s%s"):format(row.test,
    row.candidate, frames[1] and table.concat(frames, ", ") .. " frames" .. rate .. ", " or "",
    row.busy_ms, verdict,
    (verdict == "fail" or verdict == "doubtful") and row.limited_by
      and (" (%s)"):format(row.limited_by) or "")
end

local function rounded(limit)
  return ("%g"):format(("%.2f"):format(limit))
end

---@param curve epdlab.TuneCurvePoint[]
---@return string text for a terminal, without a last line end
function summary.curve(curve)
  local lines = { "     MS  CONTRAST  GHOSTING  VERDICT  FILE" }
  for _, point in ipairs(curve) do
    table.insert(lines, ("%7.0f  %8.2f  %8.2f  %-7s  %s"):format(point.busy_ms, point.contrast,
      point.ghosting_l_star, point.verdict, point.file))
  end
  return table.concat(lines, "\n")
end

---@param result epdlab.TuneResult
---@return string text for a terminal, without a last line end
function summary.format(result)
  local celsius = result.set_c or result.temperature_c
  local found = result.parameters and what_was_found(result)
  local lines = {
    ("%s%s: %s"):format(result.verdict == "pass" and "Tuned" or "Best attempt",
      celsius and (" at %.0f C"):format(celsius) or "", found or "none"),
  }
  for _, check in ipairs(found and result.checks or {}) do
    local limit = check.min and check.max and rounded(check.min) .. " to " .. rounded(check.max)
      or (check.min and "at least " or "at most ") .. rounded(check.min or check.max)
    table.insert(lines, ("  %-22s %7.2f  %-13s %s"):format(check.label, check.value, limit,
      check.verdict))
  end
  table.insert(lines, ("  %d candidates, %d refreshes; meter noise %.2f L*%s"):format(
    result.candidates, result.refreshes, result.noise_l_star,
    epd.simulated and " (simulated)" or ""))
  lines[#lines + 1] = result.relative and "  These are a camera's relative figures." or nil
  for _, note in ipairs(result.notes) do
    table.insert(lines, "  " .. note)
  end
  return table.concat(lines, "\n")
end

return summary
