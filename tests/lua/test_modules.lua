-- The modules that docs/scripting.md promises exist, and what users copy needs no others.
local check = require "check"
local epd = require "epdlab"

local source = os.getenv("TEST_SOURCE_DIR")

local promised = {}
local section = check.read(source .. "/docs/scripting.md"):match("\n## The other modules\n.*")
for name, cell in section:gmatch("\n| %[?`(epdlab%.[%w_.]+)`[^|]*|([^|]*)|") do
  promised[name] = {}
  for mark, member in cell:gmatch("`(:?)([%w_]+)`") do
    promised[name][member] = true
    -- The class of a method need not be what the module returns.
    local path = assert(package.searchpath(name, package.path))
    assert(mark == ":" and check.read(path):find("\nfunction %u%w*:" .. member .. "%(")
      or type(require(name)[member]) == "function", name .. " has no " .. member)
  end
end
assert(promised["epdlab.recorder"].step)

local uses = 0
for _, folder in ipairs { "scripts", "scripts/plans", "docs/examples" } do
  for _, file in ipairs(epd.read_folder(source .. "/" .. folder)) do
    local text = file:find("%.lua$") and check.read(("%s/%s/%s"):format(source, folder, file)) or ""
    for variable, name in text:gmatch('local (%w+) = require "(epdlab%.[%w_.]+)"') do
      assert(promised[name], ("%s needs %s, which is internal"):format(file, name))
      for _, holder in ipairs { variable, variable:lower() } do
        for member in text:gmatch('[^%w_."]' .. holder .. "[.:]([%w_]+)%(") do
          assert(promised[name][member], ("%s calls %s's %s"):format(file, name, member))
          uses = uses + 1
        end
      end
    end
  end
end
assert(uses > 0)
