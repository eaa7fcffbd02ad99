-- Writes the VCD file that a logic analyser would, from steps separated by semicolons or line ends:
--
--   32 80 60 00*68   a command and its data words, in hex
--   reset            a pulse of 10 ms on RST; "reset 2" lasts 2 ms
--   busy 40          BUSY is active for 40 ms
--   busy, idle       BUSY becomes active, or idle
--   pause 100        100 ms pass
local capture = {}

local ids = { sck = "!", sda = "@", cs = "%", dc = "&", busy = "(", rst = ")" }

-- `options` are `busy_high`, and `without`, the names of channels that were not connected.
function capture.write(path, steps, options)
  local lines, now_us, levels = { "$timescale 1 us $end", "$scope module la $end" }, 0, {}
  local names = { "sck", "sda", "cs", "dc", "busy", "rst" }
  local function connected(name)
    return not (options.without or ""):find(name)
  end
  local function set(name, level)
    if connected(name) and levels[name] ~= level then
      lines[#lines + 1] = ("#%d %d%s"):format(now_us, level, ids[name])
      levels[name], now_us = level, now_us + 1
    end
  end
  local function busy(active)
    set("busy", active == options.busy_high and 1 or 0)
  end
  local function word(value, dc)
    set("dc", dc)
    set("cs", 0)
    for bit = 7, 0, -1 do
      set("sda", value >> bit & 1)
      set("sck", 1)
      set("sck", 0)
    end
    set("cs", 1)
  end

  local first = { sck = 0, sda = 0, cs = 1, dc = 1, rst = 1 }
  first.busy = (steps:find("^busy;") ~= nil) == options.busy_high and 1 or 0
  local start = "#0"
  for _, name in ipairs(names) do
    if connected(name) then
      lines[#lines + 1] = ("$var wire 1 %s %s $end"):format(ids[name], name:upper())
      start, levels[name] = ("%s %d%s"):format(start, first[name], ids[name]), first[name]
    end
  end
  lines[#lines + 1] = "$upscope $end\n$enddefinitions $end\n" .. start
  now_us = 10

  for step in steps:gmatch("[^;\n]+") do
    local verb, ms = step:match("^%s*(%S*)%s*(%d*)")
    if verb == "reset" then
      set("rst", 0)
      now_us = now_us + 1000 * (tonumber(ms) or 10)
      set("rst", 1)
      now_us = now_us + 10000
    elseif verb == "busy" or verb == "idle" then
      busy(verb == "busy")
      if ms ~= "" then
        now_us = now_us + 1000 * ms - 1
        busy(false)
      end
    elseif verb == "pause" then
      now_us = now_us + 1000 * ms
    else
      local dc = 0
      for hex, times in step:gmatch("(%x%x)%*?(%d*)") do
        for _ = 1, tonumber(times) or 1 do
          word(tonumber(hex, 16), dc)
          dc = 1
        end
      end
    end
  end

  local file <close> = assert(io.open(path, "w"))
  file:write(table.concat(lines, "\n"), ("\n#%d\n"):format(now_us + 1000))
  return path
end

-- Decodes the steps as the chip's. `options` are those of capture.write() and of epd.decode().
function capture.decode(chip, steps, options)
  options = options or {}
  local busy_high = (chip:find("^ssd") ~= nil) ~= (options.inverted == true)
  capture.write("capture.vcd", steps, { busy_high = busy_high, without = options.without })
  return require("epdlab").decode("capture.vcd", {
    chip = not options.infer and chip or nil,
    panel = options.panel,
    out = options.out,
  })
end

return capture
