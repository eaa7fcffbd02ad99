-- Tables as people keep them in spreadsheets: with titles, their own headings and any separator.
local errors = require "epdlab.errors"
local internal = require "epdlab.internal"

local sheet = {}

local SAMPLE_LINES = 100
-- Longer text is not trimmed, which would be slow.
local MAX_UNTRIMMED_BYTES = 4096
-- No-break, thin, zero-width and ideographic spaces, and the byte-order mark.
local UNSEEN = { "\u{A0}", "\u{2009}", "\u{202F}", "\u{200B}", "\u{3000}", "\u{FEFF}" }
-- Some programs save such text under the name .xls or .csv.
local DOCUMENTS = { "^%s*<[?!]", "^%s*<html", "^%s*<table", "^%s*<meta", "^%s*<workbook", "^{\\rtf",
  "^%%pdf%-", "^id;p", "^mime%-version:", "^table\n0,1\n", '^%s*%[%s*["{]', '^%s*{%s*"' }
local MARKS = { "°", "º", "№", "：", "（", "）", "–", "—", "²", table.unpack(UNSEEN) }

---Drops the blanks and control codes, such as a scanner's STX and ETX, around the text.
---@param text string
---@return string
function sheet.trim(text)
  local before
  while text ~= before and #text <= MAX_UNTRIMMED_BYTES and not text:find("^[!-~]+$") do
    before = text
    text = text:match("[^%c ].*") or ""
    text = text:match(".*[^%c ]") or ""
    for _, mark in ipairs(UNSEEN) do
      text = text:gsub("^" .. mark, ""):gsub(mark .. "$", "")
    end
  end
  return text
end

---A heading or a name without its case, blanks and punctuation: `S/N` gives `sn`.
---@param text string
---@return string
function sheet.key(text)
  for _, mark in ipairs(text:find("[\128-\255]") and MARKS or {}) do
    text = text:gsub(mark, "")
  end
  return (text:lower():gsub("[%p%s%c]", ""))
end

---@param path string
---@param max_mib? integer
---@return string text
---@return boolean is_code_page Windows-1252 had to be assumed
function sheet.text(path, max_mib)
  local text, is_code_page = internal.line.read_text(path, max_mib)
  local start = text:sub(1, 256):lower()
  for _, pattern in ipairs(DOCUMENTS) do
    if start:find(pattern) then
      errors.refuse("%s is a workbook or a document, not a plain table: save the sheet as CSV",
        path)
    end
  end
  return text, is_code_page
end

---@class epdlab.station.Header
---@field line integer
---@field cells string[]
---@field separator string
---@field above { line: integer, cells: string[] }[] the rows before it
---@field package rating number

local function trimmed(cells)
  for i, cell in ipairs(cells) do
    cells[i] = sheet.trim(cell)
  end
  while cells[#cells] == "" do
    cells[#cells] = nil
  end
  return cells
end

local function filled(cells)
  local count = 0
  for _, cell in ipairs(cells) do
    count = count + (cell ~= "" and 1 or 0)
  end
  return count
end

-- A title may name the column too, but a header has more cells. The right separator leaves no row
-- wider than the header.
local function best_header(path, separator, is_header)
  local rows, best = {}, nil
  internal.line.read_rows(path, separator, function(cells, line)
    local row = { cells = trimmed(cells), line = line, separator = separator }
    if (not best or filled(cells) > filled(best.cells)) and is_header(cells) then
      best, row.rating = row, filled(cells) * (SAMPLE_LINES + 1)
      row.above = table.move(rows, 1, #rows, 1, {})
    elseif best and #cells > #best.cells then
      best.rating = best.rating - 1
    end
    rows[#rows + 1] = row
  end, 1, SAMPLE_LINES)
  return best
end

---@param path string
---@param text string the file's
---@param is_header fun(cells: string[]): any
---@return epdlab.station.Header? header nil if none of the first lines is one
function sheet.header(path, text, is_header)
  local best
  for separator in (text:match('^"?[Ss][Ee][Pp]=(.)"?\n') or ",;\t|"):gmatch(".") do
    local header = best_header(path, separator, is_header)
    best = header and (not best or header.rating > best.rating) and header or best
  end
  return best
end

---Passes the trimmed cells of each row below the header, except repeats of the header.
---@param path string
---@param header epdlab.station.Header
---@param on_row fun(cells: string[], line: integer)
function sheet.rows(path, header, on_row)
  local names = table.concat(header.cells, "\n"):lower()
  internal.line.read_rows(path, header.separator, function(cells, line)
    if trimmed(cells)[1] and table.concat(cells, "\n"):lower() ~= names then
      on_row(cells, line)
    end
  end, header.line)
end

---Refuses a row with more cells than the header, since its cells may have moved.
---@param place string FILE:LINE
---@param header epdlab.station.Header
---@param cells string[]
function sheet.check_width(place, header, cells)
  if #cells > #header.cells then
    errors.refuse("%s: the row has %d cells but the header on line %d has %d: name every column, "
      .. "and quote a value that holds the separator", place, #cells, header.line, #header.cells)
  end
end

return sheet
