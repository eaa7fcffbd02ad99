-- What a waveform has to meet, and how far a set of readings is from it.
local epd = require "epdlab"
local figures = require "epdlab.figures"

local targets = { GUARD = 2 } -- standard errors by which a pass must be inside each limit

---@alias epdlab.TuneTargets table<string, number> by the name of a kind

---@class epdlab.TuneMargin
---@field value number the figure, in its own unit
---@field margin number how far it is inside its limit, as figures.above has it
---@field error number the standard error of that
---@field most? number the margin of a very long waveform, where that was measured

---@class epdlab.TuneKind
---@field name string
---@field key string the name in profiles, logs and results
---@field label string
---@field bound "min"|"max"
---@field red? boolean it is a figure of the red ink
---@field ceiling? boolean a longer waveform is further from it, so it cannot guide the search

-- The options that stand for a profile's limit.
local OPTIONS = { white_reflectance_pct_min = "white", contrast_min = "contrast",
  ghosting_l_star_max = "ghosting", red_a_star_min = "red", update_ms_max = "update_ms" }
-- About what the default targets are of a typical panel's figures.
local OF_BEST = { white = 0.85, contrast = 0.8, red = 0.75 }
---The targets that an ink comes nearer to as it is driven longer, until it levels off.
targets.IS_LEVEL = { white = true, contrast = true, red = true, white_l_star_min = true,
  black_l_star_max = true, red_l_star_min = true }
local FALLS_WITH_LENGTH = { ghosting_l_star = true, black_l_star = true }

---Both bounds of each figure of a profile, and the tuner's own, in the order of a summary.
---@type epdlab.TuneKind[]
targets.KINDS = {}
local function add_bounds(figure)
  for _, bound in ipairs { "min", "max" } do
    local name = figure.key .. "_" .. bound
    table.insert(targets.KINDS, { name = OPTIONS[name] or name, key = figure.key, bound = bound,
      label = figure.label, red = figure.red,
      ceiling = bound == (FALLS_WITH_LENGTH[figure.key] and "min" or "max") })
  end
end
for _, figure in ipairs(figures.ALL) do
  if figure ~= figures.BY_KEY.update_ms then
    add_bounds(figure)
  end
end
for _, kind in ipairs {
  { name = "grey", key = "grey_error_l_star", label = "grey error (L*)", bound = "max" },
  { name = "growth", key = "growth_l_star", label = "later ghosting (L*)", bound = "max" },
  { name = "red_ghost", key = "red_ghost_a_star", label = "ghost of red (a*)", bound = "max" },
} do
  table.insert(targets.KINDS, kind)
end
add_bounds(figures.BY_KEY.update_ms)

---The user's figure, or else the sheet's limit, or else the family's default, with a note.
---@param given epdlab.TuneOptions
---@param profile epdlab.Profile
---@param defaults epdlab.TuneTargets
---@param relative? boolean as a reading has it: the sheet's absolute limits then do not apply
---@return epdlab.TuneTargets
---@return string[] notes
---@return table<string, number>? of_best targets that are this share of the panel's best
function targets.choose(given, profile, defaults, relative)
  local chosen, notes, of_best = {}, {}, {}
  for _, kind in ipairs(targets.KINDS) do
    local is_relative = figures.is_relative(kind.key, relative)
    local name, sheet = kind.name, not is_relative and (profile[kind.key] or {})[kind.bound]
    chosen[name] = (not kind.red or given.family == "red") and (given[name] or sheet) or nil
    if defaults[name] and is_relative then
      of_best[name] = OF_BEST[name]
      local text = "The camera's %s is relative, so the target is %g%% of what a long waveform "
        .. "gives."
      table.insert(notes, text:format(kind.label, 100 * OF_BEST[name]))
    elseif defaults[name] and not chosen[name] then
      chosen[name] = defaults[name]
      local text = "The sheet sets no limit for %s, so the target is %g; %s= changes it."
      table.insert(notes, text:format(kind.label, chosen[name], name))
    elseif sheet and not chosen[name] then
      table.insert(notes, ("The limit on %s is for the family red."):format(kind.label))
    elseif sheet and (kind.bound == "min" and 1 or -1) * (chosen[name] - sheet) < 0 then
      local text = "%s=%g is looser than the sheet's %g, so other tests may fail the result."
      table.insert(notes, text:format(name, chosen[name], sheet))
    end
  end
  chosen.growth = (given.family == "differential" and given.round_trips > 1) and chosen.ghosting
    or nil
  chosen.red_ghost = given.family == "red" and chosen.ghosting or nil
  return chosen, notes, next(of_best) and of_best or nil
end

---The targets of being as good as a waveform that was measured. The user's figures replace them,
---and a sheet's limit that the waveform meets still holds.
---@param measured epdlab.TuneOutcome
---@param given epdlab.TuneOptions
---@param profile epdlab.Profile
---@return epdlab.TuneTargets
function targets.as_good_as(measured, given, profile)
  local found, slack = measured.figures, given.tolerance
  local function moved(key, by)
    return found[key] and found[key] + by
  end
  local chosen = {
    white = epd.colour.reflectance_pct(found.white_l_star - slack),
    contrast = epd.colour.contrast(found.white_reflectance_pct,
      epd.colour.reflectance_pct(found.black_l_star + slack)),
    ghosting = moved("ghosting_l_star", slack),
    growth = given.family == "differential" and found.growth_l_star
      and (given.ghosting or found.growth_l_star + slack),
    red = moved("red_a_star", -slack),
    red_ghost = found.red_ghost_a_star and (given.ghosting or found.red_ghost_a_star + slack),
    grey = found.grey_error_l_star and slack,
  }
  for _, kind in ipairs(targets.KINDS) do
    local name, sheet = kind.name, (profile[kind.key] or {})[kind.bound]
    local margins = targets.margins({ [name] = sheet }, found, measured.error)
    if margins[name] and targets.met(margins) then
      local tighter = kind.bound == "min" and math.max or math.min
      chosen[name] = tighter(chosen[name] or sheet, sheet)
    end
    chosen[name] = given[name] or chosen[name] or nil
  end
  return chosen
end

---The L* that is `share` of the way from black to white, among the readings.
---@param seen table<string, epdlab.TuneReading[]>
---@param share number
---@return number
function targets.grey_l_star(seen, share)
  local black, white = seen.black[#seen.black].l_star, seen.white[#seen.white].l_star
  return black + share * (white - black)
end

targets.GREYS = { dark_grey = 1 / 3, light_grey = 2 / 3 }

---@param seen table<string, epdlab.TuneReading[]>
---@return table<string, number> shares of the way from black to white at which its greys lie
function targets.grey_shares(seen)
  local black, white, shares = targets.grey_l_star(seen, 0), targets.grey_l_star(seen, 1), {}
  for ink in pairs(targets.GREYS) do
    shares[ink] = seen[ink][1] and (seen[ink][1].l_star - black) / (white - black)
  end
  return shares
end

local function add_own_figures(found, rows, seen, shares)
  for ink, share in pairs(shares) do
    if seen[ink][1] and seen.white[1] and seen.black[1] then
      local off = math.abs(seen[ink][1].l_star - targets.grey_l_star(seen, share))
      found.grey_error_l_star = math.max(found.grey_error_l_star or 0, off)
    end
  end
  for i = 3, #seen.white do -- the tour has two
    local off = math.abs(seen.white[i].l_star - seen.white[1].l_star)
    found.growth_l_star = math.max(found.growth_l_star or 0, off)
  end
  found.red_ghost_a_star = seen.red[1] and figures.ghost(rows, "a_star", { "white", "black" })
end

---The figures that the readings so far allow.
---@param rows epdlab.TuneReading[] of the tour
---@param seen table<string, epdlab.TuneReading[]> all of the trial, by ink
---@param shares? table<string, number> where the greys should be, if not evenly spaced
---@return table<string, number?> figures by key
function targets.figures(rows, seen, shares)
  local found = figures.of(rows)
  add_own_figures(found, rows, seen, shares or targets.GREYS)
  return found
end

-- In standard errors of one reading. A figure that is not listed is the difference of two.
local ERRORS = { white_reflectance_pct = 1, white_l_star = 1, black_l_star = 1, red_l_star = 1,
  red_a_star = 1, contrast = 1.12, update_ms = 0 }

---@param wanted epdlab.TuneTargets
---@param found table<string, number?> from targets.figures
---@param reading_error number the standard error of a reading
---@return table<string, epdlab.TuneMargin>
function targets.margins(wanted, found, reading_error)
  local margins = {}
  for _, kind in ipairs(targets.KINDS) do
    if wanted[kind.name] and found[kind.key] then
      local above = figures.above(found, kind.key, wanted[kind.name])
      margins[kind.name] = { value = found[kind.key],
        margin = kind.bound == "min" and above or -above,
        error = reading_error * (ERRORS[kind.key] or math.sqrt(2)) }
    end
  end
  return margins
end

---@param wanted epdlab.TuneTargets
---@param keep fun(kind: epdlab.TuneKind): any
---@return epdlab.TuneTargets some of them
function targets.only(wanted, keep)
  local kept = {}
  for _, kind in ipairs(targets.KINDS) do
    kept[kind.name] = keep(kind) and wanted[kind.name] or nil
  end
  return kept
end

---@param margins table<string, epdlab.TuneMargin>
---@return epdlab.TuneKind? kind that was missed, and that no longer waveform can meet
function targets.missed_ceiling(margins)
  for _, kind in ipairs(targets.KINDS) do
    if kind.ceiling and not targets.met { [kind.name] = margins[kind.name] } then
      return kind
    end
  end
end

---The least margin, once each has been moved by `errors` times its standard error.
---@param margins table<string, epdlab.TuneMargin>
---@param errors number
---@return number margin
---@return string? name whose it is
function targets.least(margins, errors)
  local least, whose = math.huge, nil
  for _, kind in ipairs(targets.KINDS) do
    local entry = margins[kind.name]
    if entry and entry.margin + errors * entry.error < least then
      least, whose = entry.margin + errors * entry.error, kind.name
    end
  end
  return least, whose
end

---Whether every figure is inside its limit by more than the noise could explain.
---@param margins table<string, epdlab.TuneMargin>
---@return boolean
function targets.met(margins)
  return targets.least(margins, -targets.GUARD) >= 0
end

---An outcome as if only some of its targets were judged. False and nil stay what they are.
---@param outcome epdlab.TuneOutcome|false|nil
---@param keep fun(kind: epdlab.TuneKind): any
---@return { passed: boolean, margins: table<string, epdlab.TuneMargin> }|false|nil
function targets.part(outcome, keep)
  local margins = outcome and targets.only(outcome.margins, keep)
  return outcome and { passed = targets.met(margins), margins = margins }
end

---Greys and red start from white, so a drive that is too short for that says nothing about them.
---@param outcome epdlab.TuneOutcome
---@return boolean
function targets.has_white(outcome)
  return targets.met { white = outcome.margins.white }
end

return targets
