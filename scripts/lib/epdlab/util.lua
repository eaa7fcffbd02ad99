-- Small things that several modules need.
local util = {}

---@param words string separated by blanks
---@return table<string, true>
function util.set(words)
  local set = {}
  for word in words:gmatch("%S+") do
    set[word] = true
  end
  return set
end

---@param path string
---@return boolean
function util.exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

---@param base table
---@param changes table
---@return table copy of `base` with those changes
function util.with(base, changes)
  local copy = {}
  for _, source in ipairs { base, changes } do
    for key, value in pairs(source) do
      copy[key] = value
    end
  end
  return copy
end

return util
