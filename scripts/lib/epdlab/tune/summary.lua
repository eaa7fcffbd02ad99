-- What a tuning run found, as a table and as text.
local epd = require "epdlab"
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
---@field parameters? table<string, number> for epd.wave.generate
---@field busy_ms? number
---@field waveform_sha256? string
---@field candidates integer
---@field refreshes integer
---@field noise_l_star number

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
  elseif failed and margin >= 0 then
    table.insert(notes, "It is inside a limit by less than the meter's noise: raise readings=.")
  elseif ceiling and ceiling.name == "update_ms" and run.is_below_sheet then
    table.insert(notes, "This waveform would also play at 25 C, where the limit on update time "
      .. "holds: add a temperature just under 25 C, or set update_ms=.")
  elseif ceiling then
    table.insert(notes, ("The shortest waveform that meets the other targets misses the limit "
      .. "on %s%s."):format(ceiling.label,
      ceiling.name == "update_ms" and ": try another family, or set update_ms=" or ""))
  elseif failed and limited_by == "grey" then
    table.insert(notes, "One frame may be too coarse a step for these greys: raise frame_hz=.")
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
    candidates = run.candidates,
    noise_l_star = run.bench:noise(),
  }
end

---@param result epdlab.TuneResult
---@return string words the family and its keys, as `lut new` takes them
function summary.command(result)
  local words = {}
  for key, value in pairs(result.parameters) do
    table.insert(words, ("%s=%g"):format(key, value))
  end
  table.sort(words)
  return result.family .. " " .. table.concat(words, " ")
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
  local verdict = row.verdict or "measured"
  return ("  %-7s %2d: %s frames, %.0f ms: %s%s"):format(row.test, row.candidate,
    table.concat(frames, ", "), row.busy_ms, verdict,
    (verdict == "fail" or verdict == "doubtful") and row.limited_by
      and (" (%s)"):format(row.limited_by) or "")
end

---@param result epdlab.TuneResult
---@return string text for a terminal, without a last line end
function summary.format(result)
  local celsius = result.set_c or result.temperature_c
  local found = result.parameters
    and ("%s, %.0f ms"):format(summary.command(result), result.busy_ms)
  local lines = {
    ("%s%s: %s"):format(result.verdict == "pass" and "Tuned" or "Best attempt",
      celsius and (" at %.0f C"):format(celsius) or "", found or "none"),
  }
  for _, check in ipairs(found and result.checks or {}) do
    local limit = check.min and check.max and ("%g to %g"):format(check.min, check.max)
      or (check.min and "at least %g" or "at most %g"):format(check.min or check.max)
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
