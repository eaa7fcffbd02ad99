-- Raising and catching errors as the library does.
local errors = {}

---Ends the run with exit status 2.
---@param format string
---@param ... any
function errors.refuse(format, ...)
  error({ status = "input", message = format:format(...) }, 0)
end

---As pcall, with one result, except that an interrupt goes on its way.
---@param call function
---@param ... any
---@return boolean ok
---@return any result or the error
function errors.protect(call, ...)
  local ok, result = pcall(call, ...)
  if not ok and type(result) == "table" and result.status == "interrupted" then
    error(result, 0)
  end
  return ok, result
end

---@param raised any
---@return string text without the place in a script, where the error keeps that apart
function errors.reason(raised)
  return type(raised) == "table" and (raised.reason or raised.message) or tostring(raised)
end

return errors
