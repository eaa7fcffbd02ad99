-- Reads from the annotations which fields belong together, so that an optional field is not
-- reported as misspelt. The argument is the folder of the shipped modules.
local epd = require "epdlab"

local library = ...
local blocks = {} -- a set of field names for each run of annotation lines

local function read_file(path)
  local block
  for line in io.lines(path) do
    local annotation = line:match("^%-%-%-(.*)")
    if annotation and not block then
      blocks[#blocks + 1] = {}
    end
    block = annotation and blocks[#blocks]
    if block then
      block[annotation:match("^@field ([%w_]+)") or ""] = true
      for name in annotation:gmatch("[{,] ([%w_]+)%??: ") do
        block[name] = true
      end
    end
  end
end

local function read_folder(folder)
  for _, name in ipairs(epd.read_folder(folder) or {}) do
    (name:find("%.lua$") and read_file or read_folder)(folder .. "/" .. name)
  end
end

read_folder(library .. "/../types")
read_folder(library)

---@param name string
---@param sibling string
---@return boolean declared some type has both fields
return function(name, sibling)
  for _, block in ipairs(blocks) do
    if block[name] and block[sibling] then
      return true
    end
  end
  return false
end
