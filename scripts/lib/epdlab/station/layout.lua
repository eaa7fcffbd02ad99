-- The shapes on the operator's screen, as lines of text for a given width.
local waivers = require "epdlab.station.waivers"

local layout = {}

-- Five rows of four cells.
local LETTERS = {
  A = ".##. #..# #### #..# #..#", B = "###. #..# ###. #..# ###.", D = "###. #..# #..# #..# ###.",
  E = "#### #... ###. #... ####", F = "#### #... ###. #... #...", I = "###. .#.. .#.. .#.. ###.",
  L = "#... #... #... #... ####", O = ".##. #..# #..# #..# .##.", P = "###. #..# ###. #... #...",
  R = "###. #..# ###. #.#. #..#", S = ".### #... .##. ...# ###.", T = "###. .#.. .#.. .#.. .#..",
}
local INDENT = 2
local WIDE = { value_end = 39, limits = 45, outcome = 67 }
local NARROW = { value_end = 14, limits = 20 }
local OUTCOME_WIDTH = #"MARGINAL"

local function length(text)
  return utf8.len(text) or #text
end

---A row of the table. A cell whose column is taken goes on in the next line, in that column.
---@param width integer
---@param cells { name: string, value?: string, unit?: string, limits?: string, outcome: string }
---@return string[] lines
function layout.row(width, cells)
  local columns = width >= WIDE.outcome + OUTCOME_WIDTH and WIDE or NARROW
  local lines = { "" }
  local function put(column, text)
    if text ~= "" then
      column = math.max(INDENT, math.min(column, width - length(text)))
      lines[#lines + 1] = length(lines[#lines]) >= column and "" or nil
      lines[#lines] = lines[#lines] .. (" "):rep(column - length(lines[#lines])) .. text
    end
  end
  put(INDENT, cells.name)
  if cells.value then
    put(columns.value_end - length(cells.value),
      cells.value .. (cells.unit and " " .. cells.unit or ""))
  end
  put(columns.limits, cells.limits or "")
  put(columns.outcome or width - OUTCOME_WIDTH, cells.outcome)
  return lines
end

---@param width integer
---@param word "PASS"|"FAIL"|"ERROR"|"ABORTED"
---@param ink string one character
---@return string[] lines of large letters; none if they cannot fit
function layout.banner(width, word, ink)
  local scale, lines = math.min(2, (width - INDENT) // (5 * #word)), {}
  local cells = { ["#"] = ink:rep(scale), ["."] = (" "):rep(scale) }
  for at = 1, scale > 0 and 21 or 0, 5 do
    local text = word:gsub(".", function(letter)
      return (LETTERS[letter]:sub(at, at + 3) .. "."):gsub(".", cells)
    end)
    lines[#lines + 1] = (" "):rep(INDENT) .. text:gsub(" +$", "")
  end
  return lines
end

---@param record table
---@return string[] remarks what qualifies its outcome
function layout.remarks(record)
  local remarks = { record.marginal and record.outcome == "PASS" and "marginal" or nil }
  remarks[#remarks + 1] = record.retest and "retest" or nil
  remarks[#remarks + 1] = (record.otp or {}).outcome == "partly-verified" and "burn partly verified"
    or nil
  for _, name in ipairs(record.waived or {}) do
    remarks[#remarks + 1] = "waived: " .. waivers.words(name)
  end
  return remarks
end

---@param width number
---@param text string UTF-8
---@return string text with dots for what does not fit
function layout.cut(width, text)
  return length(text) <= width and text
    or text:sub(1, utf8.offset(text, math.max(1, width - 2)) - 1) .. "..."
end

---@param width number
---@param text string
---@return string[] lines indented, and broken between words
function layout.paragraph(width, text)
  local lines = {}
  for word in text:gmatch("%S+") do
    if lines[1] and length(lines[#lines]) + length(word) < width then
      lines[#lines] = lines[#lines] .. " " .. word
    else
      lines[#lines + 1] = (" "):rep(INDENT) .. word
    end
  end
  return lines
end

return layout
