-- Finds logs and reads their rows, also after a spreadsheet has saved them.
local epd = require "epdlab"
local refuse = require("epdlab.errors").refuse
local util = require "epdlab.util"

local number_type = math.type -- called for every cell

local MAX_LOGS = 100

-- Columns that say where a row came from, and are listed in place of being plotted.
local ORIGIN = { bench = true, panel = true, meter = true, epdlab_version = true, waveform = true,
  waveform_sha256 = true }
local TEXT = { time = true }
for key in pairs(ORIGIN) do
  TEXT[key] = true
end
-- FALSE, as spreadsheets in other languages save it.
local UNTRUE = util.set "nil false 0 no falsch faux falso onwaar falskt usann falsk"
-- Words of epdlab's own, which a spreadsheet or its user may have put in capitals.
local WORDS = { "test", "from", "to", "side", "verdict", "bench", "waveform_sha256" }
local MEASURED = { "reflectance_pct", "l_star", "a_star", "busy_ms", "temperature_c", "contrast",
  "delta_l_star", "ghosting_l_star", "white_reflectance_pct", "frames", "pulse_ms", "volts", "ms",
  "set_c", "vcom_v", "update", "elapsed_s", "cycle", "repeat", "candidate",
  "grey_error_l_star", "red_a_star", "white_l_star", "black_l_star", "red_l_star", "edge_l_star",
  "spread_l_star" }

local log = { ORIGIN = ORIGIN }

---@param source string a CSV file, or a folder of them
---@return string[] paths
function log.find(source)
  local names, paths = epd.read_folder(source), {}
  if not names then
    return { source }
  end
  table.sort(names)
  for _, name in ipairs(names) do
    local path = source:gsub("/*$", "/", 1) .. name
    if name:lower():match("%.[ct]sv$") and not name:match("^~%$") and not epd.read_folder(path) then
      table.insert(paths, path)
    end
  end
  if not paths[1] then
    refuse("%s holds no .csv file: give the folder that a run's --out named, or one log", source)
  elseif #paths > MAX_LOGS then
    refuse("%s holds %d logs, and the most is %d: give one of them",
      source, #paths, MAX_LOGS)
  end
  return paths
end

-- A heading that was tidied to "Busy ms" still means busy_ms.
local function spaced_columns(columns)
  local renamed = {}
  for _, name in ipairs(columns) do
    renamed[name:lower()] = name:find(" ") and name:lower():gsub(" ", "_") or nil
  end
  return renamed
end

---@param path string
---@param on_row fun(row: epdlab.Row, line: integer, columns: string[])
function log.each_row(path, on_row)
  local renamed
  epd.read_csv(path, function(row, line, columns)
    renamed = renamed or spaced_columns(columns)
    for from, to in pairs(renamed) do
      row[to] = row[to] or row[from] and (TEXT[to] and tostring(row[from]) or row[from])
    end
    for i = 1, #WORDS do
      local word = row[WORDS[i]]
      if word and type(word) == "string" then
        row[WORDS[i]] = word:lower()
      end
    end
    on_row(row, line, columns)
  end, TEXT)
end

---An unreadable value is an error, or the result would ignore it.
---@param path string
---@param row epdlab.Row
---@param line integer
function log.refuse_words(path, row, line)
  for i = 1, #MEASURED do
    local key = MEASURED[i]
    if row[key] ~= nil and not number_type(row[key]) then
      refuse("%s:%d: %s is '%.80s': write a number without its unit, or leave it empty",
        path, line, key, tostring(row[key]))
    end
  end
end

---@param cell any of a column that holds booleans
---@return boolean true for anything that is not a known word for false
function log.is_true(cell)
  return not UNTRUE[tostring(cell):lower()]
end

return log
