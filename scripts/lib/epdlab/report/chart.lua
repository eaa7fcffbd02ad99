-- Line and bar charts, each an <svg> that stands by itself. It knows nothing of panels.
local axis = require "epdlab.report.axis"
local html = require "epdlab.report.html"

local tag = html.tag

local WIDTH, TOP, BOTTOM, RIGHT = 520, 34, 264, 500
local LETTER, LEGEND_LINE, MAX_MARKERS = 6.8, 17, 60
local INK, QUIET, GRID, LIMIT = "#1c2430", "#566070", "#e4e7ec", "#b3261e"
-- Okabe and Ito's colours, which colour-blind readers can tell apart, and then darker ones.
local COLOURS = { "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#1c2430",
  "#7a5195", "#8c6d31", "#8a93a0" }
local SHAPES = { "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "m-3-3h6v6h-6z", "m0-4l4 7h-8z",
  "m0-4l4 4-4 4-4-4z" }

local chart = { MAX_SERIES = #COLOURS, INK = INK, QUIET = QUIET }

---@class epdlab.ChartSeries
---@field name? string for the legend
---@field points number[][] { x, y }; a bar is { category's place, y, whisker's low, its high }
---@field colour? string
---@field scatter? boolean no line

---@class epdlab.ChartRule
---@field label? string for the legend
---@field x? number
---@field y? number
---@field limit? boolean one that can fail, where others only inform

---@class epdlab.Chart
---@field title string
---@field x_label string
---@field y_label string
---@field series epdlab.ChartSeries[] with at least one point among them
---@field categories? string[] makes it a bar chart
---@field bin_width? number makes it a histogram, whose points are { middle, count }
---@field rules? epdlab.ChartRule[]
---@field y_span? number the least that the y axis covers
---@field stamp? string a word of warning, in the corner

local function text(x, y, content, anchor, style)
  style = style or {}
  style[1], style.x, style.y, style["text-anchor"] = content, x, y, anchor
  return tag("text", style)
end

local function line(x1, y1, x2, y2, colour, dashes)
  return tag("line",
    { x1 = x1, y1 = y1, x2 = x2, y2 = y2, stroke = colour, ["stroke-dasharray"] = dashes })
end

local function marker(x, y, place)
  return ("M%.1f %.1f%s"):format(x, y, SHAPES[(place - 1) % #SHAPES + 1])
end

---@param place integer of a series
---@return string colour that it gets unless it names one
function chart.colour(place)
  return COLOURS[(place - 1) % #COLOURS + 1]
end

local function colour_of(series, place)
  return series.colour or chart.colour(place)
end

local function rule_line(rule, place, x1, y1, x2, y2)
  local dashes = rule.limit and "7 3" or place % 2 == 0 and "2 3" or "8 3 2 3"
  local colour = rule.limit and LIMIT or QUIET
  return tag("g", { ["stroke-width"] = "1.4", line(x1, y1, x2, y2, colour, dashes) })
end

local function extent(spec)
  local xs, ys = {}, { (spec.categories or spec.bin_width) and 0 }
  for _, series in ipairs(spec.series) do
    for _, point in ipairs(series.points) do
      table.insert(xs, point[1] - (spec.bin_width or 0) / 2)
      xs[#xs + 1] = spec.bin_width and point[1] + spec.bin_width / 2
      table.move(point, 2, #point, #ys + 1, ys)
    end
  end
  for _, rule in ipairs(spec.rules or {}) do
    table.insert(rule.x and xs or ys, rule.x or rule.y)
  end
  if spec.bin_width then
    table.sort(xs)
    local room = (xs[#xs] - xs[1]) / 25
    table.move({ xs[1] - room, xs[#xs] + room }, 1, 2, #xs + 1, xs)
  end
  -- A little room, so that no limit lies on the frame and no bar's label beyond it.
  table.sort(ys)
  local low, high = ys[1], ys[#ys]
  local room = (high - low) / 25
  table.insert(ys, high + room)
  table.insert(ys, low >= 0 and math.max(0, low - room) or low - room)
  return xs, ys
end

local function category_axis(categories, left)
  local width, ticks = (RIGHT - left) / #categories, {}
  for i, name in ipairs(categories) do
    ticks[i] = { value = i, text = name }
  end
  return { ticks = ticks, width = width, at = function(i) return left + (i - 0.5) * width end }
end

local function longest_tick(ticks)
  local letters = 0
  for _, tick in ipairs(ticks) do
    letters = math.max(letters, utf8.len(html.shorten(tick.text, 16)))
  end
  return letters * LETTER
end

local function frame(spec, x, y, left)
  local parts = { class = "axes", fill = QUIET }
  for _, tick in ipairs(y.ticks) do
    local at = y.at(tick.value)
    table.insert(parts,
      { line(left, at, RIGHT, at, GRID), text(left - 6, at + 4, tick.text, "end") })
  end
  local every = math.ceil((longest_tick(x.ticks) + 6) * #x.ticks / (RIGHT - left))
  for i = 1, #x.ticks, every do
    local at = x.at(x.ticks[i].value)
    table.insert(parts, { line(at, BOTTOM, at, BOTTOM + 4, QUIET),
      text(at, BOTTOM + 17, html.shorten(x.ticks[i].text, 16), "middle") })
  end
  table.insert(parts, {
    line(left, BOTTOM, RIGHT, BOTTOM, QUIET),
    text((left + RIGHT) / 2, BOTTOM + 35, html.shorten(spec.x_label, 60), "middle", { fill = INK }),
    text(-(TOP + BOTTOM) / 2, 13, html.shorten(spec.y_label, 36), "middle",
      { fill = INK, transform = "rotate(-90)" }),
  })
  return tag("g", parts)
end

-- The line goes through the mean of the points that share an x.
local function draw_line(series, place, x, y)
  local points = table.move(series.points, 1, #series.points, 1, {})
  table.sort(points, function(a, b) return a[1] < b[1] or a[1] == b[1] and a[2] < b[2] end)
  local path, marks, sum, count = {}, {}, 0, 0
  for i, point in ipairs(points) do
    marks[i] = marker(x.at(point[1]), y.at(point[2]), place)
    sum, count = sum + point[2], count + 1
    if i == #points or points[i + 1][1] ~= point[1] then
      table.insert(path, ("%.1f,%.1f"):format(x.at(point[1]), y.at(sum / count)))
      sum, count = 0, 0
    end
  end
  local colour = colour_of(series, place)
  local marked = series.scatter or #points <= MAX_MARKERS or #path * 2 <= #points
  return html.raw(table.concat {
    series.scatter and "" or ('<polyline fill="none" stroke-width="1.7" stroke-linejoin="round" '
      .. 'stroke="%s" points="%s"/>'):format(html.render(colour), table.concat(path, " ")),
    marked and ('<path fill="%s" d="%s"/>'):format(html.render(colour), table.concat(marks)) or "",
  })
end

local function draw_bars(series, place, x, y, count)
  local width, bars = math.min(x.width * 0.8 / count, 64), {}
  for i, point in ipairs(series.points) do
    local middle = x.at(point[1]) + (place - (count + 1) / 2) * width
    local base, tip = y.at(0), y.at(point[2])
    local label_y = point[2] < 0 and y.at(point[3] or point[2]) + 11
      or y.at(point[4] or point[2]) - 4
    local label = html.number(tonumber((point[2] < 1000 and "%.3g" or "%.0f"):format(point[2])))
    bars[i] = {
      tag("rect", { x = middle - width * 0.47, y = math.min(base, tip), width = width * 0.94,
        height = math.abs(base - tip), fill = colour_of(series, place) }),
      point[4] ~= nil and line(middle, y.at(point[3]), middle, y.at(point[4]), INK),
      utf8.len(label) * 6 <= width + 2
        and text(middle, label_y, label, "middle", { ["font-size"] = 10 }),
    }
  end
  return bars
end

local function draw_bins(series, place, x, y, bin_width)
  local width, bins = math.max(x.at(bin_width) - x.at(0), 3), {}
  for i, point in ipairs(series.points) do
    bins[i] = point[2] > 0 and tag("rect", { x = x.at(point[1]) - width / 2, y = y.at(point[2]),
      width = width * 0.96, height = y.at(0) - y.at(point[2]), fill = colour_of(series, place) })
  end
  return bins
end

---@return table entries
---@return number bottom
local function legend(spec, left)
  local parts, x, y = { class = "legend" }, left, BOTTOM + 55
  local function add(name, swatch)
    name = html.shorten(name, 48)
    local width = 36 + utf8.len(name) * LETTER
    if x > left and x + width > WIDTH then
      x, y = left, y + LEGEND_LINE
    end
    table.insert(parts, { swatch(), text(x + 24, y, name) })
    x = x + width
  end
  for place, series in ipairs(spec.series) do
    if series.name then
      add(series.name, function()
        local shape = spec.categories and ("M%.1f %.1fh14v10h-14z"):format(x + 5, y - 9)
        return tag("path", { d = shape or marker(x + 13, y - 4, place),
          fill = colour_of(series, place) })
      end)
    end
  end
  for place, rule in ipairs(spec.rules or {}) do
    if rule.label then
      add(rule.label, function() return rule_line(rule, place, x, y - 4, x + 20, y - 4) end)
    end
  end
  return tag("g", parts), parts[1] and y + 8 or BOTTOM + 44
end

---A picture on white, with a title for screen readers.
---@param width integer
---@param height integer
---@param title string
---@param body table as for html.tag
---@return epdlab.Node
function chart.svg(width, height, title, body)
  body.xmlns, body.role = "http://www.w3.org/2000/svg", "img"
  body.viewBox = ("0 0 %d %d"):format(width, height)
  table.insert(body, 1,
    { tag("title", { title }), tag("rect", { width = width, height = height, fill = "#fff" }) })
  return tag("svg", body)
end

---@param spec epdlab.Chart
---@return epdlab.Node
function chart.draw(spec)
  local xs, ys = extent(spec)
  local y = axis.new(ys, BOTTOM, TOP + 8, spec.y_span)
  local left = math.max(52, 28 + longest_tick(y.ticks))
  local x = spec.categories and category_axis(spec.categories, left) or axis.new(xs, left, RIGHT)
  local data, rules = { class = "data" }, { class = "rules" }
  for place, series in ipairs(spec.series) do
    data[place] = spec.bin_width and draw_bins(series, place, x, y, spec.bin_width)
      or (spec.categories and draw_bars or draw_line)(series, place, x, y, #spec.series)
  end
  for place, rule in ipairs(spec.rules or {}) do
    rules[place] = rule.x and rule_line(rule, place, x.at(rule.x), TOP, x.at(rule.x), BOTTOM)
      or rule_line(rule, place, left, y.at(rule.y), RIGHT, y.at(rule.y))
  end
  local key, height = legend(spec, left)
  return chart.svg(WIDTH, height, spec.title, {
    fill = INK, ["font-family"] = "system-ui, sans-serif", ["font-size"] = 12,
    text(3, 17, html.shorten(spec.title, 50), nil, { ["font-size"] = 14, ["font-weight"] = 600 }),
    spec.stamp ~= nil and text(RIGHT, 17, spec.stamp, "end",
      { class = "stamp", fill = "#9a6700", ["font-size"] = 11, ["font-weight"] = 700 }),
    frame(spec, x, y, left), tag("g", data), tag("g", rules), key,
  })
end

return chart
