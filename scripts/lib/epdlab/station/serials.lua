-- Tells serials from headings, totals and damaged input. A serial is always text.
local internal = require "epdlab.internal"
local sheet = require "epdlab.station.sheet"
local util = require "epdlab.util"

local serials = { MAX_BYTES = 128 }

local MAX_PATTERN_BYTES = 256
-- Most serials have this form, and no answer, heading or labelled total does.
local PLAIN = "^[%a_-]*%d[%w_-]*$"

local ANSWERS = util.set [[y n yy nn yes no yeah yep nope ok okay pass passed fail failed
  quit exit stop end done next skip retry retest again cancel abort help enter continue true
  false j ja nein nee oui non si sí sì sim não 是 否 はい いいえ да нет Да Нет]]
local PLACEHOLDERS = util.set "na tbd tba none null nil nan empty missing void"
local TITLES = util.set [[lot batch charge los column col spalte colonne field sheet table tabelle
  page tray box carton pallet slot order po date rev list total subtotal sum count serial serials
  unnamed]]
-- As sheet.key gives them.
local SERIAL_HEADINGS = util.set [[serial serials serialnumber serialnumbers serialno serialnos
  serialnr serialnum serialn serialid serialcode sn sns serno sernr sernum snr seriennummer
  seriennummern seriennr serienummer serienummers serienr numérodesérie numerodeserie ndesérie
  nodesérie ndeserie nodeserie nsérie nserie númerodeserie númerodesérie numerodiserie
  numeroseriale matricola numerseryjny nrseryjny sarjanumero sériovéčíslo serinumarası serino
  序列号 序列號 产品序列号 シリアル シリアル番号 シリアルno 製造番号 일련번호 시리얼번호 Серийныйномер
  серийныйномер]]
local OWNERS = { "panel", "unit", "module", "display", "device", "product", "dut", "uut", "epd" }
local OTHER_HEADINGS = util.set [[id ids panel panels panelid unit units unitid barcode barcodes
  code label labels number numbers nr name item items lot batch list]]
local TOTALS = util.set [[total totals subtotal grandtotal totalcount totalqty totalquantity
  totalunits totalpanels sum count qty quantity summe gesamt gesamtsumme gesamtergebnis ergebnis
  zwischensumme insgesamt anzahl totale totaal totalt totaux totalgénéral somme suma razem 合计 总计
  小计 合計 總計 小計 総計 합계 총계 Итого итого Всего всего]]
local COUNTED = util.set [[pcs pieces panels units serials items rows records total intotal stück
  stk]]

---@class epdlab.station.SerialRules
---@field pattern? string
---@field burns? boolean a wrong serial would stay for good

---@param text string
---@return boolean is_heading of a column of serials, such as `S/N` or `Panel serial no.`
function serials.is_heading(text)
  if #text > serials.MAX_BYTES or text:find(PLAIN) then
    return false
  end
  local key = sheet.key((text:gsub("(.)%b()$", "%1")))
  for _, owner in ipairs(OWNERS) do
    key = key:sub(1, #owner) == owner and key:sub(#owner + 1) or key
  end
  return SERIAL_HEADINGS[key] == true
end

---@param text string
---@return boolean is_total such as `Total`, `Total: 32` or `32 pcs`
function serials.is_total(text)
  if #text > serials.MAX_BYTES or text:find(PLAIN) then
    return false
  end
  local label = text:match("^(%D-)[%s:=(,;]+%d[%d.,]*%)?$") or text:match("^(%D-)[%s:=]+%d+%s%D+$")
    or text:match("^(%D-)：%d+$") or text:match("^%D+$")
  local counted = text:match("^%d+%s+(%D+)$")
  return (label and TOTALS[sheet.key(label)] or counted and COUNTED[sheet.key(counted)]) == true
end

---@param text string
---@return string? word that it starts with, if titles do: `lot` for `Lot 12`
function serials.title(text)
  local word = text:match("^%a*"):lower()
  return TITLES[word] and word
end

---Such a text is never a serial, whatever the pattern allows.
---@param text string
---@return string? why it is none
function serials.other_meaning(text)
  if text:find(PLAIN) then
    return nil
  end
  local key = sheet.key(text)
  local meaning = ANSWERS[key] and "an answer"
    or (serials.is_heading(text) or OTHER_HEADINGS[key]) and "a heading"
    or serials.is_total(text) and "a total"
    or (text:find("^#[%u/%d]+[!?]$") or text:find("^Err:%d+$") or text:find("^=%a+%(.*%)$"))
      and "a spreadsheet's formula or error"
    or (key == "" or PLACEHOLDERS[key]) and "a placeholder"
  return meaning and ("'%s' is %s, not a serial"):format(text, meaning) or nil
end

---@param text string
---@param is_meant? boolean it was given as a serial, so it may be any word
---@return string? serial trimmed; nil if the text is none
---@return string? why
function serials.clean(text, is_meant)
  local serial = sheet.trim(text)
  if serial == "" then
    return nil, "the serial is empty"
  elseif #serial <= serials.MAX_BYTES then
    -- Inside a GS1 code, the group separator ends a field. It is kept, as Unicode's picture of it.
    serial = serial:gsub("\29", "\u{241D}")
  end
  if #serial > serials.MAX_BYTES then
    return nil, ("the serial has %d bytes, and the limit is %d"):format(#serial, serials.MAX_BYTES)
  elseif not utf8.len(serial) then
    return nil, "the serial is not UTF-8: check the scanner's and the terminal's encoding"
  elseif serial:find("%c") or serial:find("\xC2[\x80-\x9F]") then
    return nil, "the serial holds a control code, such as an arrow key's"
  end
  local why = not is_meant and serials.other_meaning(serial) or nil
  return not why and serial or nil, why
end

-- POSIX has no \d, and would take it for the letter.
local function as_posix(pattern)
  return (pattern:gsub("%b[]", function(set)
    return (set:gsub("\\[dw%-]", { ["\\d"] = "0-9", ["\\w"] = "0-9A-Za-z_", ["\\-"] = "[.-.]" }))
  end):gsub("\\.", { ["\\d"] = "[0-9]" }))
end

---@param pattern any
---@return string? problem unless it is a regular expression
function serials.pattern_problem(pattern)
  local problem = (type(pattern) ~= "string" or pattern == "") and "it is empty"
    or #pattern > MAX_PATTERN_BYTES and ("it has over %d bytes"):format(MAX_PATTERN_BYTES)
    or select(2, internal.line.first_mismatch(as_posix(pattern), {}))
  return problem and ("the serials' pattern cannot be used (%s): write a regular expression, such "
    .. "as EP24-[0-9]{4}"):format(problem)
end

-- Serials that a spreadsheet has changed, or that are shorthand for several.
local function damage(serial)
  return serial:find("^'") and "starts with a spreadsheet's apostrophe"
    or serial:find("^%d+[.,]0+$") and "looks like a number that a spreadsheet has formatted"
    or (serial:find("%d%s*%.%.+%s*%w") or serial:find("%d%s*~%s*%w")) and "looks like a range"
end

-- In a list, the other lines show whether such a one is a serial.
local function doubt_without_list(serial)
  return not serial:find("%d") and "has no digit"
    or serial:find("[,;]") and "looks like a row of a table"
    or serials.title(serial) and serial:find("^%a+[:.]?%s") and "looks like a title"
end

---The first of these serials that the rules do not allow.
---@param list string[] from `clean`
---@param rules epdlab.station.SerialRules
---@param is_listed? boolean they stand under a heading, or among others
---@return integer? place
---@return string? why
function serials.first_refused(list, rules, is_listed)
  if rules.pattern then
    local place = internal.line.first_mismatch(as_posix(rules.pattern), list)
    return place, place and ("'%s' does not match the serials' pattern, the regular expression %s")
      :format(list[place], rules.pattern)
  end
  for place, serial in ipairs(rules.burns and list or {}) do
    local doubt = damage(serial) or not is_listed and doubt_without_list(serial)
    if doubt then
      return place, ("'%s' %s, so it is not burned as a serial unless --serial-pattern allows it")
        :format(serial, doubt)
    end
  end
end

return serials
