-- Builds HTML and SVG. A plain string is always text, and is escaped: only a node is markup.
local html = {}

---@class epdlab.Node
---@field markup string

local Node = {}

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }

---For markup that the program made itself.
---@param markup string
---@return epdlab.Node
function html.raw(markup)
  return setmetatable({ markup = markup }, Node)
end

---@param value any
---@param most integer characters
---@return string text in valid UTF-8, with an ellipsis if it was longer
function html.shorten(value, most)
  local text = tostring(value)
  if not utf8.len(text) then
    text = text:gsub("[\128-\255]", "\u{FFFD}")
  end
  return utf8.len(text) > most and text:sub(1, utf8.offset(text, most) - 1) .. "…" or text
end

local function escape(value)
  return (html.shorten(value, 4000):gsub('[&<>"]', ENTITIES):gsub("[\0-\8\11-\31\127]", " "))
end

---@param content any text, a node, or a list of these in which false is left out
---@return string markup
function html.render(content)
  if type(content) ~= "table" then
    return content and escape(content) or ""
  elseif getmetatable(content) == Node then
    return content.markup
  end
  local parts = {}
  for i, child in ipairs(content) do
    parts[i] = html.render(child)
  end
  return table.concat(parts)
end

---@param name string
---@param body table children by place, and attributes by name
---@return epdlab.Node
function html.tag(name, body)
  local attributes = {}
  for key, value in pairs(body) do
    if type(key) == "string" and value then
      local text = math.type(value) == "float" and ("%.1f"):format(value) or html.render(value)
      table.insert(attributes, (' %s="%s"'):format(key, text))
    end
  end
  table.sort(attributes)
  return html.raw(("<%s%s>%s</%s>"):format(name, table.concat(attributes), html.render(body), name))
end

---@param value? number
---@param decimals? integer in place of two
---@return string text to two decimal places, or two digits if it is small; a dash for nil
function html.number(value, decimals)
  if not value then
    return "–"
  end
  local size = math.abs(value)
  local text = (size < 0.1 or size >= 1e12) and ("%." .. (decimals or 2) .. "g"):format(value)
    or ("%." .. (decimals or 2) .. "f"):format(value):gsub("%.?0+$", "")
  return value == 0 and "0" or (text:gsub("^%-", "−"))
end

local DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

local function base64(bytes)
  local padding = -#bytes % 3
  local text = (bytes .. ("\0"):rep(padding)):gsub("...", function(three)
    local bits = (">I3"):unpack(three)
    return string.char(DIGITS:byte((bits >> 18) + 1), DIGITS:byte((bits >> 12 & 63) + 1),
      DIGITS:byte((bits >> 6 & 63) + 1), DIGITS:byte((bits & 63) + 1))
  end)
  return text:sub(1, #text - padding) .. ("="):rep(padding)
end

---A picture that the page itself holds.
---@param png string the bytes of a PNG file
---@param description string
---@param width integer on the page, in CSS pixels
---@return epdlab.Node
function html.image(png, description, width)
  return html.raw(('<img alt="%s" width="%d" src="data:image/png;base64,%s">'):format(
    escape(description), width, base64(png)))
end

---A link that saves a file which the page itself holds.
---@param content string
---@param name string the file's, and the link's text
---@return epdlab.Node
function html.download(content, name)
  return html.raw(('<a download="%s" href="data:application/octet-stream;base64,%s">%s</a>'):format(
    escape(name), base64(content), escape(name)))
end

---@param verdict string
---@return epdlab.Node
function html.badge(verdict)
  return html.tag("span", { class = "badge " .. verdict:gsub("%A", "-"), verdict })
end

---@param headings string[]
---@param rows any[][] where a number is formatted
---@param class? string
---@return epdlab.Node
function html.table(headings, rows, class)
  local function line(name, cells)
    local row = {}
    for i, cell in ipairs(cells) do
      row[i] = html.tag(name, { math.type(cell) and html.number(cell) or cell })
    end
    return html.tag("tr", row)
  end
  local body = {}
  for i, cells in ipairs(rows) do
    body[i] = line("td", cells)
  end
  local head = headings[1] ~= nil and html.tag("thead", { line("th", headings) })
  return html.tag("table", { class = class, head, html.tag("tbody", body) })
end

local HEAD = [[
<!DOCTYPE html>
<html lang="en-GB"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root { color-scheme: light; print-color-adjust: exact; }
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff;
  max-width: 1080px; margin: 0 auto; padding: 24px; overflow-wrap: anywhere; }
h1 { font-size: 26px; margin: 0; }
h1 .badge { font-size: 17px; vertical-align: 3px; margin-left: 12px; }
h2 { font-size: 20px; margin: 34px 0 10px; border-bottom: 2px solid #1c2430; }
h3 { font-size: 16px; margin: 22px 0 6px; }
h3 .badge { margin-left: 8px; }
h2, h3 { break-after: avoid; }
p, ul { margin: 6px 0; }
a { color: #0b5fa5; }
.quiet, figcaption, footer { color: #566070; font-size: 13px; }
footer { margin-top: 36px; }
.simulated { background: #fff3d6; border: 1px solid #d9a227; border-radius: 4px;
  padding: 8px 12px; margin: 0 0 18px; }
.badge { font-size: 13px; font-weight: 600; padding: 1px 9px; border-radius: 4px;
  background: #e9ecf0; color: #3d4654; white-space: nowrap; }
.pass { background: #d9f2e0; color: #11602c; }
.fail, .error { background: #b3261e; color: #fff; }
.incomplete, .not-measured, .warning { background: #ffe6b3; color: #6b4500; }
table { border-collapse: collapse; width: 100%; margin: 6px 0; font-size: 14px;
  font-variant-numeric: tabular-nums; table-layout: fixed; }
th, td { padding: 4px 10px; border-bottom: 1px solid #dde1e7; text-align: right; }
th { color: #566070; font-weight: 600; }
thead th { overflow-wrap: normal; }
th:first-child, td:first-child, .facts td { text-align: left; vertical-align: top; }
th:first-child { width: 34%; }
.details { margin-top: 16px; }
.details th:first-child { width: 20%; }
.checks th:last-child { width: 9.5em; }
.checks td:nth-child(2) { font-weight: 600; }
.facts td:first-child { width: 22%; color: #566070; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr));
  gap: 18px 24px; margin: 12px 0; }
figure { margin: 0; }
figure, tr, pre { break-inside: avoid; }
svg { display: block; width: 100%; height: auto; }
.waveform svg { max-width: 860px; }
.pictures { display: flex; flex-wrap: wrap; gap: 22px 24px; margin: 12px 0; }
.pictures figure { width: min-content; min-width: 230px; max-width: 100%; }
.pictures img { display: block; max-width: calc(100vw - 50px); border: 1px solid #8a93a1;
  image-rendering: pixelated; margin-bottom: 4px; }
.refreshes th:first-child { width: 9%; }
.refreshes th:last-child { width: 26%; }
.refreshes th, .refreshes td { vertical-align: top; }
.findings { list-style: none; padding: 0; }
.findings li { margin: 8px 0; }
:target { outline: 2px solid #0b5fa5; outline-offset: 4px; }
pre { background: #f3f5f8; padding: 8px 12px; white-space: pre-wrap; font-size: 13px; }
@media (max-width: 600px) { body { padding: 12px; } th, td { padding: 4px 2px; font-size: 11px; }
  th:first-child { width: 22%; }
  td .badge { font-size: 10px; padding: 1px 3px; white-space: normal; } }
@media print { body { padding: 0; font-size: 12px; } table { font-size: 11px; }
  .figures { grid-template-columns: 1fr 1fr; } nav { display: none; } }
</style>
]]

---@param title string
---@param body table
---@return string page which runs no script and loads nothing
function html.page(title, body)
  return HEAD .. html.render { html.tag("title", { title }), html.raw "</head>\n",
    html.tag("body", body), html.raw "</html>\n" }
end

return html
