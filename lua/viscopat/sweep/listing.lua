-- What vp.sweep returns: a plain list, of which every part prints its contents.
local check = require "viscopat.check"
local space = require "viscopat.sweep.space"

local listing = {}

local MOST_SHOWN = 20

---@param value any
---@return string
local function brief(value)
  local kind = check.kind(value)
  if kind == "array" or kind == "table" and type(value[1]) == "number" then
    return ("%d numbers"):format(#value)
  end
  return kind == "law" and tostring(value):match("[^\n]*") or space.show_label(value)
end

---"D = 0.01, tau = 0.2"
---@param values table<string, any>
---@return string
local function assignments(values)
  local parts = check.keys(values)
  for i, name in ipairs(parts) do parts[i] = name .. " = " .. brief(values[name]) end
  return table.concat(parts, ", ")
end

local Named = { __tostring = assignments }

local Result = {
  __tostring = function(result)
    return ("%s: %s"):format(result.point, result.value or "failed: " .. tostring(result.error))
  end,
}

---Makes a table of named values print them.
---@param values table<string, any>
---@return table<string, any> values
function listing.named(values)
  return setmetatable(values, Named)
end

---@param list any[]
---@return string
local function describe(list)
  local lines = {}
  for i = 1, math.min(#list, MOST_SHOWN) do lines[i] = tostring(list[i]) end
  if #list > MOST_SHOWN then
    table.insert(lines, ("and %d more points"):format(#list - MOST_SHOWN))
  end
  return table.concat(lines, "\n")
end

---Whether a value is what a sweep returned, or a list of some of its results.
---@param value any
---@return boolean
function listing.is_results(value)
  if check.kind(value) ~= "table" then return false end
  for _, result in pairs(value) do
    if check.kind(result) ~= "table" or check.kind(result.point) ~= "table"
      or not (result.value or result.error) then
      return false
    end
  end
  return #value > 0
end

local methods = {}

---The mean and spread of each number that the points returned.
---@param over? string|string[] the names to average over; the seed if absent
---@return viscopat.Average[]
function methods:average(over)
  return require("viscopat.sweep.summary").new(self, over)
end

---The metatable of a list that prints its first items.
---@param index table|function
---@return table
function listing.metatable(index)
  return { __tostring = describe, __index = index }
end

local List = listing.metatable(methods)
listing.methods = methods

---@param points Space
---@param results Results with every point
---@return { point: table, value: table?, error: string? }[]
function listing.new(points, results)
  local list = {}
  for index = 1, points.count do
    local result = results[index]
    result.point = setmetatable(space.point(points.names, points.lists, index), Named)
    if result.value then setmetatable(result.value, Named) end
    list[index] = setmetatable(result, Result)
  end
  return setmetatable(list, List)
end

return listing
