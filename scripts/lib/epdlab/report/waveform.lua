-- A waveform as a chart: volts and running charge against time, with a lane for each row.
-- The library's plot functions call this, with the data of epd_wave_plot_json().
local axis = require "epdlab.report.axis"
local chart = require "epdlab.report.chart"
local html = require "epdlab.report.html"

local waveform = {}

local WIDTH, LEFT, RIGHT, TEXT_WIDTH, KEY_Y = 1000, 72, 916, 908, 78
local HEADER, LANE_HEADING, HALF, REACH = 92, 26, 48, 40 -- a lane is 2 * HALF high
local INK, QUIET, GRID, CHARGE = chart.INK, chart.QUIET, "#d5dae0", "#cc5a00"
local LEVELS = {
  { "+", "#aeb7c2", "to black, %s V" }, { "-", "#a5d0f5", "to white, %s V" },
  { "r", "#f08c8c", "red rail, %s V" }, { "z", "#3ebd93", "floating" },
  { "?", "#c86bd6", "undefined" },
}
local HATCH_PITCH, GROUP_DASHES = 6, "3 2"

---@alias epdlab.Measure fun(text: string, shape: table): number the text's width in that font

---Collects shapes, each a table of SVG attributes: a <text> with its content, or a <path>.
local Drawing = {}
Drawing.__index = Drawing

local function point(command, x, y)
  return ("%s%.2f %.2f"):format(command, x, y)
end

local function line(x1, y1, x2, y2)
  return point("M", x1, y1) .. point("L", x2, y2)
end

local function box(left, top, right, bottom)
  return line(left, top, right, top) .. point("L", right, bottom) .. point("L", left, bottom) .. "Z"
end

function Drawing:fill(path, colour)
  self.shapes[#self.shapes + 1] = path ~= "" and { d = path, fill = colour } or nil
end

function Drawing:stroke(path, colour, width, dashes)
  self.shapes[#self.shapes + 1] = path ~= "" and { d = path, fill = "none", stroke = colour,
    ["stroke-width"] = width, ["stroke-dasharray"] = dashes } or nil
end

-- `y` is the middle of a digit. Text over `style.most` wide is set smaller. Returns its width.
function Drawing:text(x, y, content, size, colour, style)
  style = style or {}
  local shape = { content, x = x, y = y + size * 0.36, fill = colour, ["font-size"] = size,
    ["font-weight"] = style.weight, ["text-anchor"] = style.anchor }
  local width, most = self.measure(content, shape), style.most or TEXT_WIDTH
  if width > most then
    shape["font-size"], width = math.floor(10 * size * most / width) / 10, most
  end
  table.insert(self.shapes, shape)
  return width
end

function Drawing:x(time)
  return LEFT + (self.length > 0 and time / self.length or 0) * (RIGHT - LEFT)
end

-- Nil for a level whose voltage is unknown.
function Drawing:volts_y(zero, symbol)
  local level = self.levels[symbol]
  return level and level.volts and zero - level.volts / self.full_volts * REACH
end

-- A level whose voltage is unknown is hatched.
function Drawing:level(symbol, colour, left, top, right, bottom)
  local path, height = { box(left, top, right, bottom) }, bottom - top
  if self.levels[symbol].volts then
    return self:fill(path[1], colour)
  end
  for x = (left - height) // HATCH_PITCH * HATCH_PITCH, right, HATCH_PITCH do
    local from, to = math.max(x, left), math.min(x + height, right)
    path[#path + 1] = from < to and line(from, bottom - from + x, to, bottom - to + x) or nil
  end
  self:stroke(table.concat(path), colour, 1)
end

function Drawing:key()
  local x = LEFT
  local function label(content)
    x = x + 40 + self:text(x + 23, KEY_Y, content, 11, QUIET)
  end
  for _, each in ipairs(LEVELS) do
    local symbol, colour, name = table.unpack(each)
    if self.levels[symbol].used then
      self:level(symbol, colour, x, KEY_Y - 6, x + 18, KEY_Y + 6)
      label(name:format(self.levels[symbol].label or "unknown"))
    end
  end
  self:stroke(line(x, KEY_Y, x + 18, KEY_Y), CHARGE, 1.8)
  label("running charge, source − VCOM")
  x = x - 9
  self:stroke(line(x + 16, KEY_Y - 7, x + 16, KEY_Y + 7), QUIET, 0.7, GROUP_DASHES)
  label("group")
end

function Drawing:heading(row, y)
  local width = self:text(LEFT, y, row.name, 12, INK, { weight = "bold" })
  self:text(LEFT + width + 10, y, ("%d frames%s"):format(row.frames,
    row.is_vcom and ", from its DC level; raising it drives to white" or ""), 11, QUIET)
  local net = not row.net_frames and "net charge unknown"
    or row.net_vs and ("net %s V·s (%s frames)"):format(row.net_vs, row.net_frames)
    or ("net %s frames"):format(row.net_frames)
  self:text(RIGHT, y, net, 11, INK, { anchor = "end" })
end

function Drawing:scales(zero)
  local grid = {}
  for i, time in ipairs(self.ticks) do
    grid[i] = line(self:x(time), zero - HALF, self:x(time), zero + HALF)
  end
  self:fill(box(LEFT, zero - HALF, RIGHT, zero + HALF), "#f7f9fb")
  self:stroke(table.concat(grid), GRID, 0.5)
  local high = self:volts_y(zero, "+")
  for symbol in (self.levels.r.used and "0+-r" or "0+-"):gmatch(".") do
    local y = self:volts_y(zero, symbol)
    self:stroke(y and line(LEFT - 3, y, RIGHT, y) or "", GRID, 0.8)
    -- The red rail's label is left out where it would touch another.
    if y and (symbol ~= "r" or high and math.abs(y - zero) > 9 and math.abs(y - high) > 9) then
      self:text(LEFT - 7, y, self.levels[symbol].label .. " V", 10, QUIET, { anchor = "end" })
    end
  end
  for side = -1, 1 do
    local label = side ~= 0 and ("%+.14g"):format(side * self.full_charge)
      or self.timed and "0 V·s" or "0 V·frames"
    self:text(RIGHT + 7, zero - side * REACH, label, 10, CHARGE, { most = 72 })
  end
end

function Drawing:pulses(row, zero)
  for place, each in ipairs(LEVELS) do
    local symbol, from = each[1], nil
    -- The colours say where the film is driven, and VCOM is on its other side.
    local shown = row.is_vcom and place <= 2 and LEVELS[3 - place] or each
    local y = self:volts_y(zero, symbol)
    local top = y and math.min(y, zero) or symbol == "-" and zero or zero - REACH
    local bottom = y and math.max(y, zero) or symbol:find("[+r]") and zero or zero + REACH
    for i, piece in ipairs(row.pieces) do
      local after = row.pieces[i + 1]
      from = from or piece.levels:find(symbol, 1, true) and self:x(piece.from)
      if from and not (after and after.levels:find(symbol, 1, true)) then
        self:level(shown[1], shown[2], from, top, math.max(self:x(piece.to), from + 1), bottom)
        from = nil
      end
    end
  end
end

function Drawing:groups(row, zero)
  local time = 0
  for number, length in ipairs(row.groups) do
    local left, right = self:x(time), self:x(time + length)
    if right - left > 14 then
      self:text(left + 3, zero + HALF - 4, tostring(number), 8, QUIET)
    end
    if length > 0 then
      self:stroke(line(right, zero - HALF, right, zero + HALF), QUIET, 0.7, GROUP_DASHES)
    end
    time = time + length
  end
end

-- The outline leaves out pieces of several levels, whose colours it would hide.
function Drawing:curves(row, zero)
  local outline, bands, charge, command = {}, {}, { point("M", LEFT, zero) }, "M"
  local scale = REACH / self.full_charge
  for _, piece in ipairs(row.pieces) do
    local left, right, y = self:x(piece.from), self:x(piece.to), self:volts_y(zero, piece.levels)
    outline[#outline + 1] = y and point(command, left, y) .. point("L", right, y)
    command = y and "L" or "M"
    if piece.charge then
      charge[#charge + 1] = point("L", right, zero - piece.charge * scale)
      bands[#bands + 1] = piece.merged
        and box(left, zero - piece.most * scale, right, zero - piece.least * scale) or nil
    end
  end
  self:stroke(table.concat(outline), INK, #row.pieces > 50 and 0.5 or 1)
  self:fill(table.concat(bands), CHARGE)
  self:stroke(table.concat(charge), CHARGE, 1.8)
end

function Drawing:time_axis(y)
  local path, centred = { line(LEFT, y + 3, RIGHT, y + 3) }, { anchor = "middle" }
  for i, time in ipairs(self.ticks) do
    path[i + 1] = line(self:x(time), y + 3, self:x(time), y + 8)
    self:text(self:x(time), y + 18, ("%.0f"):format(time), 11, INK, centred)
  end
  self:stroke(table.concat(path), INK, 1)
  self:text((LEFT + RIGHT) / 2, y + 36, self.time_label, 11, INK, centred)
end

---@param data table which gains the scales that all lanes share
---@param measure epdlab.Measure
---@return table shapes a list, with the picture's `width` and `height`
function waveform.shapes(data, measure)
  local self = setmetatable(data, Drawing)
  self.shapes, self.measure, self.ticks = { width = WIDTH }, measure, {}
  -- XML has no control codes, U+FFFE or U+FFFF.
  self.title = self.title:gsub("[\0-\31]", " "):gsub("\xEF\xBF[\xBE\xBF]", "\u{FFFD}")
  self.time_label = self.timed and "time (ms)" or "time (frames)"
  local step = axis.round_step(math.max(self.length / (self.length < 1e7 and 12 or 7), 1))
  for i = 0, self.length / step + 1e-9 do
    self.ticks[i + 1] = i * step
  end
  step = self.peak_charge > 0 and axis.round_step(self.peak_charge / 10 * (1 - 1e-9)) or 1
  self.full_charge = step * math.max(math.ceil(self.peak_charge / step - 1e-9), 1)

  self:text(LEFT, 28, self.title, 18, INK, { weight = "bold" })
  self:text(LEFT, 53, self.subtitle, 12, INK)
  self:key()
  local y = HEADER
  for _, row in ipairs(self.rows) do
    local zero = y + LANE_HEADING + HALF
    self:heading(row, zero - HALF - 10)
    self:scales(zero)
    self:pulses(row, zero)
    self:groups(row, zero)
    self:curves(row, zero)
    y = zero + HALF
  end
  self:time_axis(y)
  self.notes[#self.notes + 1] = self.untimed_reason
  for i, note in ipairs(self.notes) do
    self:text(LEFT, y + 39 + 15 * i, ("Note: %s."):format(note), 11, QUIET)
  end
  self.shapes.height = y + 56 + 15 * #self.notes
  return self.shapes
end

---@param data table
---@param measure epdlab.Measure
---@return string svg
function waveform.svg(data, measure)
  local shapes, nets = waveform.shapes(data, measure), {}
  for i, row in ipairs(data.rows) do
    nets[i] = ("%s %s"):format(row.name, row.net_frames or "unknown")
  end
  local body = {
    width = shapes.width, height = shapes.height, ["font-family"] = "sans-serif",
    ["stroke-linejoin"] = "round",
    html.tag("desc", { ("Volts against %s. Net charge in frames: %s."):format(data.time_label,
      table.concat(nets, ", ")) }),
  }
  for i, shape in ipairs(shapes) do
    shape.d = shape.d and html.raw(shape.d)
    body[i + 1] = html.tag(shape.d and "path" or "text", shape)
  end
  return chart.svg(shapes.width, shapes.height, data.title, body).markup .. "\n"
end

return waveform
