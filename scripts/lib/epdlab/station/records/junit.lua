-- An attempt as JUnit XML: a suite, with a case for each step.
local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;",
  ["\t"] = "&#9;", ["\n"] = "&#10;", ["\r"] = "&#13;" }
local ELEMENTS = { FAIL = "failure", ERROR = "error", ABORTED = "error",
  NOT_APPLICABLE = "skipped", SKIPPED = "skipped" }
local PROPERTIES = { "id", "serial", "attempt", "outcome", "cause", "station", "slot", "operator",
  "bench", "simulated", "panel", "image_sha256", "epdlab_version" }

-- XML 1.0 cannot hold the other control characters at all, so they become U+2400 and on.
local function escape(value)
  return (tostring(value):gsub('[&<>"\t\n\r]', ENTITIES):gsub("\xEF\xBF[\xBE\xBF]", "\u{FFFD}")
    :gsub("[\0-\31]", function(control) return utf8.char(0x2400 + control:byte()) end))
end

local function fill(template, ...)
  local values = table.pack(...)
  for i = 1, values.n do
    values[i] = values[i] == nil and "" or escape(values[i])
  end
  return template:format(table.unpack(values))
end

local function readings(step)
  local lines = {}
  for i, each in ipairs(step.measurements or {}) do
    lines[i] = fill("%s = %s %s", each.name, each.value == nil and "not taken" or each.value,
      each.unit) .. (each.min and fill(" min %s", each.min) or "")
      .. (each.max and fill(" max %s", each.max) or "") .. fill(" %s", each.outcome)
  end
  return lines[1] and "<system-out>" .. table.concat(lines, "\n") .. "</system-out>" or ""
end

-- An attempt can fail outside any step, and must not then look passed.
local function cases_of(record)
  local cases, shown = {}, record.outcome == "PASS"
  for i, step in ipairs(record.steps or {}) do
    cases[i], shown = step, shown or ELEMENTS[step.outcome] == ELEMENTS[record.outcome]
  end
  if not (shown and cases[1]) then
    table.insert(cases, { name = "station", outcome = record.outcome, reason = record.reason })
  end
  return cases
end

---@param record table whose text is UTF-8
---@return string
return function(record)
  local name = ("%s.%s"):format((record.plan or {}).name or "station", record.id)
  local cases, properties, counts = {}, {}, { failure = 0, error = 0, skipped = 0 }
  for i, step in ipairs(cases_of(record)) do
    local element = ELEMENTS[step.outcome]
    if element then
      counts[element] = counts[element] + 1
    end
    cases[i] = fill('    <testcase classname="%s" name="%s" time="%s">', name, step.name,
      ("%.3f"):format(step.duration_s or 0))
      .. (element and fill('<%s message="%s">%s</%s>', element, step.reason or step.outcome,
        step.detail, element) or "")
      .. readings(step) .. "</testcase>\n"
  end
  for _, key in ipairs(PROPERTIES) do
    properties[#properties + 1] = record[key] ~= nil
      and fill('      <property name="%s" value="%s"/>\n', key, record[key]) or nil
  end
  properties[#properties + 1] = record.waived
    and fill('      <property name="waived" value="%s"/>\n', table.concat(record.waived, ","))
  return table.concat {
    '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites>\n',
    fill('  <testsuite name="%s" tests="%s" failures="%s" errors="%s" skipped="%s" time="%s" '
      .. 'timestamp="%s" hostname="%s">\n', record.serial, #cases, counts.failure, counts.error,
      counts.skipped, ("%.3f"):format(record.duration_s or 0), (record.started or ""):sub(1, 19),
      record.station),
    "    <properties>\n", table.concat(properties), "    </properties>\n",
    table.concat(cases), "  </testsuite>\n</testsuites>\n",
  }
end
