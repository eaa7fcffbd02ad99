-- The page of a driver's run on a virtual panel: findings, refreshes, pictures and waveforms.
local epd = require "epdlab"
local html = require "epdlab.report.html"

local tag = html.tag

-- The folder has the rest.
local MAX_ROWS, MAX_PICTURES, MAX_WAVEFORMS = 200, 40, 8

local SOURCES = { otp = "OTP", upload = "uploaded", none = "none", unknown = "unknown" }

local driver = {}

local function quiet(text)
  return tag("p", { class = "quiet", text })
end

local function link(kind, number, text)
  return tag("a", { href = "#" .. kind .. number, text })
end

local function name_of(path)
  return path:match("[^/]*$")
end

local function more(shown, total, what)
  return total > shown and quiet(("The first %d of %d %s."):format(shown, total, what))
end

local function section(title, body)
  return tag("section", { tag("h2", { title }), body })
end

local function picture(run, folder, path, description)
  local file <close> = assert(io.open(folder .. "/" .. name_of(path), "rb"))
  local scale = math.max(500 // math.max(run.width, run.height), 1)
  return html.image(file:read "a", description .. " (simulated)", run.width * scale)
end

local function header(run)
  local stopped = run["end"] == "stopped" and " It was stopped before its end." or ""
  return tag("header", {
    tag("p", { class = "simulated", tag("strong", { "Simulated." }), " The driver ran against ",
      "epdlab's virtual panel. Times, charges and pictures are a model's, not measurements." }),
    tag("h1", { run.panel or run.chip, html.badge(run.passed and "pass" or "fail") }),
    run.title ~= nil and tag("pre", { run.title }),
    quiet(("%s, %d × %d pixels. Commands: %d. Refreshes: %d. Time: %s s.%s"):format(run.chip,
      run.width, run.height, run.commands, run.refresh_count, html.number(run.elapsed_ms / 1000),
      stopped)),
    run.reason ~= nil and tag("p", { (run.reason:gsub("^%l", string.upper)), "." }),
  })
end

local function findings(run)
  local owners, items = {}, { class = "findings" }
  for _, refresh in ipairs(run.refreshes) do
    for _, number in ipairs(refresh.findings) do
      owners[number] = refresh.number
    end
  end
  for i, finding in ipairs(run.findings) do
    local owner = owners[i] and owners[i] <= MAX_ROWS and owners[i]
    items[i] = tag("li", { id = "finding" .. i, html.badge(finding.severity), " ", finding.message,
      tag("div", { class = "quiet", finding.rule, finding.place and " · " .. finding.place or false,
        owner and { " · ", link("refresh", owner, "refresh " .. owner) } or false }) })
  end
  return section("Findings", items[1] and tag("ul", items) or tag("p", { "No findings." }))
end

local function finding_links(run, refresh)
  local links = {}
  for i, number in ipairs(refresh.findings) do
    local finding = run.findings[number]
    links[i] = tag("div", { link("finding", number, html.badge(finding.severity)), " ",
      finding.rule })
  end
  return links
end

local function waveform_of(refresh)
  if not refresh.lut then
    return SOURCES[refresh.waveform]
  end
  local name = "LUT " .. refresh.lut
  return refresh.lut <= MAX_WAVEFORMS and link("lut", refresh.lut, name) or name
end

local function final_picture(run, folder)
  local comparison = run.comparison or {}
  return section("The panel in the end", {
    comparison.message ~= nil and tag("p", { html.badge(comparison.same and "pass" or "fail"), " ",
      (comparison.message:gsub("^%l", string.upper)), "." }),
    comparison.message == nil and quiet("The verdict does not cover the pictures, since none was "
      .. "expected. Look at them, or pass --expect."),
    tag("div", { class = "pictures",
      tag("figure", { picture(run, folder, run.picture, "The final picture"),
        tag("figcaption", { name_of(run.picture) }) }),
      comparison.picture ~= nil and tag("figure", {
        picture(run, folder, comparison.picture, "The difference"),
        tag("figcaption", { name_of(comparison.picture), ": blue is too dark, orange is too ",
          "light, and magenta is red in only one of the pictures." }) }) }),
  })
end

local function refresh_table(run)
  local rows = {}
  for i = 1, math.min(#run.refreshes, MAX_ROWS) do
    local refresh = run.refreshes[i]
    local number = i <= MAX_PICTURES and link("refresh", i, tostring(i))
      or tag("span", { id = "refresh" .. i, tostring(i) })
    rows[i] = { number, refresh.time_ms / 1000,
      html.number(refresh.busy_ms, 1) .. (refresh.cut and ", cut short" or ""),
      refresh.driven and html.number(refresh.net_vs) or "no ink driven",
      html.number(refresh.total_net_vs), waveform_of(refresh), finding_links(run, refresh) }
  end
  return {
    html.table({ "refresh", "start (s)", "BUSY (ms)", "net charge (V·s)", "so far (V·s)",
      "waveform", "findings" }, rows, "refreshes"),
    more(#rows, run.refresh_count, "refreshes"),
    quiet("Each charge is that of the pixel with the most; positive is towards black. A "
      .. "differential refresh leaves charge, and the opposite change takes it back. A sum that "
      .. "keeps growing harms the film. The waveforms in a virtual panel's OTP are epdlab's own."),
  }
end

local function refreshes(run, folder)
  if not run.refreshes[1] then
    return section("Refreshes", tag("p", { "The panel made no refresh." }))
  end
  local figures = { class = "pictures" }
  for i = 1, math.min(#run.refreshes, MAX_PICTURES) do
    local refresh = run.refreshes[i]
    figures[i] = tag("figure", { id = "refresh" .. i,
      picture(run, folder, refresh.picture, "After refresh " .. i),
      tag("figcaption", { tag("strong", { "Refresh " .. i }), " · ",
        html.number(refresh.busy_ms, 1), " ms · ", waveform_of(refresh),
        finding_links(run, refresh) }) })
  end
  return section("Refreshes", { refresh_table(run), tag("div", figures),
    more(#figures, run.refresh_count, "pictures") })
end

local function waveforms(run, folder)
  local figures = {}
  for i = 1, math.min(#run.luts, MAX_WAVEFORMS) do
    local lut = run.luts[i]
    local wave = epd.wave.load(folder .. "/" .. name_of(lut.file))
    figures[i] = tag("figure", { class = "waveform", id = "lut" .. i,
      html.raw(wave:svg { gates = run.height, title = "LUT " .. i }),
      tag("figcaption", { ("%s: %s at command %d. Refreshes that played it: %d."):format(
        name_of(lut.file), lut.source == "read" and "read back" or "sent", lut.command,
        lut.refreshes) }) })
  end
  return section("Waveforms", figures[1] and { figures, more(#figures, #run.luts, "waveforms") }
    or tag("p", { "The driver sent no LUT." }))
end

local function remarks(run)
  local items = { class = "findings" }
  for i, remark in ipairs(run.remarks) do
    local class = remark.kind == "violation" and "badge warning" or "badge"
    items[i] = tag("li", { tag("span", { class = class, remark.kind }), " ", remark.message,
      remark.count > 1 and (" (%d times)"):format(remark.count) })
  end
  return items[1] ~= nil and section("The virtual panel's remarks", { tag("ul", items),
    quiet("A violation breaks a rule of the datasheet, which real parts may forgive. Where "
      .. "behaviour is undocumented, the model had to choose.") })
end

---@param run table as epd_monitor_json() gives it
---@param folder string which has its pictures and waveforms
---@return string page
function driver.page(run, folder)
  local verdict = run.passed and "pass" or "fail"
  return html.page(("%s: %s (simulated)"):format(run.panel or run.chip, verdict), {
    header(run), findings(run), final_picture(run, folder), refreshes(run, folder),
    waveforms(run, folder), remarks(run),
    tag("footer", { "Made by epdlab ", epd.version, ". ",
      tag("code", { "epdlab decode trace.vcd" }), " lists the commands." }),
  })
end

return driver
