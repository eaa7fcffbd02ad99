-- The page of a fit: the model's curves through the readings, and the parameters.
local chart = require "epdlab.report.chart"
local epd = require "epdlab"
local html = require "epdlab.report.html"

local tag = html.tag

local CURVE_POINTS = 100 -- more than a chart marks

-- The pulses of `temperature` start from different blacks, so their rise is plotted.
local PLOTS = {
  { kind = "pulse", title = "Black to white with one pulse", from = "black", sign = -1 },
  { kind = "darken", title = "White to black with one pulse", from = "white", sign = 1 },
  { kind = "temperature", title = "Black to white at each temperature", from = "black",
    sign = -1, rise = true },
}

local function curve(data, film, plot, like, longest_ms)
  local trials, points = {}, {}
  for i = 0, CURVE_POINTS do
    local ms = longest_ms * (i / CURVE_POINTS) ^ 2
    points[i + 1] = { ms }
    trials[i + 1] = { from = plot.from, temperature_c = like.celsius, red = data.trials[1].red,
      refreshes = { { steps = { { ms = ms, volts = plot.sign * like.volts } } } } }
  end
  local predicted = epd.film.predict(film, trials)
  for i, l_stars in ipairs(predicted) do
    points[i][2] = l_stars[1] - (plot.rise and predicted[1][1] or 0)
  end
  return points
end

-- A series for each voltage and temperature, where a sensor's wander of 2 C makes no new one.
local function groups_of(data, film, plot)
  local groups, longest_ms = {}, 0
  for _, point in ipairs(data.points) do
    if point.kind == plot.kind then
      local place = 1
      while groups[place] and not (groups[place].volts == point.volts
        and math.abs(groups[place].celsius - point.celsius) <= 2) do
        place = place + 1
      end
      groups[place] = groups[place] or { volts = point.volts, celsius = point.celsius }
      local start = tonumber(data.trials[point.trial].from) or epd.colour.l_star(film.black_pct)
      table.insert(groups[place], { point.ms, point.l_star - (plot.rise and start or 0) })
      longest_ms = math.max(longest_ms, point.ms)
    end
  end
  return groups, longest_ms
end

local function figure(data, spec, caption)
  spec.stamp = data.simulated and "SIMULATED" or nil
  return tag("figure", { chart.draw(spec), tag("figcaption", { caption }) })
end

local function pulse_figure(data, film, plot)
  local groups, longest_ms = groups_of(data, film, plot)
  local series, count = {}, math.min(#groups, chart.MAX_SERIES)
  for place = 1, count do
    local group = groups[place]
    series[place] = { name = ("%g V, %.0f °C"):format(group.volts, group.celsius), points = group,
      scatter = true }
    series[count + place] = { points = curve(data, film, plot, group, longest_ms),
      colour = chart.colour(place) }
  end
  return count > 0 and figure(data, { title = plot.title, x_label = "Pulse length (ms)",
    y_label = (plot.rise and "Rise, ΔL*" or "Lightness L*")
      .. (data.relative and " (relative)" or ""), series = series },
    "Marks are readings, and lines the fitted model."
    .. (#groups > count and (" %d more series are not drawn."):format(#groups - count) or ""))
end

local function error_figure(data)
  local points = {}
  for i, point in ipairs(data.points) do
    points[i] = { point.l_star, point.error }
  end
  return figure(data, { title = "Error on readings left out", x_label = "Reading L*",
    y_label = "Model minus reading, ΔL*", y_span = 1, rules = { { y = 0 } },
    series = { { points = points, scatter = true } } },
    "Each reading against a fit that did not use it.")
end

---@param data epdlab.FilmData whose points have their `error`
---@param film epdlab.Film
---@param outcome { headline: string, fault?: string, determined: any[][], undetermined: string[] }
---@return string page
return function(data, film, outcome)
  local figures, notes, rows = { class = "figures" }, {}, {}
  -- A film whose black is above its white cannot be played.
  for i, plot in ipairs(film.black_pct < film.white_pct and PLOTS or {}) do
    figures[i] = pulse_figure(data, film, plot)
  end
  table.insert(figures, error_figure(data))
  for i, text in ipairs(data.notes) do
    notes[i] = tag("li", { text })
  end
  for i, row in ipairs(outcome.determined) do
    rows[i] = { row[1], ("%.4g"):format(row[2]), ("± %.1f%%"):format(row[3]) }
  end
  local title = "Film of " .. (data.panel or "a panel")
  return html.page(title .. (data.simulated and " (simulated)" or ""), {
    tag("header", {
      data.simulated == true and tag("p", { class = "simulated", tag("strong", { "Simulated." }),
        " These readings come from epdlab's virtual bench, and say nothing about a real panel." }),
      tag("h1", { title, outcome.fault ~= nil and html.badge("fail") }),
      tag("p", { outcome.headline, ".",
        outcome.fault ~= nil and { " No film was written: ", outcome.fault, "." } }),
      tag("ul", notes),
    }),
    tag("h2", { "Model and readings" }), tag("div", figures),
    tag("h2", { "Parameters" }),
    html.table({ "parameter", "value", "uncertainty, if the model is right" }, rows),
    tag("p", { "Not determined, and left at their defaults: ",
      table.concat(outcome.undetermined, ", "), "." }),
    tag("footer", { "Made by epdlab ", epd.version, " from ", table.concat(data.logs, ", "), "." }),
  })
end
