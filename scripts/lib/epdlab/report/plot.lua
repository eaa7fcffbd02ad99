-- Gathers a chart from a log's rows as they stream past.
local Series = require "epdlab.report.series"
local chart = require "epdlab.report.chart"
local html = require "epdlab.report.html"

local MAX_CATEGORIES = 16
local ANY_ROW = {}

local LABELS = {
  a_star = "a*", b_star = "b*", l_star = "Lightness L*", delta_l_star = "ΔL*",
  busy_ms = "Update time (ms)", candidate = "Candidate", contrast = "Contrast ratio",
  cycle = "Cycle", elapsed_s = "Time (s)", frames = "Frames", ghosting_l_star = "Ghosting ΔL*",
  ms = "Time (ms)", pulse_ms = "Pulse length (ms)", reflectance_pct = "Reflectance (%)",
  set_c = "Set temperature (°C)", temperature_c = "Temperature (°C)", update = "Update",
  vcom_v = "VCOM (V)", white_reflectance_pct = "White reflectance (%)", ["repeat"] = "Repeat",
  black_reflectance_pct = "Black reflectance (%)", update_ms = "Update time (ms)",
  white_l_star = "White L*", black_l_star = "Black L*", volts = "Voltage (V)",
}
local LEAST_SPANS = { l_star = 5, delta_l_star = 1, reflectance_pct = 5, contrast = 2,
  busy_ms = 10 }
local COLOURS = { white = "#56b4e9", black = "#1c2430", red = "#d55e00", pass = "#009e73",
  fail = "#d55e00", ["measured afresh"] = "#1c2430", doubtful = "#e69f00", probe = "#8a93a0",
  original = "#0072b2" }

---@alias epdlab.Getter string|fun(row: epdlab.Row, memory: table): any a column, or a function

---@class epdlab.PlotSpec
---@field title string
---@field x? epdlab.Getter
---@field category? epdlab.Getter in place of `x`, for bars of the mean with whiskers for the range
---@field y epdlab.Getter rows in which this or `x` is no number are left out
---@field by? epdlab.Getter names each row's series
---@field where? table<string, any> values that a row must have
---@field x_label? string
---@field y_label? string
---@field y_span? number
---@field scatter? boolean
---@field caption? string
---@field limits? table<string, string> keys of the profile, and what to call each
---@field mirror? boolean a maximum holds on both sides of zero
---@field rules? fun(run: epdlab.Run): epdlab.ChartRule[] further lines

---@class epdlab.Plot
local Plot = {}
Plot.__index = Plot

---@param key string a column
---@return string? label with its unit, for the columns that epdlab writes
function Plot.label(key)
  return LABELS[key]
end

---@param spec epdlab.PlotSpec
---@return epdlab.Plot
function Plot.new(spec)
  return setmetatable({ spec = spec, groups = {}, categories = {}, memory = {}, left_out = 0 },
    Plot)
end

---@private
---@param getter string|function a column, or a function of the row
---@param row epdlab.Row
---@return any
function Plot:get(getter, row)
  if type(getter) == "function" then
    return getter(row, self.memory)
  end
  return row[getter]
end

-- `list` holds its entries both by place and by name.
local function entry(list, name, most)
  name = tostring(name)
  if not list[name] and #list < most then
    list[name] = { name = name, place = #list + 1 }
    table.insert(list, list[name])
  end
  return list[name]
end

local function drawable(value)
  return math.type(value) and value > -1e100 and value < 1e100
end

---@param row epdlab.Row
function Plot:add(row)
  local spec = self.spec
  for key, wanted in pairs(spec.where or ANY_ROW) do
    if row[key] ~= wanted then
      return
    end
  end
  local y, x = self:get(spec.y, row), self:get(spec.category or spec.x, row)
  if not (drawable(y) and (spec.category and x or drawable(x))) then
    return
  end
  local group = entry(self.groups, spec.by and self:get(spec.by, row) or "", chart.MAX_SERIES)
  local category = spec.category and group and entry(self.categories, x, MAX_CATEGORIES)
  if not group or spec.category and not category then
    self.left_out = self.left_out + 1
    return
  end
  local place = category and category.place or 1
  group[place] = group[place] or Series.new()
  group[place]:add(category and place or x, y)
end

---@private
---@param group table
---@return table[]
function Plot:points(group)
  if not self.spec.category then
    local points = group[1]:points()
    self.thinned = self.thinned or #points < group[1].count
    return points
  end
  local bars = {}
  for place in ipairs(self.categories) do
    local values = group[place]
    if values then
      local varies = values.min < values.max
      table.insert(bars, { place, values:mean(), varies and values.min or nil,
        varies and values.max or nil })
      self.whiskers = self.whiskers or varies
    end
  end
  return bars
end

local function rules_of(spec, run)
  local rules = spec.rules and spec.rules(run) or {}
  local keys = {}
  for key in pairs(spec.limits or {}) do
    table.insert(keys, key)
  end
  table.sort(keys)
  for _, key in ipairs(keys) do
    for _, bound in ipairs { "min", "max", "typical" } do
      local limit = run.limits[key] or {}
      local value = limit[bound]
      if drawable(value) and (bound ~= "typical" or value ~= limit.min) then
        local label = ("%s %s %s"):format(spec.limits[key], bound, html.number(value))
        table.insert(rules, { y = value, label = label, limit = bound ~= "typical" })
        rules[#rules + 1] = spec.mirror and bound == "max" and { y = -value, limit = true } or nil
      end
    end
  end
  return rules
end

---@param run epdlab.Run
---@return epdlab.Node? figure nil if no row had the values
function Plot:figure(run)
  local spec, series, categories = self.spec, {}, {}
  for i, group in ipairs(self.groups) do
    series[i] = { name = group.name ~= "" and group.name or nil, points = self:points(group),
      colour = COLOURS[group.name:gsub("^to ", "")], scatter = spec.scatter }
  end
  if not series[1] then
    return nil
  end
  for i, category in ipairs(self.categories) do
    categories[i] = category.name
  end
  return html.tag("figure", {
    chart.draw {
      title = spec.title, series = series, categories = spec.category and categories,
      x_label = spec.x_label or LABELS[spec.x], y_label = spec.y_label or LABELS[spec.y],
      y_span = spec.y_span or LEAST_SPANS[spec.y], rules = rules_of(spec, run),
      stamp = run.simulated and "SIMULATED" or nil,
    },
    html.tag("figcaption", {
      spec.caption or "",
      self.whiskers and " Bars are means, and whiskers span the repeats." or "",
      self.thinned and " Thinned to the lowest and highest of each stretch of rows." or "",
      self.left_out > 0 and (" %d rows of further groups are not drawn."):format(self.left_out),
    }),
  })
end

return Plot
