-- Plain tables of results, which print their contents.
local check = require "viscopat.check"

local summary = {}

---A number, a text or a table of them.
---@param value any
---@return string
function summary.show(value)
  if type(value) == "number" then return check.exact(value) end
  if check.kind(value) ~= "table" then return value == nil and "not given" or tostring(value) end
  local items = {}
  for i, item in ipairs(value) do items[i] = summary.show(item) end
  for _, key in ipairs(check.keys(value)) do
    items[#items + 1] = key .. " = " .. summary.show(value[key])
  end
  return "{" .. table.concat(items, ", ") .. "}"
end

local metatable = {
  __tostring = function(t)
    local parts = {}
    for _, key in ipairs(check.keys(t)) do
      local value = t[key]
      local text = math.type(value) == "float" and ("%.6g"):format(value) or summary.show(value)
      table.insert(parts, key == "peaks" and 1 or #parts + 1,
        key .. " = " .. text:gsub("\n.*", " ..."))
    end
    return table.concat(parts, #parts > 3 and "\n" or ", ")
  end,
}

---@param t table
---@return table t
function summary.new(t)
  return setmetatable(t, metatable)
end

return summary
